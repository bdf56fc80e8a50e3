/* SPDX-License-Identifier: MIT */
#include "evidence.h"

#include "marks.h"
#include "peaks.h"
#include "../conditioning/quality.h"
#include "repetition.h"
#include "templates.h"

static BS_SMALL int16_t ratio(int32_t value)
{
    return bs_i16(bs_clamp(value, -4 * BS_ONE, 4 * BS_ONE));
}

BS_SMALL int32_t bs_log_interval(int32_t samples)
{
    return bs_log2(bs_clamp(samples, BS_SHORTEST, BS_LONGEST));
}

BS_SMALL int16_t bs_log_distance(int32_t interval, int32_t expected, int32_t grain)
{
    int32_t distance = bs_min(bs_abs(interval - expected), BS_ONE);
    return bs_i16(bs_log2(distance + (1 << grain)) - (grain + 3) * BS_ONE);
}

static BS_SMALL int16_t time_unsure(const bs_core_t *core)
{
    return bs_i16(bs_log2(bs_clamp(core->watch.unsure, 2 * BS_RATE, 16 * BS_RATE)) - BS_LOG_SECOND);
}

static BS_SMALL int16_t log_count(const bs_template_t *own)
{
    return bs_i16(bs_log2(own->count + BS_BEAT_WEIGHT) - 10 * BS_ONE);
}

/* Sums over the bends of a beat and of a template: the differences of their slopes. */
typedef struct {
    int32_t total, energy, usual_energy, product;
} bends_t;

static BS_INLINE bends_t bends_of(const int16_t *points, const int16_t *shape)
{
    bends_t sums = {0, 0, 0, 0};
#ifdef BS_HAS_ARM_DSP
    /* Two at a time. The one that is left over goes first, beside a 0. */
    int16x2_t bends = (uint16_t)((points[1] - points[0]) >> 1);
    int16x2_t usual = (uint16_t)(shape[1] - shape[0]);
    for (const int16_t *end = points + BS_POINTS - 2;;) {
        sums.energy = __smlad(bends, bends, sums.energy);
        sums.usual_energy = __smlad(usual, usual, sums.usual_energy);
        sums.product = __smlad(bends, usual, sums.product);
        sums.total = bs_add_distances(sums.total, bends, 0);
        if (points == end)
            break;
        points += 2, shape += 2;
        bends = __shsub16(bs_pair(points), bs_pair(points - 1));
        usual = __ssub16(bs_pair(shape), bs_pair(shape - 1));
    }
#else
    for (int k = 0; k < BS_POINTS - 1; k++) {
        int32_t bend = (points[k + 1] - points[k]) >> 1, usual = shape[k + 1] - shape[k];
        sums.energy += bend * bend;
        sums.usual_energy += usual * usual;
        sums.product += bend * usual;
        sums.total += bs_abs(bend);
    }
#endif
    return sums;
}

/* Features of the signal's curvature, in which a QRS stands clear of T waves and motion. */
static BS_SMALL void describe_bends(bs_core_t *core, const bs_candidate_t *found, int index,
                                   int16_t *out)
{
    const bs_template_t *dominant = &core->bank.templates[found->dominant.slot];
    BS_KEEP(dominant);
    const int16_t *shape = dominant->shape[index];
    int16_t *points = &core->features[BS_SCRATCH];
    bs_read_slopes(&core->leads[index], found->dominant.at, BS_POINTS, points);
    bends_t sums = bends_of(points, shape);
    int32_t inner = BS_LEAST_BEND, travel = BS_LEAST_BEND;
    const int16_t *point = &points[BS_POINTS_BEFORE - 5];
    int32_t slope = *point;
    do {
        travel += bs_magnitude(slope);
        inner += bs_magnitude((*++point - slope) >> 1);
        slope = *point;
    } while (point != &points[BS_POINTS_BEFORE + 6]);
    int32_t outer = sums.total + 2 * BS_LEAST_BEND - inner;
    int32_t length = bs_sqrt(sums.energy), usual_length = bs_sqrt(sums.usual_energy);
    int32_t size = bs_log2(length) - bs_log2(usual_length) + 13 * BS_ONE;
    int32_t inner_size = bs_log2(inner);
    out[BS_LEAD_EVIDENCE_SHARPNESS] = bs_i16(2 * (inner_size - bs_log2(travel) + 2 * BS_ONE));
    out[BS_LEAD_EVIDENCE_BEND_CONTRAST] = bs_i16(inner_size - bs_log2(outer));
    int32_t likeness = bs_cosine(sums.product, length, usual_length);
    out[BS_LEAD_EVIDENCE_BEND_MISMATCH] = bs_mismatch(likeness);
    out[BS_LEAD_EVIDENCE_BEND_SIZE] = ratio(size - dominant->size[index]);
}

