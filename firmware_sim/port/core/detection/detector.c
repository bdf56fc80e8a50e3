/* SPDX-License-Identifier: MIT */
#include "detector.h"

#include "dominance.h"
#include "evidence.h"
#include "../arithmetic/layers.h"
#include "marks.h"
#include "matching.h"
#include "peaks.h"
#include "../conditioning/quality.h"
#include "repetition.h"
#include "rr_tracker.h"
#include "signal_watch.h"
#include "templates.h"

/* Makes a candidate of the ready peak, if a beat could be there. */
static BS_SMALL void locate_peak(bs_core_t *core, const bs_detector_model_t *model)
{
    bs_detector_t *detector = &core->detector;
    uint32_t anchor = bs_find_anchor(core, model->widening);
    int32_t age = bs_elapsed(core->now + BS_TRACE_DELAY, anchor);
    bool outside =
        age < core->ending || age >= core->seen || core->seen - core->ending < BS_BLIND_TIME;
    if (outside || detector->waiting == BS_QUEUE ||
        bs_elapsed(anchor, detector->last_at) < BS_REFRACTORY) {
        core->picker.ready = 0;
        return;
    }
    bs_candidate_t *found = bs_queued(detector, detector->waiting);
    found->anchor = anchor;
    for (int index = 0; index < BS_LEADS(core); index++)
        found->height[index] =
            bs_i16(bs_log2(bs_activity_between(core, index, -5, 6) + BS_LEAST_NOISE));
    detector->step = BS_STEP_DOMINANT;
    detector->accepting = 0;
}

/* Whether it is the image of a trusted template, amid beats that left no doubt. */
static bool is_familiar(const bs_core_t *core, const bs_candidate_t *found, int better)
{
    const bs_detector_t *detector = &core->detector;
    const bs_template_t *own = &core->bank.templates[found->nearest.slot];
    int32_t trust = bs_min(own->trust, bs_min(detector->usual_score, detector->last_score));
    return found->nearest.overall >= BS_SAME_SHAPE && trust >= BS_FAMILIAR_SCORE &&
           own->beats >= 8 &&
           bs_abs(found->nearest.size[better] - own->size[better]) < BS_ONE / 2 &&
           bs_elapsed(found->anchor, detector->last_at) > BS_SHORTEST_WAIT;
}

/* A likeness of the patient's beat may have been one, so the silence around it is no pause.
 * If it is the beat's very image and no others come, the gain has changed: move towards its size.
 */
static BS_SMALL void dismiss(bs_core_t *core, const bs_candidate_t *found)
{
    if (found->dominant.overall >= BS_LOOK_ALIKE) {
        core->watch.disturbed = 1;
        core->watch.calm = 0;
    }
    bool overdue = bs_elapsed(found->anchor, core->detector.last_at) > BS_SEARCH_TIME;
    if (!overdue || found->dominant.overall < BS_SAME_SHAPE)
        return;
    int16_t *size = core->bank.templates[found->dominant.slot].size;
    for (int index = 0; index < BS_LEADS(core); index++) {
        bs_quality_t *quality = &core->qualities[index];
        bs_follow(&quality->level, found->height[index], 1);
        core->detector.last_height[index] = quality->level;
        bs_follow(&size[index], found->dominant.size[index], 1);
    }
}

static void end_screening(bs_core_t *core)
{
    core->detector.step = BS_STEP_IDLE;
    core->picker.ready = 0;
}

/* Queues the new candidate, unless it is hopeless. */
static BS_SMALL void finish_screening(bs_core_t *core, bs_candidate_t *found, int32_t score)
{
    found->score = bs_i16(bs_clamp(score, -BS_SCORE_CAP, BS_SCORE_CAP));
    if (found->score <= BS_HOPELESS)
        dismiss(core, found);
    else if (core->detector.waiting < BS_QUEUE)
        core->detector.waiting++;
    end_screening(core);
}

/* On a tick's second frame, so that no other job comes between the evidence and its scoring. */
static BS_SMALL void begin_screening(bs_core_t *core, bs_candidate_t *found)
{
    int better = bs_better_lead(core);
    if (bs_min(core->leads[0].pinned, core->leads[BS_LEADS(core) - 1].pinned) > BS_RAIL_TIME / 2) {
        end_screening(core); /* an amplifier's swing into its rail */
    } else if (is_familiar(core, found, better)) {
        bs_hear_echo(core, found, better, core->features);
        finish_screening(core, found, BS_SCORE_CAP);
    } else {
        bs_describe_for_screening(core, found);
        core->detector.step = BS_STEP_SCORE;
    }
}

