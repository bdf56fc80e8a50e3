/* SPDX-License-Identifier: MIT */
#include "episodes.h"

#include "heart_rate.h"
#include "patterns.h"
#include "spans.h"

/* Ends the episodes of beats at their last beat, and forgets the beats so far. */
static BS_SMALL void break_chain(bs_core_t *core)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    bs_end_couplet(core);
    bs_clear_open(rhythm, ~BS_BEATLESS);
    rhythm->chained = rhythm->spent = rhythm->uneven_count = rhythm->irregular = rhythm->lean = 0;
    rhythm->traits = rhythm->heart_rate = 0;
    rhythm->uneven = 0;
}

/* At `at`, or at the last beat if that is earlier. */
static BS_SMALL void end_af(bs_core_t *core, uint32_t at)
{
    int32_t age = bs_max(bs_age_of(core, at), bs_age_of(core, core->rhythm.last_at));
    if (bs_close_span(core, BS_EPISODE_KINDS_AFIB, age) >= 0)
        core->rhythm.af_floor_at = bs_span_of(core, BS_EPISODE_KINDS_AFIB)->end_at;
}

static void follow_af(bs_core_t *core)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    if (!core->af.present) {
        if (rhythm->open & BS_IN_AF)
            end_af(core, core->af.at);
        return;
    }
    int32_t age = bs_min(bs_age_of(core, core->af.at), bs_age_of(core, rhythm->af_floor_at));
    if (age > bs_age_of(core, rhythm->last_at) && bs_open_span(core, BS_EPISODE_KINDS_AFIB, age))
        bs_set_sure(rhythm, BS_IN_AF);
    if (rhythm->open & BS_IN_AF)
        bs_span_of(core, BS_EPISODE_KINDS_AFIB)->end_at = rhythm->last_at;
}

BS_SMALL void bs_note_beat(bs_core_t *core, const bs_beat_t *beat)
{
    static const int8_t traits_of[] = BS_TRAITS_OF;
    bs_rhythm_t *rhythm = &core->rhythm;
    if (rhythm->open & BS_IN_VF || core->ending >= BS_LAST_EPISODE)
        return;
    uint32_t at = bs_after(core->now, -bs_age_of(core, beat->mark));
    int32_t interval = bs_elapsed(at, rhythm->last_at), traits = traits_of[beat->label];
    if (!(rhythm->chained && beat->previous_rr && interval >= 0 && interval < BS_PAUSE_TIME)) {
        break_chain(core);
        interval = 0;
        rhythm->af_floor_at = at;
    } else if (traits != BS_TRAIT_V) {
        bs_end_couplet(core);
    }
    rhythm->last_at = at;
    rhythm->traits = (rhythm->traits << 3 | traits) & BS_TRAITS_KEPT;
    bs_chain_beat(rhythm, interval);
    bs_follow_patterns(core);
    bs_follow_rates(core);
    bs_follow_irregularity(core);
    follow_af(core);
}

static BS_SMALL void end_pause(bs_core_t *core, int32_t age)
{
    if (bs_close_span(core, BS_EPISODE_KINDS_PAUSE, age) >= BS_PAUSE_TIME)
        bs_set_sure(&core->rhythm, BS_IN_PAUSE);
}

/* Follows VF or unusable signal, which began or ended at `at`. Either ends a pause. */
static BS_SMALL void follow_stretch(bs_core_t *core, int kind, int present, uint32_t at)
{
    int32_t age = bs_age_of(core, at);
    if (!present) {
        bs_close_span(core, kind, age);
    } else if (bs_open_stretch(core, kind, at)) {
        bs_set_sure(&core->rhythm, 1 << kind);
        end_pause(core, age);
        if (kind == BS_EPISODE_KINDS_VF) {
            end_af(core, at);
            break_chain(core);
        }
    }
}

/* The watch has seen a silence, which a beat still to be found may yet cut short. */
static void follow_pause(bs_core_t *core)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    uint32_t at = core->watch.last_at;
    int32_t apart = bs_elapsed(at, rhythm->last_at);
    if (apart > -BS_SAME_BEAT && apart < BS_SAME_BEAT)
        at = rhythm->last_at;
    bs_open_stretch(core, BS_EPISODE_KINDS_PAUSE, at);
    at = bs_span_of(core, BS_EPISODE_KINDS_PAUSE)->start_at;
    int32_t silent = bs_age_of(core, at) - core->ending;
    if (silent >= (core->detector.waiting ? BS_CHAIN_TIMEOUT : BS_PAUSE_CERTAIN)) {
        bs_set_sure(rhythm, rhythm->open & BS_IN_PAUSE);
        break_chain(core);
    }
}

static void end_everything(bs_core_t *core)
{
    break_chain(core);
    end_pause(core, core->ending);
    bs_close_span(core, BS_EPISODE_KINDS_VF, core->ending);
    bs_close_span(core, BS_EPISODE_KINDS_UNUSABLE, core->ending);
}

static void watch_episodes(bs_core_t *core)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    const bs_watch_t *watch = &core->watch;
    int in_turn = (core->tick >> BS_POLL_SHIFT) & 15; /* one kind a poll is checked for its age */
    if (core->ending >= BS_LAST_EPISODE ||
        ((rhythm->open >> in_turn) & 1 &&
         bs_age_of(core, bs_span_of(core, in_turn)->start_at) > BS_LONGEST_EPISODE)) {
        end_everything(core);
        return;
    }
    for (int k = 0; k < core->event_count; k++) {
        const bs_event_t *event = &core->events[k];
        if (event->kind == BS_EVENT_USABLE) {
            bs_close_span(core, BS_EPISODE_KINDS_UNUSABLE, event->age);
        } else if (event->kind == BS_EVENT_EARLY) {
            if (rhythm->chained && event->previous_rr >= BS_PAUSE_TIME - BS_SAME_BEAT)
                bs_open_stretch(core, BS_EPISODE_KINDS_PAUSE, rhythm->last_at);
            end_pause(core, event->age);
        }
    }
    if (core->vf.present || rhythm->open & BS_IN_VF)
        follow_stretch(core, BS_EPISODE_KINDS_VF, core->vf.present, core->vf.at);
    if (watch->unusable || rhythm->open & BS_IN_UNUSABLE)
        follow_stretch(core, BS_EPISODE_KINDS_UNUSABLE, watch->unusable, watch->last_at);
    if (watch->unusable)
        rhythm->heart_rate = 0;
    else if (watch->paused && !(rhythm->open & BS_IN_VF))
        follow_pause(core);
    bool idle = rhythm->chained && core->finished == core->accepted;
    if (idle && bs_elapsed(core->now, rhythm->last_at) > BS_CHAIN_TIMEOUT)
        break_chain(core);
}

BS_SMALL void bs_poll_episodes(bs_core_t *core)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    watch_episodes(core);
    int due = rhythm->sure & ~(rhythm->open & rhythm->ongoing);
    rhythm->wait = due || core->ending ? 0 : BS_POLL_TICKS - 1;
    if (due)
        bs_report_episode(core, due);
}
