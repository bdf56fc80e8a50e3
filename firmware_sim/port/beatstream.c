/* SPDX-License-Identifier: MIT */
/* The front end, the engine, one method and its model, put together. */
#include "beatstream.h"

#include "core/conditioning/filters.h"
#include "core/conditioning/front_end.h"
#include "core/engine.h"
#include "core/machine.h"
#include "generated/model.h"
#include "methods/method.h"

#ifdef BS_REVIEW_DELAY
#define REVIEW_DELAY BS_REVIEW_DELAY
#else
#define REVIEW_DELAY 0
#endif

#define TICK_COUNTS (BS_TICK * BS_MAX_LEADS)

static bool has_limits(const bs_settings_t *settings)
{
    return settings->adc_min | settings->adc_max;
}

static bs_status_t check(const bs_settings_t *settings)
{
    int32_t rate = settings->rate_millihertz, gain = settings->counts_per_volt;
    if (settings->lead_count < 1 || settings->lead_count > BS_MAX_LEADS)
        return BS_BAD_LEAD_COUNT;
    if (BS_RESAMPLER ? rate < BS_SLOWEST_INPUT || rate > BS_FASTEST_INPUT : rate != 1000 * BS_RATE)
        return BS_BAD_RATE;
    if (gain < BS_LEAST_GAIN || gain > BS_MOST_GAIN)
        return BS_BAD_GAIN;
    if (has_limits(settings) && (int64_t)settings->adc_max - settings->adc_min < 2)
        return BS_BAD_LIMITS;
    return settings->model && settings->model->layout == BS_MODEL_LAYOUT ? BS_OK : BS_BAD_MODEL;
}

BS_SMALL bs_status_t bs_start(bs_stream_t *stream, const bs_settings_t *settings)
{
    bs_status_t status = check(settings);
    if (status != BS_OK)
        return status;
    bs_machine_t *machine = bs_machine(stream);
    bs_clear(stream->state.bytes, sizeof stream->state); /* the initial state of every stage */
    machine->core.lead_count = machine->front_end.lead_count = bs_i16(settings->lead_count);
    bool limited = has_limits(settings);
    bs_configure(&machine->front_end, settings->rate_millihertz, settings->counts_per_volt,
                 limited ? settings->adc_min : INT32_MIN, limited ? settings->adc_max : INT32_MAX);
    stream->model = settings->model;
    stream->on_event = settings->on_event;
    stream->on_episode = settings->on_episode;
    stream->context = settings->context;
    return BS_OK;
}

bs_status_t bs_init(bs_stream_t *stream, int lead_count)
{
    bs_settings_t settings = {.model = &bs_default_model,
                              .lead_count = lead_count,
                              .rate_millihertz = 1000 * BS_RATE,
                              .counts_per_volt = BS_CORE_GAIN};
    return bs_start(stream, &settings);
}

static void do_job(bs_core_t *core)
{
    bs_stream_t *stream = bs_stream_of(core);
    bs_state_t *state = &bs_machine(stream)->state;
    int job = bs_next_job(core, &stream->model->parts, BS_MEASURE_DELAY, REVIEW_DELAY);
    if (job == BS_JOB_NONE)
        return;
    int slot = bs_job_slot(core, job);
    if (job >= BS_JOB_EARLY)
        bs_decide(core, state, &stream->model->parameters, slot, job == BS_JOB_FINAL);
    else if (job == BS_JOB_MEASURE)
        bs_measure(core, state, &stream->model->parameters, slot);
#ifdef BS_REVIEW_DELAY
    else if (job == BS_JOB_PREPARE)
        bs_prepare(core, state, slot);
    else
        bs_review(core, state, slot);
#endif
    bs_finish_job(core, job);
}

/* Of an age in the core's frames, in the caller's. */
static BS_INLINE uint32_t callers_age(const bs_machine_t *machine, int32_t age)
{
    age -= machine->core.ending;
#if BS_RESAMPLER
    return bs_samples_back(&machine->front_end, age) - 1;
#else
    return (uint32_t)bs_max(age, 0);
#endif
}