static bool settling_is_due(bs_core_t *core)
{
    bs_detector_t *detector = &core->detector;
    if (!detector->waiting || ((core->accepted - core->finished) & 255) == BS_QUEUE)
        return false;
    int32_t age = bs_elapsed(core->now, bs_queued(detector, 0)->anchor);
    int32_t enough = age >= BS_SHORTEST_WAIT ? BS_SURE : BS_BEYOND_DOUBT;
    for (int k = 0; k < detector->waiting; k++)
        if (bs_queued(detector, k)->score >= enough)
            return true;
    return age >= BS_LONGEST_WAIT || detector->waiting == BS_QUEUE;
}

static void drop_oldest(bs_detector_t *detector)
{
    detector->first = (detector->first + 1) & BS_QUEUE_MASK;
    if (detector->waiting)
        detector->waiting--;
}

/* Whether the only beat so far was cut by the start of the input, or is far more doubted. */
static bool is_poor_start(const bs_core_t *core, int32_t score)
{
    const bs_detector_t *detector = &core->detector;
    return detector->beats_seen == 1 &&
           (bs_elapsed(core->now, detector->last_at) > core->seen - BS_WHOLE_BEAT ||
            detector->last_score < bs_min(BS_SURE, score - BS_ONE));
}

/* Makes a beat of the candidate: learns from it, times it and queues it for the method.
 * In unusable signal it is learnt from but not queued; that is how a way out is found. */
static BS_SMALL void accept(bs_core_t *core, const bs_candidate_t *candidate)
{
    bs_detector_t *detector = &core->detector;
    bs_bank_t *bank = &core->bank;
    bs_rr_t *rr = &core->rr;
    int count = BS_LEADS(core);
    int32_t since = bs_elapsed(candidate->anchor, detector->last_at);
    detector->last_interval = bs_i16(bs_clamp(since, 0, BS_LONGEST));
    if (BS_RHYTHMS && core->muted) { /* fibrillation teaches nothing */
        detector->last_at = candidate->anchor;
        detector->last_score = candidate->score;
        detector->unbroken = 0;
        return;
    }
    int32_t age = bs_elapsed(core->now, candidate->anchor) + BS_TRACE_DELAY;
    bool reported = bs_admit_beat(core, age, candidate->score);
    bs_beat_t *beat = &core->beats[core->accepted & BS_QUEUE_MASK];
    BS_KEEP(beat);
    bs_candidate_t *found = &beat->found;
    *found = *candidate;
    if (detector->gap_pending && bs_elapsed(found->anchor, detector->gap_at) > -BS_BLIND_TIME)
        detector->gap_pending = detector->unbroken = 0;
    int32_t timing = bs_log2(since) - rr->sinus;
    if (is_poor_start(core, found->score)) {
        bank->templates[bank->dominant].beats = detector->beats_seen = 0;
        found->nearest.overall = found->dominant.overall = 0;
    }
    bs_learn(core, found, detector->unbroken ? bs_clamp(timing, -BS_ONE, BS_ONE / 4) : 0);
    bool is_dominant = found->slot == bank->dominant;
    bs_elect_dominant(bank, found->slot);

    beat->mark = bs_find_mark(core, found);
    int32_t interval = bs_elapsed(found->at, detector->last_at);
    beat->previous_rr = detector->unbroken && detector->last_reported ? interval : 0;
    beat->next_rr = 0;
    beat->sinus = rr->sinus;
    beat->median = rr->median;
    if (detector->unbroken) {
        bs_add_interval(rr, interval);
        bs_follow_sinus(rr, is_dominant && detector->last_dominant);
    }
    for (int index = 0; index < count; index++) {
        int32_t likeness = detector->beats_seen ? found->nearest.correlation[index] : BS_UNIT;
        bs_learn_level(&core->qualities[index], found->height[index], likeness,
                       detector->beats_seen);
        detector->last_height[index] = found->height[index];
    }
    detector->last_at = found->at;
    detector->last_score = found->score;
    detector->last_dominant = is_dominant;
    bs_follow(&detector->usual_score, found->score, 3);
    bs_count(&detector->beats_seen, 255);
    detector->unbroken = 1;
    detector->last_reported = reported;
    if (reported) {
        core->beats[(core->accepted - 1) & BS_QUEUE_MASK].next_rr = beat->previous_rr;
        core->accepted = (core->accepted + 1) & 255;
    }
}

