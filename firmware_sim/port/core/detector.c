#include "detector.h"

#include "dominance.h"
#include "evidence.h"
#include "layers.h"
#include "matching.h"
#include "peaks.h"
#include "quality.h"
#include "rr_tracker.h"
#include "signal_watch.h"
#include "templates.h"

/* Makes a candidate of the ready peak, if a beat could be there. */
static BS_SMALL void locate_peak(bs_core_t *core)
{
    bs_detector_t *detector = &core->detector;
    uint32_t anchor = bs_find_anchor(core);
    int32_t age = bs_elapsed(core->now + BS_TRACE_DELAY, anchor);
    bool outside = age < core->ending || age >= core->seen;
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

/* Scores the new candidate, and queues it unless it is hopeless. */
static BS_SMALL void screen_candidate(bs_core_t *core, const bs_detector_model_t *model,
                                      bs_candidate_t *found)
{
    core->picker.ready = 0;
    if (bs_min(core->leads[0].pinned, core->leads[BS_LEADS(core) - 1].pinned) > BS_RAIL_TIME / 2)
        return; /* the swing of an amplifier into its rail */
    bs_describe_for_screening(core, found);
    BS_DISCRIMINATE_HINGED(model->screen, core->features, core->scores);
    found->score = bs_i16(bs_clamp(core->scores[0], -BS_SCORE_CAP, BS_SCORE_CAP));
    if (found->score > BS_HOPELESS && core->detector.waiting < BS_QUEUE)
        core->detector.waiting++;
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

/* Makes a beat of the candidate: learns from it, times it and queues it for the method.
 * In unusable signal it is learnt from but not queued; that is how a way out is found. */
static BS_SMALL void accept(bs_core_t *core, const bs_candidate_t *candidate)
{
    bs_detector_t *detector = &core->detector;
    bs_bank_t *bank = &core->bank;
    bs_rr_t *rr = &core->rr;
    int count = BS_LEADS(core);
    int32_t age = bs_elapsed(core->now, candidate->anchor) + BS_TRACE_DELAY;
    bool reported = bs_admit_beat(core, age, candidate->score);
    bs_beat_t *beat = &core->beats[core->accepted & BS_QUEUE_MASK];
    bs_candidate_t *found = &beat->found;
    *found = *candidate;
    if (detector->gap_pending && bs_elapsed(found->anchor, detector->gap_at) > -BS_BLIND_TIME)
        detector->gap_pending = detector->unbroken = 0;
    int32_t timing = bs_log2(bs_elapsed(found->anchor, detector->last_at)) - rr->sinus;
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
    detector->usual_score = bs_approach(detector->usual_score, found->score, 3);
    detector->beats_seen = bs_i16(bs_min(detector->beats_seen + 1, 255));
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
        BS_DISCRIMINATE_HINGED(model->settle, core->features, core->scores);
        score = core->scores[0];
    }
    if (score <= 0) {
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
    } else if (core->tick - core->picker.centre_at < BS_SCREEN_TICKS) {
        return false;
    } else {
        screen_candidate(core, model, found);
        detector->step = BS_STEP_IDLE;
    }
    return true;
}

bool bs_detect(bs_core_t *core, const bs_detector_model_t *model)
{
    if (core->detector.step == BS_STEP_IDLE) {
        if (core->picker.ready) {
            locate_peak(core);
            return true;
        }
        if (!settling_is_due(core))
            return false;
        if (settle_candidate(core, model))
            return true;
    }
    return take_step(core, model);
}