static void describe_lead(bs_core_t *core, const bs_candidate_t *found, int index, int32_t previous,
                          int16_t *out)
{
    const bs_quality_t *quality = &core->qualities[index];
    const bs_template_t *templates = core->bank.templates;
    int32_t height = found->height[index];
    int32_t before = bs_activity_between(core, index, -30, -10) >> 1;
    int32_t after = (bs_activity_between(core, index, 11, BS_SCREEN_TICKS + 1) * 53) >> 6;
    int32_t shoulders =
        bs_activity_between(core, index, -10, -5) + bs_activity_between(core, index, 6, 11);
    out[BS_LEAD_EVIDENCE_OVER_LEVEL] = ratio(height - quality->level);
    out[BS_LEAD_EVIDENCE_OVER_FLOOR] =
        ratio(height - bs_log2((quality->floor >> 4) + BS_LEAST_NOISE) - 2 * BS_ONE);
    out[BS_LEAD_EVIDENCE_OVER_RECENT] = ratio(height - quality->recent);
    out[BS_LEAD_EVIDENCE_OVER_PREVIOUS] = ratio(height - previous);
    out[BS_LEAD_EVIDENCE_OVER_BEFORE] = ratio(height - bs_log2(before + BS_LEAST_NOISE));
    out[BS_LEAD_EVIDENCE_OVER_AFTER] = ratio(height - bs_log2(after + BS_LEAST_NOISE));
    out[BS_LEAD_EVIDENCE_OVER_SHOULDERS] = ratio(height - bs_log2(shoulders + BS_LEAST_NOISE));
    out[BS_LEAD_EVIDENCE_CLARITY] = quality->clarity;
    out[BS_LEAD_EVIDENCE_DOMINANT_MISMATCH] = bs_mismatch(found->dominant.correlation[index]);
    out[BS_LEAD_EVIDENCE_DOMINANT_SIZE] =
        ratio(found->dominant.size[index] - templates[found->dominant.slot].size[index]);
    out[BS_LEAD_EVIDENCE_NEAREST_MISMATCH] = bs_mismatch(found->nearest.correlation[index]);
    out[BS_LEAD_EVIDENCE_NEAREST_SIZE] =
        ratio(found->nearest.size[index] - templates[found->nearest.slot].size[index]);
    describe_bends(core, found, index, out);
}

/* What needs no template: repetition, and the marks of a step or a spike. */
static void describe_on_its_own(bs_core_t *core, const bs_candidate_t *found, int index)
{
    const bs_echo_t *echo = &core->echo;
    int16_t *out = core->features, *slopes = &out[BS_SCRATCH];
    int32_t height = found->height[index], interval = bs_log_interval(bs_echo_age(core, found));
    out[BS_SCREEN_OVER_ECHO] = ratio(height - echo->height);
    out[BS_SCREEN_OFF_ECHO] = bs_log_distance(interval, bs_log_interval(echo->interval), BS_COARSE);
    out[BS_SCREEN_REPETITION] = bs_mismatch(echo->likeness);
    out[BS_SCREEN_ECHO_MISMATCH] = bs_mismatch(bs_hear_echo(core, found, index, slopes));
    int32_t travel, rise = bs_rise(slopes, &travel);
    out[BS_SCREEN_NET_STEP] = bs_i16(bs_abs(rise) * 4 * BS_ONE / travel);
    int32_t jerk = bs_greatest_jerk(&core->leads[index], found->anchor);
    out[BS_SCREEN_JERK] = ratio(bs_log2(jerk) - height + 7 * BS_ONE);
    out[BS_SCREEN_OVER_MEAN] =
        ratio(height - bs_log2((core->qualities[index].mean >> 4) + BS_LEAST_NOISE));
}

