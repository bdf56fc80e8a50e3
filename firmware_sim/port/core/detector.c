#include "detector.h"

#include "dominance.h"
#include "evidence.h"
#include "layers.h"
#include "peaks.h"
#include "quality.h"
#include "rr_tracker.h"
#include "signal_watch.h"
#include "templates.h"

static BS_SMALL void screen_peak(bs_core_t *core, const bs_detector_model_t *model)
{
    bs_detector_t *detector = &core->detector;
    uint32_t anchor = bs_find_anchor(core);
    int32_t age = bs_elapsed(core->now, anchor) + BS_TRACE_DELAY;
    bool outside = age < core->ending || age >= core->seen;
    if (outside || detector->waiting == BS_QUEUE ||
        bs_elapsed(anchor, detector->last_at) < BS_REFRACTORY)
        return;
    if (bs_min(core->leads[0].pinned, core->leads[core->lead_count - 1].pinned) > BS_RAIL_TIME / 2)
        return; /* the swing of an amplifier into its rail */
    bs_candidate_t *found = bs_queued(detector, detector->waiting);
    found->anchor = anchor;
    for (int index = 0; index < core->lead_count; index++)
        found->height[index] =
            bs_i16(bs_log2(bs_activity_between(core, index, -5, 6) + BS_LEAST_NOISE));
    bs_load_window(&core->bank, core->leads, core->lead_count, anchor);
    bs_match(&core->bank, core->qualities, core->lead_count, found);
    bs_describe_for_screening(core, found);
    BS_DISCRIMINATE_HINGED(model->screen, core->features, core->scores);
    found->score = bs_i16(bs_clamp(core->scores[0], -BS_SCORE_CAP, BS_SCORE_CAP));
    if (found->score > BS_HOPELESS)
        detector->waiting++;
}

static bool settling_is_due(bs_core_t *core)
{
    bs_detector_t *detector = &core->detector;
    if (!detector->waiting || ((core->accepted - core->finished) & 255) == BS_QUEUE)
        return false;
    int32_t age = bs_elapsed(core->now, bs_queued(detector, 0)->anchor);
    if (age < BS_SHORTEST_WAIT)
        return false;
    for (int k = 0; k < detector->waiting; k++)
        if (bs_queued(detector, k)->score >= BS_SURE)
            return true;
    return age >= BS_LONGEST_WAIT || detector->waiting == BS_QUEUE;
}

/* Makes a beat of the candidate: learns from it, times it and queues it for the method.
 * In unusable signal it is learnt from but not queued; that is how a way out is found. */
static void accept(bs_core_t *core, const bs_candidate_t *candidate)
{
    bs_detector_t *detector = &core->detector;
    bs_bank_t *bank = &core->bank;
    bs_rr_t *rr = &core->rr;
    int count = core->lead_count;
    int32_t age = bs_elapsed(core->now, candidate->anchor) + BS_TRACE_DELAY;
    bool reported = bs_admit_beat(core, age, candidate->score);
    bs_beat_t *beat = &core->beats[core->accepted & BS_QUEUE_MASK];
    bs_candidate_t *found = &beat->found;
    *found = *candidate;
    if (found->revision != bank->revision) {
        bs_load_window(bank, core->leads, count, found->anchor);
        bs_match(bank, core->qualities, count, found);
    }
    if (detector->gap_pending && bs_elapsed(found->anchor, detector->gap_at) > -BS_BLIND_TIME)
        detector->gap_pending = detector->unbroken = 0;
    int32_t timing = bs_log2(bs_elapsed(found->anchor, detector->last_at)) - rr->sinus;
    bs_learn(bank, core->leads, core->qualities, count, found,
             detector->unbroken ? bs_clamp(timing, -BS_ONE, BS_ONE / 4) : 0);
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

static BS_SMALL void settle_candidate(bs_core_t *core, const bs_detector_model_t *model)
{
    bs_detector_t *detector = &core->detector;
    const bs_candidate_t *found = bs_queued(detector, 0);
    if (bs_elapsed(found->anchor, detector->last_at) >= BS_REFRACTORY &&
        !is_outscored(detector, found)) {
        bs_describe_for_settling(core, found);
        BS_DISCRIMINATE_HINGED(model->settle, core->features, core->scores);
        if (core->scores[0] > 0)
            accept(core, found);
    }
    detector->first = (detector->first + 1) & BS_QUEUE_MASK;
    detector->waiting--;
}

bool bs_detect(bs_core_t *core, const bs_detector_model_t *model)
{
    if (core->phase == 1 && core->picker.ready)
        screen_peak(core, model);
    else if (settling_is_due(core))
        settle_candidate(core, model);
    else
        return false;
    return true;
}