/* Whether a far better candidate lies within the refractory period after this one. */
static bool is_outscored(bs_detector_t *detector, const bs_candidate_t *found)
{
    for (int k = 1; k < detector->waiting; k++) {
        const bs_candidate_t *later = bs_queued(detector, k);
        if (bs_elapsed(later->anchor, found->anchor) < BS_REFRACTORY &&
            later->score > found->score + BS_ONE)
            return true;
    }
    return false;
}

/* Drops the oldest candidate, or begins to accept it. Returns whether that used up the frame. */
static BS_SMALL bool settle_candidate(bs_core_t *core, const bs_detector_model_t *model)
{
    bs_detector_t *detector = &core->detector;
    const bs_candidate_t *found = bs_queued(detector, 0);
    int32_t score = found->score;
    bool doubted = score < BS_BEYOND_DOUBT;
    if (bs_elapsed(found->anchor, detector->last_at) < BS_REFRACTORY ||
        is_outscored(detector, found)) {
        score = 0;
    } else if (doubted) {
        bs_describe_for_settling(core, found);
        bs_run_network(&model->settle, core->features, core->scores);
        score = core->scores[0];
    }
    if (score <= 0) {
        dismiss(core, found);
        drop_oldest(detector);
        return true;
    }
    detector->step = found->revision == core->bank.revision ? BS_STEP_DECIDE : BS_STEP_DOMINANT;
    detector->accepting = 1;
    return doubted;
}

/* Does the next job on the candidate in hand, unless it has to wait for more signal. */
static bool take_step(bs_core_t *core, const bs_detector_model_t *model)
{
    bs_detector_t *detector = &core->detector;
    bs_candidate_t *found = bs_queued(detector, detector->accepting ? 0 : detector->waiting);
    if (detector->step == BS_STEP_DOMINANT) {
        if (core->now - found->anchor < BS_WINDOW_AFTER)
            return false;
        detector->step = bs_fit_dominant(core, found) ? BS_STEP_NEAREST : BS_STEP_DECIDE;
    } else if (detector->step == BS_STEP_NEAREST) {
        bs_fit_nearest(core, found);
        detector->step = BS_STEP_DECIDE;
    } else if (detector->accepting) {
        accept(core, found);
        drop_oldest(detector);
        detector->step = BS_STEP_IDLE;
    } else if (detector->step == BS_STEP_SCORE) {
        bs_run_network(&model->screen, core->features, core->scores);
        finish_screening(core, found, core->scores[0]);
    } else if (core->phase != 1 || core->tick - core->picker.centre_at < BS_SCREEN_TICKS) {
        return false;
    } else {
        begin_screening(core, found);
    }
    return true;
}

bool bs_detect(bs_core_t *core, const bs_detector_model_t *model)
{
    if (core->detector.step == BS_STEP_IDLE) {
        if (core->picker.ready) {
            locate_peak(core, model);
            return true;
        }
        if (!settling_is_due(core))
            return false;
        if (settle_candidate(core, model))
            return true;
    }
    return take_step(core, model);
}

int32_t bs_idle_ticks(bs_core_t *core)
{
    bs_detector_t *detector = &core->detector;
    if (detector->step == BS_STEP_DECIDE)
        return bs_max(BS_SCREEN_TICKS - bs_elapsed(core->tick, core->picker.centre_at), 0);
    if (detector->step != BS_STEP_IDLE)
        return 0;
    if (!detector->waiting)
        return BS_LONGEST_WAIT / BS_TICK;
    int32_t age = bs_elapsed(core->now, bs_queued(detector, 0)->anchor);
    return bs_max((age < BS_SHORTEST_WAIT ? BS_SHORTEST_WAIT : BS_LONGEST_WAIT) - age, 0) / BS_TICK;
}