/* From the interval at which beats of its shape usually come. */
static BS_SMALL int16_t off_own_timing(const bs_core_t *core, const bs_candidate_t *found,
                                       int32_t interval)
{
    int32_t expected = core->rr.sinus + core->bank.templates[found->nearest.slot].timing;
    return bs_log_distance(interval, expected, BS_COARSE);
}

void bs_describe_for_screening(bs_core_t *core, const bs_candidate_t *found)
{
    bs_detector_t *detector = &core->detector;
    const bs_template_t *templates = core->bank.templates;
    uint32_t previous_at = detector->last_at;
    int32_t previous_score = detector->last_score;
    const int16_t *previous_height = detector->last_height;
    for (int k = 0; k < detector->waiting; k++) {
        const bs_candidate_t *earlier = bs_queued(detector, k);
        if (earlier->score > 0) {
            previous_at = earlier->anchor;
            previous_score = earlier->score;
            previous_height = earlier->height;
        }
    }
    int last = BS_LEADS(core) - 1;
    int better = bs_better_lead(core);
    int other = core->qualities[last - better].clarity == BS_FAILED ? better : last - better;
    describe_lead(core, found, better, previous_height[better], core->features);
    if (other == better)
        bs_copy(&core->features[BS_LEAD_EVIDENCE_SIZE], core->features, BS_LEAD_EVIDENCE_SIZE);
    else
        describe_lead(core, found, other, previous_height[other],
                      &core->features[BS_LEAD_EVIDENCE_SIZE]);

    int32_t interval = bs_log_interval(bs_elapsed(found->anchor, previous_at));
    int16_t *out = core->features;
    out[BS_SCREEN_OTHER_WEIGHT] = bs_i16(other == better ? 0 : 4 * core->qualities[other].weight);
    out[BS_SCREEN_FAINTNESS] = bs_i16(bs_min(found->height[better] - 10 * BS_ONE, 0));
    out[BS_SCREEN_SHIFT] =
        bs_i16(bs_log2(bs_abs(bs_elapsed(found->dominant.at, found->anchor)) + 1));
    out[BS_SCREEN_DOMINANT_COUNT] = log_count(&templates[found->dominant.slot]);
    out[BS_SCREEN_NEAREST_COUNT] = log_count(&templates[found->nearest.slot]);
    out[BS_SCREEN_NEAREST_TRUST] = templates[found->nearest.slot].trust >> 1;
    out[BS_SCREEN_USUAL_MISMATCH] = bs_mismatch(BS_UNIT - core->bank.mismatch);
    out[BS_SCREEN_USUAL_SCORE] = detector->usual_score >> 1;
    out[BS_SCREEN_PREVIOUS_SCORE] = bs_i16(previous_score >> 1);
    out[BS_SCREEN_INTERVAL] = bs_i16(interval - BS_LOG_SECOND);
    out[BS_SCREEN_INTERVAL_OVER_MEDIAN] = bs_i16(interval - core->rr.median);
    out[BS_SCREEN_OFF_MEDIAN] = bs_log_distance(interval, core->rr.median, BS_COARSE);
    out[BS_SCREEN_OFF_SINUS] = bs_log_distance(interval, core->rr.sinus, BS_COARSE);
    out[BS_SCREEN_RR_SCATTER] = bs_i16(bs_log2(core->rr.scatter + 4) - 5 * BS_ONE);
    out[BS_SCREEN_EXPERIENCE] = bs_experience(detector->beats_seen);
    out[BS_SCREEN_TIME_UNSURE] = time_unsure(core);
    out[BS_SCREEN_OFF_OWN_TIMING] = off_own_timing(core, found, interval);
    describe_on_its_own(core, found, better);
}

static int16_t height_over(const bs_core_t *core, const bs_candidate_t *one,
                           const bs_candidate_t *other)
{
    int32_t total = 0;
    for (int index = 0; index < BS_LEADS(core); index++)
        total += core->qualities[index].weight * (one->height[index] - other->height[index]);
    return ratio(total >> 8);
}