static BS_SMALL void report(const bs_stream_t *stream)
{
    const bs_machine_t *machine = bs_machine_of(stream);
    uint32_t latest = bs_frames_taken(machine) - 1;
    for (int k = 0; stream->on_event && k < machine->core.event_count; k++) {
        bs_event_t event = machine->core.events[k];
        uint32_t position = latest - callers_age(machine, event.age);
        event.age = bs_elapsed(latest, position);
        stream->on_event(stream->context, &event, position);
    }
#if BS_RHYTHMS
    for (int k = 0; stream->on_episode && k < machine->core.episode_count; k++) {
        const bs_episode_t *episode = &machine->core.episodes[k];
        bool ended = episode->end_age != BS_LASTING;
        bs_episode_report_t told = {latest - callers_age(machine, episode->start_age),
                                    ended ? latest - callers_age(machine, episode->end_age) : 0,
                                    episode->beats, (int8_t)episode->kind, ended};
        stream->on_episode(stream->context, &told);
    }
#endif
}

static BS_SMALL void end_busy_frame(bs_core_t *core)
{
    do_job(core);
    bs_end_frame(core);
    if (core->event_count | (BS_RHYTHMS ? core->episode_count : 0))
        report(bs_stream_of(core));
}

/* A missing level must have been noted, unless it is the resampler's: those stay so far from
 * BS_MISSING that the step to it ends a lead's short cut. */
static BS_FAST void push_levels(bs_core_t *core, int32_t first, int32_t second)
{
    bs_stream_t *stream = bs_stream_of(core);
    bs_take_frame(core, first, second);
    bs_sample(core, &bs_machine(stream)->state, &stream->model->parameters);
    if (bs_envelope_is_due(core)) {
        bs_follow_signal(core);
        if (core->event_count)
            end_busy_frame(core);
    } else if (!bs_end_idle_frame(core)) {
        end_busy_frame(core);
    }
}

static BS_INLINE void push_frame(bs_stream_t *stream, bs_frame_t frame)
{
    push_levels(&bs_machine(stream)->core, frame.first, BS_MAX_LEADS == 2 ? frame.second : 0);
}

BS_FAST int bs_push(bs_stream_t *stream, int16_t first, int16_t second)
{
    bs_core_t *core = &bs_machine(stream)->core;
    bs_note_missing(core, first, second);
    push_frame(stream, (bs_frame_t){first, second});
    return core->event_count;
}

const bs_event_t *bs_events(const bs_stream_t *stream)
{
    return bs_machine_of(stream)->core.events;
}

#if BS_RESAMPLER
static BS_FAST void take_faster(bs_stream_t *stream, int32_t first, int32_t second)
{
    bs_front_end_t *front = &bs_machine(stream)->front_end;
    bs_take_faster(front, (bs_frame_t){first, second});
    if (bs_frame_is_due(front))
        push_frame(stream, bs_decimate(front));
}
#endif

static BS_FAST void take_counts(bs_stream_t *stream, int32_t first, int32_t second)
{
    bs_front_end_t *front = &bs_machine(stream)->front_end;
    bs_frame_t levels = bs_levels_of(front, first, second);
#if BS_RESAMPLER
    if (front->rate < BS_SAMPLE_SPAN) {
        bs_take_slower(front, levels);
        while (bs_frame_is_due(front))
            push_frame(stream, bs_interpolate(front));
        return;
    }
    if (front->rate > BS_SAMPLE_SPAN) {
        take_faster(stream, levels.first, levels.second);
        return;
    }
#endif
    bs_push(stream, bs_i16(levels.first), bs_i16(levels.second));
}

BS_FAST void bs_push_counts(bs_stream_t *stream, int32_t first, int32_t second)
{
    if (bs_are_plain(&bs_machine(stream)->front_end, first, second))
        push_frame(stream, (bs_frame_t){first, second});
    else
        take_counts(stream, first, second);
}

