#include "engine.h"

#include "detector.h"
#include "events.h"
#include "filters.h"
#include "peaks.h"
#include "quality.h"
#include "rr_tracker.h"
#include "signal_watch.h"

static BS_SMALL void start(bs_core_t *core)
{
    bs_set_all_means(&core->rr, BS_ASSUMED);
    core->detector.last_at = core->now - BS_DAY;
    core->watch.last_at = core->now + 1;
}

static void follow_signal(bs_core_t *core)
{
    uint32_t tick = ++core->tick;
    bs_pick_peak(
        core, bs_follow_envelope(core->qualities, core->leads, core->lead_count, core->now, tick));
    if (tick % BS_CHECK_TICKS != 1)
        return;
    bs_weigh_leads(core->qualities, core->leads, core->lead_count, core->detector.beats_seen);
    bs_check_signal(core);
    if (tick % BS_PEAK_BLOCK_TICKS == 1)
        for (int index = 0; index < core->lead_count; index++)
            bs_start_peak_block(&core->qualities[index]);
}

void bs_take_frame(bs_core_t *core, int16_t first, int16_t second)
{
    if (core->seen < INT16_MAX && core->seen++ == 0)
        start(core);
    core->now++;
    core->event_count = 0;
    bs_condition(core->leads, core->lead_count, core->now, first, second);
    if (++core->phase == BS_TICK) {
        core->phase = 0;
        follow_signal(core);
    }
}

void bs_detect(bs_core_t *core, const bs_detector_model_t *model)
{
    if (core->picker.ready)
        bs_screen_peak(core, model);
    else if (bs_settling_is_due(core))
        bs_settle_candidate(core, model);
}

int bs_next_job(bs_core_t *core, int32_t measure_delay)
{
    if (core->finished != core->announced) {
        bs_beat_t *beat = &core->beats[core->finished & BS_QUEUE_MASK];
        if (core->measured != core->announced || core->ending >= BS_FLUSH_FRAMES - BS_TICK)
            return BS_JOB_FINAL;
        int32_t age = bs_elapsed(core->now, beat->mark);
        if (age >= BS_FINAL_DEADLINE) {
            if (!(beat->next_rr || core->ending || core->watch.unusable ||
                  core->detector.gap_pending))
                beat->next_rr = age;
            return BS_JOB_FINAL;
        }
    }
    if (core->announced != core->measured)
        return BS_JOB_EARLY;
    if (core->measured != core->accepted) {
        const bs_beat_t *beat = &core->beats[core->measured & BS_QUEUE_MASK];
        if (bs_elapsed(core->now, beat->mark) >= measure_delay)
            return BS_JOB_MEASURE;
    }
    return BS_JOB_NONE;
}

int bs_job_slot(const bs_core_t *core, int job)
{
    if (job == BS_JOB_MEASURE)
        return core->measured & BS_QUEUE_MASK;
    return (job == BS_JOB_EARLY ? core->announced : core->finished) & BS_QUEUE_MASK;
}

void bs_finish_job(bs_core_t *core, int job)
{
    if (job == BS_JOB_MEASURE) {
        core->measured = (core->measured + 1) & 255;
        return;
    }
    const bs_beat_t *beat = &core->beats[bs_job_slot(core, job)];
    int8_t kind = job == BS_JOB_EARLY ? BS_EVENT_EARLY : BS_EVENT_FINAL;
    bs_event_t *event = bs_raise_event(core, kind, bs_elapsed(core->now, beat->mark));
    event->previous_rr = beat->previous_rr;
    event->confidence = beat->confidence;
    event->label = beat->label;
    event->symbol = beat->symbol;
    if (job == BS_JOB_EARLY)
        core->announced = (core->announced + 1) & 255;
    else
        core->finished = (core->finished + 1) & 255;
}
