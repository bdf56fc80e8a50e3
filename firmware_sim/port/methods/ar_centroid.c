/* SPDX-License-Identifier: MIT */
/* An AR(3) model of the QRS and the RR intervals, each given to its nearest centroid: N or V where
 * the two agree, Q where they do not. It reads the first lead only. */
#include "method.h"

#include <string.h>

#include "../core/conditioning/biquad.h"
#include "../core/conditioning/clean_history.h"
#include "../core/features/levinson.h"
#include "../core/arithmetic/neighbours.h"
#include "../core/features/relative.h"

static const int32_t sections[][5] = BS_METHOD_SECTIONS;
static const uint8_t centroid_labels[] = BS_METHOD_CENTROID_LABELS;

/* By the features from `first` up to `last`. */
static bs_verdict_t nearest_centroid(bs_state_t *state, int first, int last)
{
    const int16_t *rows = (const int16_t *)&state->centroids;
    bs_library_t centroids = {&rows[first], centroid_labels, 2, last - first, BS_METHOD_DIMENSIONS};
    bs_find_neighbours(&state->near, &state->query[first], &centroids, 2);
    return bs_vote(&state->near);
}

/* The AR weights in Q10, and log2 of the error's energy in Q8. */
static void describe_shape(bs_state_t *state, uint32_t mark, int16_t *out)
{
    bs_copy_window(state->history, BS_METHOD_HISTORY, mark - BS_METHOD_BEFORE, BS_METHOD_WINDOW,
                   state->window);
    int64_t error =
        bs_fit_predictor(&state->predictor, state->window, BS_METHOD_WINDOW, BS_METHOD_ORDER) >> 8;
    for (int k = 0; k < BS_METHOD_ORDER; k++)
        out[BS_METHOD_FEATURE_A1 + k] =
            bs_i16(state->predictor.weights[k] >> (BS_PREDICTOR_BITS - 10));
    out[BS_METHOD_FEATURE_LOG_ERROR] =
        bs_i16(bs_log2(error < INT32_MAX ? (int32_t)error : INT32_MAX));
}

const bool bs_samples_every_frame = true;

void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model)
{
    (void)model;
    int32_t value =
        bs_run_biquads(state->memory, sections, BS_LENGTH(sections), bs_i16(core->leads[0].held));
    uint32_t place = (core->now - BS_METHOD_FILTER_DELAY) % BS_METHOD_HISTORY;
    state->history[place] =
        BS_SATURATE(value >> (BS_SIGNAL_BITS - BS_METHOD_HISTORY_BITS), 1 << 15);
}

void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot)
{
    (void)model;
    const bs_beat_t *beat = &core->beats[slot];
    int16_t *out = state->measured[slot & 1];
    state->mean[slot & 1] = bs_i16(core->rr.minute >> 8);
    out[BS_METHOD_FEATURE_LOG_PREVIOUS] = bs_log_ratio(beat->previous_rr, state->mean[slot & 1]);
    describe_shape(state, beat->mark, out);
    bool on_time = out[BS_METHOD_FEATURE_LOG_PREVIOUS] > BS_METHOD_ON_TIME;
    for (int k = 0; k < BS_METHOD_SHAPE_COUNT; k++) {
        int32_t value = out[k] * 256;
        if (!state->on_time_beats)
            state->usual[k] = value;
        out[k] = bs_i16(bs_min(bs_abs(value - state->usual[k]) >> 8, BS_FEATURE_LIMIT));
        if (on_time)
            state->usual[k] =
                bs_approach_wide(state->usual[k], value, bs_top_bit(state->on_time_beats + 1));
    }
    state->on_time_beats =
        bs_i16(bs_min(state->on_time_beats + on_time, (1 << BS_METHOD_USUAL_SHIFT) - 1));
}

void bs_decide(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot,
               bool final)
{
    bs_beat_t *beat = &core->beats[slot];
    int16_t *features = core->features;
    memcpy(features, state->measured[slot & 1], sizeof state->measured[0]);
    int32_t following = final ? bs_known_interval(beat->next_rr, 0) : 0;
    features[BS_METHOD_FEATURE_LOG_NEXT] = bs_log_ratio(following, state->mean[slot & 1]);
    features[BS_METHOD_FEATURE_FOLLOWED] = following > 0;
    for (int k = 0; k < BS_METHOD_DIMENSIONS; k++) {
        int32_t standard = (features[k] * model->scale[k]) >> BS_METHOD_SCALE_BITS;
        state->query[k] =
            bs_i16(bs_clamp(standard, -BS_METHOD_STANDARD_LIMIT, BS_METHOD_STANDARD_LIMIT));
        for (int row = 0; row < 2; row++)
            state->centroids[row][k] =
                bs_i16(model->centroids[row][k] + (state->drift[row][k] >> 8));
    }

    bs_verdict_t by_shape = nearest_centroid(state, 0, BS_METHOD_SHAPE_COUNT);
    bs_verdict_t by_rr =
        nearest_centroid(state, BS_METHOD_FEATURE_LOG_PREVIOUS,
                         following ? BS_METHOD_DIMENSIONS : BS_METHOD_FEATURE_LOG_NEXT);
    if (by_shape.label != by_rr.label) {
        beat->label = BS_LABEL_Q;
        beat->confidence = 0;
        return;
    }
    beat->label = (int8_t)by_shape.label;
    beat->confidence = bs_i16(bs_min((by_shape.share + by_rr.share) >> 1, BS_CERTAIN));
    int row = by_shape.label == BS_LABEL_V;
    for (int k = 0; following && k < BS_METHOD_DIMENSIONS; k++) {
        int32_t offset = (state->query[k] - model->centroids[row][k]) * 256;
        state->drift[row][k] =
            bs_approach_wide(state->drift[row][k], offset, BS_METHOD_UPDATE_SHIFT);
    }
}
