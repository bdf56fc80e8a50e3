#include "evidence.h"

#include "peaks.h"
#include "templates.h"

static BS_SMALL int16_t ratio(int32_t value)
{
    return bs_i16(bs_clamp(value, -4 * BS_ONE, 4 * BS_ONE));
}

BS_SMALL int32_t bs_log_interval(int32_t samples)
{
    return bs_log2(bs_clamp(samples, BS_SHORTEST, BS_LONGEST));
}

/* Q8 log2 of how far a log interval is from the expected one, which stresses near misses. */
static BS_SMALL int16_t distance_from(int32_t interval, int32_t expected)
{
    return bs_i16(bs_log2(bs_min(bs_abs(interval - expected), BS_ONE) + 8) - 6 * BS_ONE);
}

static BS_SMALL int16_t time_unsure(const bs_core_t *core)
{
    return bs_i16(bs_log2(bs_clamp(core->watch.unsure, 2 * BS_RATE, 16 * BS_RATE)) - BS_LOG_SECOND);
}

/* Features of the signal's curvature, in which a QRS stands clear of T waves and motion. */
static BS_FAST void describe_bends(const bs_core_t *core, const bs_candidate_t *found, int index,
                                   int16_t *out)
{
    const bs_template_t *dominant = &core->bank.templates[found->dominant.slot];
    const int16_t *shape = dominant->shape[index];
    uint32_t first = bs_window_start(bs_elapsed(found->dominant.at, found->anchor));
    const int16_t *points = &core->bank.window[index][first];
    int32_t total = 0, energy = 0, usual_energy = 0, product = 0;
    for (int k = 0; k < BS_POINTS - 1; k++) {
        int32_t bend = (points[k + 1] - points[k]) >> 1, usual = shape[k + 1] - shape[k];
        energy += bend * bend;
        usual_energy += usual * usual;
        product += bend * usual;
        total += bs_abs(bend);
    }
    int32_t inner = BS_LEAST_BEND, travel = BS_LEAST_BEND;
    for (int k = BS_POINTS_BEFORE - 5; k <= BS_POINTS_BEFORE + 5; k++) {
        inner += bs_abs((points[k + 1] - points[k]) >> 1);
        travel += bs_abs(points[k]);
    }
    int32_t outer = total + 2 * BS_LEAST_BEND - inner;
    int32_t length = bs_sqrt(energy), usual_length = bs_sqrt(usual_energy);
    int32_t size = bs_log2(length) - bs_log2(usual_length) + 13 * BS_ONE;
    int32_t inner_size = bs_log2(inner);
    out[0] = bs_i16(2 * (inner_size - bs_log2(travel) + 2 * BS_ONE));
    out[1] = bs_i16(inner_size - bs_log2(outer));
    out[2] = bs_i16(bs_mismatch(bs_cosine(product, length, usual_length)));
    out[3] = ratio(size - dominant->size[index]);
}