void bs_describe_for_settling(bs_core_t *core, const bs_candidate_t *found)
{
    bs_detector_t *detector = &core->detector;
    int32_t waited = bs_elapsed(core->now, found->anchor), gap = waited;
    int16_t rival_score = BS_HOPELESS, rival_height = -2 * BS_ONE;
    int16_t next_score = BS_HOPELESS, next_height = 0;
    for (int k = 1; k < detector->waiting; k++) {
        const bs_candidate_t *later = bs_queued(detector, k);
        int32_t distance = bs_elapsed(later->anchor, found->anchor);
        int16_t height = height_over(core, later, found);
        if (distance < BS_RIVAL_TIME && later->score > rival_score) {
            rival_score = later->score;
            rival_height = height;
        }
        if (distance >= BS_RIVAL_TIME && next_score <= 0 && later->score > next_score) {
            next_score = later->score;
            next_height = height;
            gap = distance;
        }
    }
    int32_t over_recent = 0, clarity = 0;
    for (int index = 0; index < BS_LEADS(core); index++) {
        const bs_quality_t *quality = &core->qualities[index];
        over_recent += quality->weight * (found->height[index] - quality->recent);
        clarity += quality->weight * quality->clarity;
    }
    int32_t since = bs_elapsed(found->anchor, detector->last_at), median = core->rr.median;
    int32_t interval = bs_log_interval(since), after = bs_log_interval(gap);
    int32_t span = bs_log_interval(since + gap);
    int16_t *out = core->features;
    BS_KEEP(out);
    out[BS_SETTLE_SCORE] = found->score;
    out[BS_SETTLE_OVER_RECENT] = ratio(over_recent >> 8);
    out[BS_SETTLE_DOMINANT_MISMATCH] = bs_mismatch(found->dominant.overall);
    out[BS_SETTLE_NEAREST_MISMATCH] = bs_mismatch(found->nearest.overall);
    out[BS_SETTLE_PREVIOUS_SCORE] = detector->last_score >> 1;
    out[BS_SETTLE_INTERVAL] = bs_i16(interval - BS_LOG_SECOND);
    out[BS_SETTLE_INTERVAL_OVER_MEDIAN] = bs_i16(interval - median);
    out[BS_SETTLE_OFF_MEDIAN] = bs_log_distance(interval, median, BS_COARSE);
    out[BS_SETTLE_RIVAL_SCORE] = rival_score >> 1;
    out[BS_SETTLE_RIVAL_HEIGHT] = rival_height;
    out[BS_SETTLE_NEXT_SCORE] = next_score >> 1;
    out[BS_SETTLE_NEXT_HEIGHT] = next_height;
    out[BS_SETTLE_NEXT_INTERVAL] = bs_i16(after - BS_LOG_SECOND);
    out[BS_SETTLE_NEXT_OVER_MEDIAN] = bs_i16(after - median);
    out[BS_SETTLE_NEXT_OFF_MEDIAN] = bs_log_distance(after, median, BS_COARSE);
    out[BS_SETTLE_SPAN_OVER_MEDIAN] = bs_i16(span - median);
    out[BS_SETTLE_SPAN_OFF_MEDIAN] = bs_log_distance(span, median, BS_COARSE);
    out[BS_SETTLE_RR_SCATTER] = bs_i16(bs_log2(core->rr.scatter + 4) - 5 * BS_ONE);
    out[BS_SETTLE_USUAL_SCORE] = detector->usual_score >> 1;
    out[BS_SETTLE_USUAL_MISMATCH] = bs_mismatch(BS_UNIT - core->bank.mismatch);
    out[BS_SETTLE_CLARITY] = bs_i16(clarity >> 8);
    out[BS_SETTLE_EXPERIENCE] = bs_experience(detector->beats_seen);
    out[BS_SETTLE_TIME_UNSURE] = time_unsure(core);
    out[BS_SETTLE_WAITED] = bs_i16(bs_log_interval(waited) - BS_LOG_SECOND);
    const bs_template_t *nearest = &core->bank.templates[found->nearest.slot];
    out[BS_SETTLE_REPETITION] = bs_mismatch(core->echo.likeness);
    out[BS_SETTLE_NEAREST_TRUST] = nearest->trust >> 1;
    out[BS_SETTLE_NEAREST_COUNT] = log_count(nearest);
    out[BS_SETTLE_OFF_OWN_TIMING] = off_own_timing(core, found, interval);
}
