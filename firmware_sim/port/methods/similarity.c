/* SPDX-License-Identifier: MIT */
/* 128 samples reduced to 16, the nearest beat of a library by cosine, and an RR rule for atrial
 * premature beats: N, L, R, A, V or paced. It reads the first lead only. */
#include "method.h"

#include <string.h>

#include "../core/conditioning/filters.h"
#include "../core/arithmetic/neighbours.h"
#include "../core/features/relative.h"

#define POINTS BS_METHOD_POINTS

static const int8_t type_codes[] = BS_METHOD_TYPE_CODES;
static const int8_t type_labels[] = BS_METHOD_TYPE_LABELS;
static const uint8_t cluster_numbers[] = BS_METHOD_CLUSTER_NUMBERS;

/* Writes POINTS values with no mean and a length of UNIT; zeros for a flat window. */
static void reduce_beat(const bs_conditioner_t *lead, uint32_t mark, int32_t *sums, int16_t *shape)
{
    int32_t total = 0, largest = 1, offset = BS_TRACE_DELAY - BS_METHOD_HALF_WINDOW;
    for (int k = 0; k < POINTS; k++) {
        sums[k] = 0;
        for (int step = 0; step < BS_METHOD_STRIDE; step++)
            sums[k] += bs_trace(lead, mark, offset++);
        total += sums[k];
    }
    for (int k = 0; k < POINTS; k++) {
        sums[k] = POINTS * sums[k] - total;
        largest = bs_max(largest, bs_abs(sums[k]));
    }
    int32_t shift = bs_max(bs_top_bit(largest) - 12, 0);
    for (int k = 0; k < POINTS; k++)
        shape[k] = bs_i16(sums[k] >> shift);
    int32_t scale = (BS_METHOD_UNIT << 16) / bs_max(bs_sqrt(bs_dot(shape, shape, POINTS)), 1);
    for (int k = 0; k < POINTS; k++)
        shape[k] = bs_i16((shape[k] * scale + (1 << 15)) >> 16);
}

/* Adds the beat to the nearest cluster, or lets it replace the smallest; returns which. */
static bs_cluster_t *join_cluster(bs_state_t *state, const int16_t *shape, bool on_time)
{
    bs_library_t centres = {(const int16_t *)&state->centres, cluster_numbers, BS_METHOD_CLUSTERS,
                            POINTS, POINTS};
    bs_find_neighbours(&state->near, shape, &centres, 1);
    int smallest = 0;
    for (int k = 0; k < BS_METHOD_CLUSTERS; k++) {
        bs_cluster_t *each = &state->clusters[k];
        each->count -= (each->count + 255) >> BS_METHOD_FORGETTING;
        each->on_time -= (each->on_time + 255) >> BS_METHOD_FORGETTING;
        if (each->count < state->clusters[smallest].count)
            smallest = k;
    }
    bool is_new = state->near.distance[0] > BS_METHOD_SAME_CLUSTER;
    int joined = is_new ? smallest : state->near.label[0];
    bs_cluster_t *cluster = &state->clusters[joined];
    if (is_new || !cluster->count) {
        cluster->count = cluster->on_time = 0;
        cluster->distance = INT32_MAX;
        memcpy(state->centres[joined], shape, sizeof state->centres[0]);
    }
    cluster->count += BS_METHOD_BEAT_WEIGHT;
    cluster->on_time += BS_METHOD_BEAT_WEIGHT * on_time;
    return cluster;
}

/* Whether it has at least half as many on-time beats as any other cluster. */
static bool is_usual(const bs_state_t *state, const bs_cluster_t *cluster)
{
    int32_t most = 16;
    for (int k = 0; k < BS_METHOD_CLUSTERS; k++)
        most = bs_max(most, state->clusters[k].on_time);
    return cluster->on_time >= (most >> 4) * BS_METHOD_USUAL_SHARE;
}

static bool is_premature(const bs_parameters_t *model, int32_t previous, int32_t following,
                         int32_t usual)
{
    return previous * BS_ONE < following * (BS_ONE - model->ratio_margin) ||
           (previous + following) * BS_ONE < usual * (2 * BS_ONE - model->sum_margin);
}

const bool bs_samples_every_frame = true;

void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model)
{
    (void)core, (void)state, (void)model;
}

void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot)
{
    const bs_beat_t *beat = &core->beats[slot];
    int16_t *out = state->measured[slot & 1];
    reduce_beat(&core->leads[0], beat->mark, state->sums, out);
    int16_t usual = bs_i16(bs_min(bs_exp2(beat->sinus), BS_LONGEST));
    int16_t previous = bs_known_interval(beat->previous_rr, usual);
    out[BS_METHOD_FEATURE_USUAL_RR] = usual;
    out[BS_METHOD_FEATURE_PREVIOUS_RR] = previous;
    bs_cluster_t *cluster =
        join_cluster(state, out, previous * BS_ONE >= usual * BS_METHOD_ON_TIME);

    bs_library_t library = {(const int16_t *)&model->library, model->types, model->count, POINTS,
                            POINTS};
    bs_find_neighbours(&state->near, out, &library, model->neighbours);
    if (state->near.distance[0] < cluster->distance) {
        bs_verdict_t verdict = bs_vote(&state->near);
        cluster->distance = (int32_t)state->near.distance[0];
        cluster->type = verdict.label;
        cluster->confidence = bs_i16(bs_min(verdict.share, BS_CERTAIN));
    }
    bool overruled = cluster->type == BS_METHOD_TYPE_V && is_usual(state, cluster);
    state->type[slot & 1] = overruled ? BS_METHOD_TYPE_N : cluster->type;
    state->confidence[slot & 1] = overruled ? BS_CERTAIN / 2 : cluster->confidence;
}

/* Until the next interval is known, the usual one stands in for it. */
void bs_decide(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot,
               bool final)
{
    bs_beat_t *beat = &core->beats[slot];
    int16_t *features = core->features;
    memcpy(features, state->measured[slot & 1], sizeof state->measured[0]);
    int16_t usual = features[BS_METHOD_FEATURE_USUAL_RR];
    features[BS_METHOD_FEATURE_NEXT_RR] = bs_known_interval(final ? beat->next_rr : 0, usual);
    int type = state->type[slot & 1];
    if (type <= BS_METHOD_TYPE_R && is_premature(model, features[BS_METHOD_FEATURE_PREVIOUS_RR],
                                                 features[BS_METHOD_FEATURE_NEXT_RR], usual))
        type = BS_METHOD_TYPE_A;
    beat->label = type_labels[type];
    beat->symbol = type_codes[type];
    beat->confidence = state->confidence[slot & 1];
}