/* The short cut for most of a block: whole ticks while they are idle, from `counts` to the one that
 * begins at `last`. Returns where it stopped. */
static BS_INLINE const int32_t *push_idle_ticks(bs_core_t *core, const int32_t *counts,
                                                const int32_t *last)
{
    const bs_front_end_t *front = &bs_machine(bs_stream_of(core))->front_end;
    if (counts <= last)
        bs_clear_reports(core);
    while (counts <= last && bs_next_frames_are_idle(core)) {
        int32_t scaled[TICK_COUNTS];
        const int32_t *levels = counts;
        if (!bs_tick_is_plain(front, counts)) {
            if (!bs_scale_tick(front, counts, scaled))
                break;
            levels = scaled;
        }
        bs_take_idle_frames(core, levels);
        counts += TICK_COUNTS;
        if (core->event_count) {
            end_busy_frame(core);
            break;
        }
    }
    return counts;
}

BS_WHOLE void bs_push_block(bs_stream_t *stream, const int32_t *counts, size_t frames)
{
    bs_core_t *core = &bs_machine(stream)->core;
    int leads = BS_LEADS(core);
    if (frames >= BS_TICK && leads == BS_MAX_LEADS && !bs_samples_every_frame &&
        !bs_resamples(&bs_machine(stream)->front_end)) {
        const int32_t *last = counts + frames * BS_MAX_LEADS - TICK_COUNTS;
        BS_KEEP(core);
        for (;; counts += BS_MAX_LEADS) {
            if (!core->phase)
                counts = push_idle_ticks(core, counts, last);
            if (counts > last)
                break;
            bs_push_counts(bs_stream_of(core), counts[0], counts[BS_MAX_LEADS - 1]);
        }
        frames = (size_t)(last + TICK_COUNTS - counts) / BS_MAX_LEADS;
    }
    for (; frames; frames--, counts += leads)
        bs_push_counts(stream, counts[0], counts[leads - 1]);
}

void bs_set_lead_off(bs_stream_t *stream, int lead, bool off)
{
    bs_front_end_t *front = &bs_machine(stream)->front_end;
    if (lead < 0 || lead >= BS_LEADS(front))
        return;
    front->channels[lead].off = off;
    if (off)
        front->channels[lead].span = front->plain_span = 0;
}

BS_SMALL int bs_flush(bs_stream_t *stream)
{
    bs_machine_t *machine = bs_machine(stream);
    if (bs_ended(stream))
        return 0;
    if (BS_RESAMPLER && bs_time_left(&machine->front_end) > 0) {
        /* Missing samples bring out the last frames. */
        machine->front_end.padded++;
        machine->front_end.taken--;
        bs_push_counts(stream, BS_NO_SAMPLE, BS_NO_SAMPLE);
        return 0;
    }
    machine->core.ending++;
    return bs_push(stream, BS_MISSING, BS_MISSING);
}

bool bs_ended(const bs_stream_t *stream)
{
    return bs_machine_of(stream)->core.ending >= BS_FLUSH_FRAMES;
}

int bs_quality(const bs_stream_t *stream, int lead)
{
    const bs_core_t *core = &bs_machine_of(stream)->core;
    if (lead < 0 || lead >= BS_LEADS(core))
        return 0;
    int32_t range = 9 * BS_ONE / 4;
    return (int)((100 * bs_clamp(core->qualities[lead].clarity - BS_ONE, 0, range) + range / 2) /
                 range);
}

#if BS_RHYTHMS
bs_episode_kind_t bs_rhythm(const bs_stream_t *stream)
{
    int32_t ongoing = bs_machine_of(stream)->core.rhythm.ongoing;
    return ongoing ? (bs_episode_kind_t)bs_top_bit(ongoing & -ongoing) : BS_EPISODE_NONE;
}

int bs_heart_rate(const bs_stream_t *stream)
{
    return (bs_machine_of(stream)->core.rhythm.heart_rate + 8) >> 4;
}
#endif
