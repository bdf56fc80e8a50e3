#include "engine.h"

#include "atrial.h"
#include "detector.h"
#include "episodes.h"
#include "events.h"
#include "filters.h"
#include "intervals.h"
#include "peaks.h"
#include "quality.h"
#include "rr_tracker.h"
#include "signal_watch.h"
#include "ventricular.h"

static BS_SMALL void start(bs_core_t *core)
{
    bs_set_all_means(&core->rr, BS_ASSUMED);
    core->detector.last_at = core->now - BS_DAY;
    core->watch.last_at = core->now + 1;
}

static void follow_signal(bs_core_t *core)
{
    uint32_t tick = ++core->tick;
    bs_pick_peak(core,
                 bs_follow_envelope(core->qualities, core->leads, BS_LEADS(core), core->now, tick));
#if BS_RHYTHMS
    bs_sample_ventricles(core);
#endif
    if (tick % BS_CHECK_TICKS != 1)
        return;
    bs_check_leads(core);
    bs_check_signal(core);
    if (tick % BS_PEAK_BLOCK_TICKS == 1)
        for (int index = 0; index < BS_LEADS(core); index++)
            bs_start_peak_block(&core->qualities[index]);
}

void bs_take_frame(bs_core_t *core, int16_t first, int16_t second)
{
    if (core->seen < INT16_MAX && core->seen++ == 0)
        start(core);
    core->now++;
    core->event_count = core->episode_count = 0;
    bs_condition(core->leads, BS_LEADS(core), core->now, first, second);
    if (++core->phase == BS_TICK) {
        core->phase = 0;
        follow_signal(core);
    }
}

/* A beat's final label follows the next beat's measurement, and precedes its early label. */
static int beat_job(bs_core_t *core, int32_t measure_delay, int32_t review_delay)
{
    if (core->review) {
        const bs_beat_t *beat = &core->beats[(core->announced - 1) & BS_QUEUE_MASK];
        if (core->review == BS_REVIEWS)
            return BS_JOB_ATRIAL;
        return bs_elapsed(core->now, beat->mark) >= review_delay ? BS_JOB_REVIEW : BS_JOB_NONE;
    }
    if (core->finished != core->announced) {
        bs_beat_t *beat = &core->beats[core->finished & BS_QUEUE_MASK];
        if (core->measured != core->announced || core->ending >= BS_LAST_FINAL)
            return BS_JOB_FINAL;
        int32_t age = bs_elapsed(core->now, beat->mark);
        if (age >= BS_FINAL_DEADLINE) {
            bool hidden =
                core->ending || core->muted || core->watch.unusable || core->detector.gap_pending;
            if (!(beat->next_rr || hidden))
                beat->next_rr = age;
            return BS_JOB_FINAL;
        }
    }
    if (core->announced != core->measured)
        return BS_JOB_EARLY;
    if (core->measured != core->accepted) {
        const bs_beat_t *beat = &core->beats[core->measured & BS_QUEUE_MASK];
        if (!core->step || bs_elapsed(core->now, beat->mark) >= measure_delay)
            return BS_JOB_INTERVALS + core->step;
    }
    return BS_JOB_NONE;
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
    if (core->phase == 0 || bs_detect(core, &parts->detector))
        return BS_JOB_NONE;
    int job = beat_job(core, measure_delay, review_delay);
    if (job >= BS_JOB_PREPARE)
        return job;
    if (job == BS_JOB_NONE) {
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
