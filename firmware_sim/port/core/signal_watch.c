#include "signal_watch.h"

#include "events.h"

/* Samples for which every lead has been missing or railed. */
static int32_t blind_time(const bs_core_t *core)
{
    return bs_min(core->leads[0].lost, core->leads[BS_LEADS(core) - 1].lost);
}

/* Whether the lead that counts most is too restless for silence to mean a pause. */
static bool is_noisy(const bs_core_t *core)
{
    const bs_quality_t *first = core->qualities, *last = &first[BS_LEADS(core) - 1];
    const bs_quality_t *quality = last->weight > first->weight ? last : first;
    int32_t mean = quality->mean >> 4;
    if (core->watch.unusable)
        mean += mean >> 1; /* hysteresis */
    return mean > BS_NOISY_MEAN && bs_log2(mean) - quality->level > BS_NOISY_SHARE;
}

/* Whether the detector has long been accepting only beats that it doubts. */
static bool is_guessing(const bs_core_t *core)
{
    int32_t unsure = core->watch.unsure, usual = core->detector.usual_score;
    return (unsure >= BS_SHORT_DOUBT && usual < BS_ONE / 4) ||
           (unsure >= BS_LONG_DOUBT && usual < BS_ONE);
}

static void set_usable(bs_core_t *core, int32_t age)
{
    core->watch.unusable = core->watch.blind = core->watch.paused = 0;
    core->watch.last_at = bs_after(core->now, -age);
    bs_raise_event(core, BS_EVENT_USABLE, age);
}

static void set_unusable(bs_core_t *core, int32_t age)
{
    core->watch.unusable = 1;
    core->watch.last_at = bs_after(core->now, -age);
    bs_raise_event(core, BS_EVENT_UNUSABLE, age);
}

bool bs_admit_beat(bs_core_t *core, int32_t age, int32_t score)
{
    bs_watch_t *watch = &core->watch;
    int32_t silent = bs_elapsed(core->now, watch->last_at);
    if (core->muted)
        return false;
    if (score >= BS_SURE)
        watch->unsure = age;
    if (watch->blind)
        return age > silent; /* only a beat from before the gap */
    if (watch->unusable) {
        if (score < BS_SURE + BS_ONE && bs_min(score, core->detector.last_score) < BS_SURE - BS_ONE)
            return false;
        set_usable(core, bs_min(age + BS_BEAT_MARGIN, silent));
    }
    watch->last_at = bs_after(core->now, -age);
    watch->paused = 0;
    return true;
}

BS_SMALL void bs_check_signal(bs_core_t *core)
{
    bs_watch_t *watch = &core->watch;
    bs_detector_t *detector = &core->detector;
    if (bs_elapsed(core->now, detector->last_at) > BS_DAY)
        detector->last_at = core->now - BS_DAY;
    int32_t silent = bs_min(bs_elapsed(core->now, watch->last_at), BS_DAY);
    watch->last_at = bs_after(core->now, -silent);
    if (core->ending)
        return;
    bool noisy = is_noisy(core);
    watch->calm = bs_i16(noisy ? 0 : bs_min(watch->calm + 1, BS_CALM_CHECKS));
    watch->restless = bs_i16(bs_min(watch->restless + noisy, BS_CALM_CHECKS));
    watch->unsure = bs_min(watch->unsure + BS_CHECK_TIME, BS_DAY);
    if (watch->calm == BS_CALM_CHECKS)
        watch->unsure = watch->restless = 0;
    int32_t blind = blind_time(core);
    if (blind >= BS_BLIND_TIME) {
        detector->gap_at = core->now;
        detector->gap_pending = 1;
        if (!watch->unusable)
            set_unusable(core, bs_min(blind - 1, silent));
        watch->blind = 1;
    } else if (core->vf.present || core->vt.present) {
        watch->unsure = watch->restless = 0;
        if (watch->unusable) {
            uint32_t onset = core->vf.present ? core->vf.at : core->vt.at;
            set_usable(core, watch->blind ? 0 : bs_min(bs_elapsed(core->now, onset), silent));
        } else if (core->vf.present) {
            watch->last_at = core->now;
            watch->paused = 0;
        }
    } else if (core->muted) {
        return; /* until fibrillation has been confirmed or ruled out */
    } else if (watch->unusable) {
        if (watch->blind || watch->calm == BS_CALM_CHECKS)
            set_usable(core, 0);
    } else {
        bool overdue = silent >= BS_PAUSE_TIME + (detector->waiting ? BS_RATE : BS_RATE / 4);
        if (noisy && watch->restless >= BS_RESTLESS_CHECKS && (overdue || is_guessing(core))) {
            set_unusable(core, watch->paused ? 0 : bs_max(silent - BS_BEAT_MARGIN, 0));
            detector->last_reported = 0;
        } else if (overdue && !watch->paused && !noisy) {
            watch->paused = 1;
            bs_raise_event(core, BS_EVENT_PAUSE, silent);
        }
    }
}
