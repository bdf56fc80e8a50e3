/* SPDX-License-Identifier: MIT */
#include "signal_watch.h"

#include "../events.h"
#include "../conditioning/quality.h"
#include "silence.h"

/* Whether the detector has long been accepting only beats that it doubts. */
static bool is_guessing(const bs_core_t *core)
{
    int32_t unsure = core->watch.unsure, usual = core->detector.usual_score;
    return (unsure >= BS_SHORT_DOUBT && usual < -BS_ONE / 4) ||
           (unsure >= BS_LONG_DOUBT && usual < BS_ONE / 4);
}

static void set_usable(bs_core_t *core, int32_t age)
{
    core->watch.unusable = core->watch.blind = core->watch.paused = core->watch.disturbed = 0;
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
    if (score >= BS_SURE)
        watch->unsure = age;
    if (watch->blind)
        return age > silent; /* only a beat from before the gap */
    if (watch->unusable) {
        int32_t both = bs_min(score, core->detector.last_score);
        bool doubted = score < BS_SURE + BS_ONE / 2 && both < BS_SURE / 2;
        if (core->bank.templates[core->bank.dominant].beats < 8)
            doubted =
                both < BS_SURE; /* with no patient known yet, one fluke of noise must not do */
        if (doubted && watch->restless >= BS_RESTLESS_CHECKS)
            return false;
        set_usable(core, bs_min(age + BS_BEAT_MARGIN, silent));
    } else if (watch->disturbed && !watch->paused && silent - age >= BS_PAUSE_TIME) {
        core->detector.last_reported = 0; /* too short for a notice, but no pause either */
    }
    watch->last_at = bs_after(core->now, -age);
    watch->paused = watch->disturbed = 0;
    return true;
}

/* Keeps count of calm and noise; returns whether there is noise now. */
static bool follow_calm(bs_core_t *core, int32_t silent)
{
    bs_watch_t *watch = &core->watch;
    bool noisy = bs_is_noisy(core);
    if (silent < BS_QUIET_FROM && !watch->unusable) {
        for (int index = 0; silent < BS_QUIET_FROM / 2 && index < BS_LEADS(core); index++)
            core->qualities[index].baseline = bs_i16(core->leads[index].held);
    } else if (bs_is_disturbed(core)) {
        watch->disturbed = noisy = true;
    }
    watch->calm = noisy ? 0 : bs_min(watch->calm + 1, BS_CALM_CHECKS);
    watch->restless = bs_min(watch->restless + noisy, BS_CALM_CHECKS);
    watch->unsure = bs_min(watch->unsure + BS_CHECK_TIME, BS_DAY);
    if (watch->calm == BS_CALM_CHECKS)
        watch->unsure = watch->restless = 0;
    return noisy;
}

/* In signal that has been usable: declares a pause, or gives it up as unusable, if it is time. */
static void judge_silence(bs_core_t *core, int32_t silent, bool noisy)
{
    bs_watch_t *watch = &core->watch;
    bs_detector_t *detector = &core->detector;
    bool restless = noisy && watch->restless >= BS_RESTLESS_CHECKS;
    if (watch->paused) {
        if (restless)
            set_unusable(core, 0);
    } else if (silent >= BS_PAUSE_TIME + (detector->waiting ? BS_RATE : BS_RATE / 4)) {
        if (noisy || watch->disturbed || !bs_is_proven(core)) {
            set_unusable(core, silent - BS_BEAT_MARGIN);
        } else {
            watch->paused = 1;
            watch->restless = 0;
            bs_raise_event(core, BS_EVENT_PAUSE, silent);
        }
    } else if (restless && is_guessing(core)) {
        set_unusable(core, bs_max(silent - BS_BEAT_MARGIN, 0));
    }
    if (watch->unusable)
        detector->last_reported = 0;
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
    bool noisy = follow_calm(core, silent);
    int32_t blind = bs_blind_time(core);
    bool dead = watch->unusable && bs_is_dead(core, 0) && bs_is_dead(core, BS_LEADS(core) - 1);
    if (blind >= BS_BLIND_TIME || dead) {
        detector->gap_at = core->now;
        detector->gap_pending = 1;
        if (!watch->unusable)
            set_unusable(core, bs_min(blind - 1, silent));
        watch->blind = 1;
    } else if (BS_RHYTHMS && (core->vf.present || core->vt.present)) {
        watch->unsure = watch->restless = 0;
        if (watch->unusable) {
            uint32_t onset = core->vf.present ? core->vf.at : core->vt.at;
            set_usable(core, watch->blind ? 0 : bs_min(bs_elapsed(core->now, onset), silent));
        } else if (core->vf.present) {
            watch->last_at = core->now;
            watch->paused = watch->disturbed = detector->unbroken = 0;
        }
    } else if (watch->blind) {
        set_usable(core, 0);
    } else if (BS_RHYTHMS && core->muted) {
        watch->disturbed = 1; /* until fibrillation is confirmed or ruled out */
        detector->unbroken = 0;
    } else if (!watch->unusable) {
        judge_silence(core, silent, noisy);
    } else if (watch->calm == BS_CALM_CHECKS && bs_is_proven(core)) {
        set_usable(core, bs_min(BS_CALM_CHECKS * BS_CHECK_TIME, silent));
    }
}