static void describe_lead(const bs_core_t *core, const bs_candidate_t *found, int index,
                          int32_t previous, int16_t *out)
{
    const bs_quality_t *quality = &core->qualities[index];
    const bs_template_t *templates = core->bank.templates;
    int32_t height = found->height[index];
    int32_t before = bs_activity_between(core, index, -30, -10) >> 1;
    int32_t after = (bs_activity_between(core, index, 11, 26) * 43) >> 6;
    int32_t shoulders =
        bs_activity_between(core, index, -10, -5) + bs_activity_between(core, index, 6, 11);
    out[0] = ratio(height - quality->level);
    out[1] = ratio(height - bs_log2((quality->floor >> 4) + BS_LEAST_NOISE) - 2 * BS_ONE);
    out[2] = ratio(height - quality->recent);
    out[3] = ratio(height - previous);
    out[4] = ratio(height - bs_log2(before + BS_LEAST_NOISE));
    out[5] = ratio(height - bs_log2(after + BS_LEAST_NOISE));
    out[6] = ratio(height - bs_log2(shoulders + BS_LEAST_NOISE));
    out[7] = quality->clarity;
    out[8] = bs_i16(bs_mismatch(found->dominant.correlation[index]));
    out[9] = ratio(found->dominant.size[index] - templates[found->dominant.slot].size[index]);
    out[10] = bs_i16(bs_mismatch(found->nearest.correlation[index]));
    out[11] = ratio(found->nearest.size[index] - templates[found->nearest.slot].size[index]);
    describe_bends(core, found, index, &out[12]);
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
    int last = core->lead_count - 1;
    int better = core->qualities[last].weight > core->qualities[0].weight ? last : 0;
    int other = core->qualities[last - better].clarity == BS_FAILED ? better : last - better;
    describe_lead(core, found, better, previous_height[better], core->features);
    describe_lead(core, found, other, previous_height[other], &core->features[BS_PER_LEAD]);

    int32_t interval = bs_log_interval(bs_elapsed(found->anchor, previous_at));
    int16_t *out = &core->features[2 * BS_PER_LEAD];
    out[0] = bs_i16(other == better ? 0 : 4 * core->qualities[other].weight);
    out[1] = bs_i16(bs_min(found->height[better] - 10 * BS_ONE, 0));
    out[2] = bs_i16(bs_log2(bs_abs(bs_elapsed(found->dominant.at, found->anchor)) + 1));
    out[3] = bs_i16(bs_log2(templates[found->dominant.slot].count + BS_BEAT_WEIGHT) - 10 * BS_ONE);
    out[4] = bs_i16(bs_log2(templates[found->nearest.slot].count + BS_BEAT_WEIGHT) - 10 * BS_ONE);
    out[5] = templates[found->nearest.slot].trust >> 1;
    out[6] = bs_i16(bs_mismatch(BS_UNIT - core->bank.mismatch));
    out[7] = detector->usual_score >> 1;
    out[8] = bs_i16(previous_score >> 1);
    out[9] = bs_i16(interval - BS_LOG_SECOND);
    out[10] = bs_i16(interval - core->rr.median);
    out[11] = distance_from(interval, core->rr.median);
    out[12] = distance_from(interval, core->rr.sinus);
    out[13] = bs_i16(bs_log2(core->rr.scatter + 4) - 5 * BS_ONE);
    out[14] = bs_i16(bs_log2(bs_min(detector->beats_seen, 15) + 1));
    out[15] = time_unsure(core);
}

static int16_t height_over(const bs_core_t *core, const bs_candidate_t *one,
                           const bs_candidate_t *other)
{
    int32_t total = 0;
    for (int index = 0; index < core->lead_count; index++)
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
    for (int index = 0; index < core->lead_count; index++) {
        const bs_quality_t *quality = &core->qualities[index];
        over_recent += quality->weight * (found->height[index] - quality->recent);
        clarity += quality->weight * quality->clarity;
    }
    int32_t since = bs_elapsed(found->anchor, detector->last_at), median = core->rr.median;
    int32_t interval = bs_log_interval(since), after = bs_log_interval(gap);
    int32_t span = bs_log_interval(since + gap);
    int16_t *out = core->features;
    out[0] = found->score;
    out[1] = ratio(over_recent >> 8);
    out[2] = bs_i16(bs_mismatch(found->dominant.overall));
    out[3] = bs_i16(bs_mismatch(found->nearest.overall));
    out[4] = detector->last_score >> 1;
    out[5] = bs_i16(interval - BS_LOG_SECOND);
    out[6] = bs_i16(interval - median);
    out[7] = distance_from(interval, median);
    out[8] = rival_score >> 1;
    out[9] = rival_height;
    out[10] = next_score >> 1;
    out[11] = next_height;
    out[12] = bs_i16(after - BS_LOG_SECOND);
    out[13] = bs_i16(after - median);
    out[14] = distance_from(after, median);
    out[15] = bs_i16(span - median);
    out[16] = distance_from(span, median);
    out[17] = bs_i16(bs_log2(core->rr.scatter + 4) - 5 * BS_ONE);
    out[18] = detector->usual_score >> 1;
    out[19] = bs_i16(bs_mismatch(BS_UNIT - core->bank.mismatch));
    out[20] = bs_i16(clarity >> 8);
    out[21] = bs_i16(bs_log2(bs_min(detector->beats_seen, 15) + 1));
    out[22] = time_unsure(core);
    out[23] = bs_i16(bs_log_interval(waited) - BS_LOG_SECOND);
}
