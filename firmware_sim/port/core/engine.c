/* SPDX-License-Identifier: MIT */
#include "engine.h"

#include "rhythm/atrial.h"
#include "detection/detector.h"
#include "events.h"
#include "conditioning/filters.h"
#include "features/intervals.h"
#include "detection/peaks.h"
#include "conditioning/quality.h"
#include "detection/rr_tracker.h"
#include "detection/signal_watch.h"
#include "rhythm/ventricular.h"

static BS_SMALL void start(bs_core_t *core)
{
    bs_set_all_means(&core->rr, BS_ASSUMED);
    core->detector.last_at = core->now - 1 - BS_DAY;
    core->watch.last_at = core->now;
}

static BS_FAST void check(bs_core_t *core)
{
    bs_check_leads(core);
    bs_check_signal(core);
    if (core->tick % BS_PEAK_BLOCK_TICKS == 1)
        for (int index = 0; index < BS_LEADS(core); index++)
            bs_start_peak_block(&core->qualities[index]);
}

void bs_follow_signal(bs_core_t *core)
{
    core->phase = 0;
    core->tick++;
    core->rest = bs_max(core->rest - 1, 0);
    bs_pick_peak(core, bs_follow_envelope(core));
#if BS_RHYTHMS
    bs_sample_ventricles(core);
#endif
    if (core->tick % BS_CHECK_TICKS == 1)
        check(core);
}

void bs_take_frame(bs_core_t *core, int32_t first, int32_t second)
{
    bs_condition(core, ++core->now, first, second);
    int32_t seen = core->seen + 1;
    if (!(seen >> 15) && (core->seen = seen) == 1)
        start(core);
    bs_clear_reports(core);
}

void bs_take_idle_frames(bs_core_t *core, const int32_t *levels)
{
    uint32_t before = core->now;
    core->now += BS_TICK;
    core->seen = BS_SATURATE_WIDE(core->seen + BS_TICK, 32768);
#if BS_RHYTHMS
    core->rhythm.wait--;
#endif
    bs_condition_tick(core, before, levels);
    bs_follow_signal(core);
}

static BS_SMALL int32_t beat_age(const bs_core_t *core, int32_t number)
{
    return bs_elapsed(core->now, core->beats[number & BS_QUEUE_MASK].mark);
}

/* A beat's final label follows the next beat's measurement, and precedes its early label.
 * If no job is due, returns minus the frames until one can be. */
static int beat_job(bs_core_t *core, int32_t measure_delay, int32_t review_delay)
{
    if (core->review == BS_REVIEWS)
        return BS_JOB_ATRIAL;
    if (core->review) {
        int32_t early = beat_age(core, core->announced - 1) - review_delay;
        return early >= 0 ? BS_JOB_REVIEW : early;
    }
    int32_t left = bs_max(BS_LAST_FINAL - core->ending, 0);
    if (core->finished != core->announced) {
        if (core->measured != core->announced || !left)
            return BS_JOB_FINAL;
        int32_t age = beat_age(core, core->finished);
        if (age >= BS_FINAL_DEADLINE) {
            bs_beat_t *beat = &core->beats[core->finished & BS_QUEUE_MASK];
            bool hidden =
                core->ending || core->muted || core->watch.unusable || core->detector.gap_pending;
            if (!(beat->next_rr || hidden))
                beat->next_rr = age;
            return BS_JOB_FINAL;
        }
        left = bs_min(left, BS_FINAL_DEADLINE - age);
    }
    if (core->announced != core->measured)
        return BS_JOB_EARLY;
    if (core->measured != core->accepted) {
        int32_t age = beat_age(core, core->measured);
        if (!core->step || age >= measure_delay)
            return BS_JOB_INTERVALS + core->step;
        left = bs_min(left, measure_delay - age);
    }
    return -left;
}

int bs_job_slot(const bs_core_t *core, int job)
{
    if (job == BS_JOB_FINAL)
        return core->finished & BS_QUEUE_MASK;
    return (core->announced - (core->review > 0)) & BS_QUEUE_MASK;
}

int bs_next_job(bs_core_t *core, const bs_parts_t *parts, int32_t measure_delay,
                int32_t review_delay)
{
    if (!core->phase)
        return BS_JOB_NONE;
    int job = BS_JOB_NONE;
    if (!core->rest) {
        if (bs_detect(core, &parts->detector))
            return BS_JOB_NONE;
        job = beat_job(core, measure_delay, review_delay);
        if (job >= BS_JOB_PREPARE)
            return job;
        if (job <= BS_JOB_NONE)
            core->rest = bs_min(-job / BS_TICK, bs_idle_ticks(core));
    }
    if (job <= BS_JOB_NONE) {
#if BS_RHYTHMS
        bs_judge_ventricles(core, &parts->ventricular);
#endif
    } else if (job == BS_JOB_INTERVALS) {
#if BS_RHYTHMS
        bs_follow_intervals(core, &parts->intervals, &core->beats[bs_job_slot(core, job)]);
#endif
        core->step = 1;
    } else {
#if BS_RHYTHMS
        bs_follow_atria(core, &parts->atrial, &core->beats[bs_job_slot(core, job)]);
#endif
        core->review--;
    }
    return BS_JOB_NONE;
}

static void announce(bs_core_t *core, const bs_beat_t *beat, int8_t kind)
{
    bs_event_t *event = bs_raise_event(core, kind, bs_elapsed(core->now, beat->mark));
    event->previous_rr = beat->previous_rr;
    event->confidence = beat->confidence;
    event->label = beat->label;
    event->symbol = beat->symbol;
}

BS_SMALL void bs_finish_job(bs_core_t *core, int job)
{
    const bs_beat_t *beat = &core->beats[bs_job_slot(core, job)];
    if (job == BS_JOB_PREPARE) {
        core->step++;
    } else if (job == BS_JOB_MEASURE) {
        core->step = 0;
        core->measured = (core->measured + 1) & 255;
    } else if (job == BS_JOB_REVIEW) {
        core->review = 0;
    } else if (job == BS_JOB_EARLY) {
        announce(core, beat, BS_EVENT_EARLY);
        core->announced = (core->announced + 1) & 255;
        core->review = BS_REVIEWS;
    } else {
        announce(core, beat, BS_EVENT_FINAL);
        core->finished = (core->finished + 1) & 255;
#if BS_RHYTHMS
        bs_note_beat(core, beat);
#endif
    }
}

void bs_end_frame(bs_core_t *core)
{
#if BS_RHYTHMS
    if (core->event_count || core->phase == BS_TICK - 1)
        bs_follow_episodes(core);
#else
    (void)core;
#endif
}
