/* SPDX-License-Identifier: MIT */
/* Fifteen features of the db4-denoised beat, squashed by tanh, and a double-hinge SVM: N or V. It
 * reads the first lead only. The score estimates the log-odds of V. */
#include "method.h"

#include <string.h>

#include "../core/arithmetic/decision.h"
#include "../core/conditioning/denoising.h"
#include "../core/features/levinson.h"
#include "../core/arithmetic/linear.h"
#include "../core/features/relative.h"
#include "../core/detection/rr_tracker.h"
#include "../core/features/spectrum.h"

#define WINDOW BS_METHOD_WINDOW
#define CENTRE BS_METHOD_CENTRE

/* tanh: Q8 in, Q11 out, within 0.003. */
static int16_t squash(int32_t value)
{
    int32_t power = (bs_min(bs_abs(value), 8 * BS_ONE) * BS_LOG2_E + 64) >> 7;
    int32_t decay = bs_exp2(15 * BS_ONE - power); /* Q15 exp(-2|x|) */
    int32_t size = (((1 << 15) - decay) << BS_METHOD_TANH_BITS) / ((1 << 15) + decay);
    return bs_i16(value >= 0 ? size : -size);
}

/* Leaves the beat's thresholded transform in `state->bands`, and the beat in `state->clean`. */
static void denoise(bs_state_t *state, uint32_t mark)
{
    int32_t *bands = state->bands;
    for (int k = 0; k < WINDOW; k++)
        bands[k] = state->history[bs_after(mark, k - CENTRE) % BS_METHOD_HISTORY];
    /* The transform is periodic, so the line between the window's ends is taken out first. */
    int32_t first = bands[0], rise = bands[WINDOW - 1] - first;
    for (int k = 0; k < WINDOW; k++)
        bands[k] = (bands[k] - first) * (1 << BS_METHOD_FRACTION_BITS) -
                   ((rise * k) >> (8 - BS_METHOD_FRACTION_BITS));
    bs_decompose(bands, state->spare, WINDOW, BS_METHOD_LEVELS);
    bs_shrink(bands, WINDOW, BS_METHOD_LEVELS, BS_METHOD_THRESHOLD);
    memcpy(state->work, bands, sizeof state->work);
    bs_reconstruct(state->work, state->spare, WINDOW, BS_METHOD_LEVELS);
    for (int k = 0; k < WINDOW; k++)
        state->clean[k] = BS_SATURATE(state->work[k], 1 << 15);
}

/* Where the beat lies furthest on the side away from its R peak. */
static int trough(const int16_t *clean, int start, int stop)
{
    int sign = clean[CENTRE] < 0 ? -1 : 1, lowest = start;
    for (int k = start; k < stop; k++)
        if (sign * clean[k] < sign * clean[lowest])
            lowest = k;
    return lowest;
}

/* Q8 log2 of the variance from `q` to `s` of one level's part of the beat. */
static int16_t detail_power(bs_state_t *state, int level, int q, int s)
{
    for (int k = 0; k < WINDOW; k++)
        state->work[k] = k >= WINDOW >> level && k < WINDOW >> (level - 1) ? state->bands[k] : 0;
    bs_reconstruct(state->work, state->spare, WINDOW, level);
    int64_t count = s - q + 1, total = 0, squares = 0;
    for (int k = q; k <= s; k++) {
        total += state->work[k];
        squares += (int64_t)state->work[k] * state->work[k];
    }
    int64_t variance = (count * squares - total * total) / (count * count);
    return bs_i16(bs_log2(variance < INT32_MAX ? (int32_t)variance : INT32_MAX));
}

const bool bs_samples_every_frame = true;

void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model)
{
    (void)model;
    state->history[core->now % BS_METHOD_HISTORY] = bs_i16(core->leads[0].held);
}

void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot)
{
    (void)model;
    const bs_beat_t *beat = &core->beats[slot];
    int16_t *out = state->measured[slot & 1];
    int32_t mean = bs_mean_so_far(&core->rr);
    state->mean[slot & 1] = bs_i16(mean);
    bs_describe_relative(core, state->usual, beat, out);
    out[BS_METHOD_MEASURE_LOG_PREVIOUS] = bs_log_ratio(beat->previous_rr, mean);
    out[BS_METHOD_MEASURE_LOG_LOCAL] = bs_local_ratio(&core->rr, mean);

    denoise(state, beat->mark);
    const int16_t *clean = state->clean;
    const int first = CENTRE - BS_METHOD_Q_REACH, stop = CENTRE + BS_METHOD_S_REACH + 1;
    int q = trough(clean, first, CENTRE), s = trough(clean, CENTRE + 1, stop);
    out[BS_METHOD_MEASURE_QS_DURATION] = bs_i16(64 * (s - q));
    bs_fit_predictor(&state->predictor, &clean[first], stop - first, BS_METHOD_ORDER);
    for (int k = 0; k < BS_METHOD_ORDER; k++)
        out[BS_METHOD_MEASURE_PREDICTION_0 + k] =
            bs_i16(state->predictor.weights[k] >> (BS_PREDICTOR_BITS - 11));
    bs_power_levels(&clean[CENTRE - BS_TAPER_LENGTH / 2], &out[BS_METHOD_MEASURE_POWER_0]);
    out[BS_METHOD_MEASURE_LOG_DETAIL_4] = detail_power(state, 4, q, s);
    out[BS_METHOD_MEASURE_LOG_DETAIL_5] = detail_power(state, 5, q, s);
}

void bs_decide(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot,
               bool final)
{
    bs_beat_t *beat = &core->beats[slot];
    int16_t *features = core->features, *measures = &features[BS_METHOD_COUNT];
    memcpy(measures, state->measured[slot & 1], sizeof state->measured[0]);
    int32_t following = final ? bs_known_interval(beat->next_rr, 0) : 0;
    features[BS_METHOD_FEATURE_LOG_NEXT] = bs_log_ratio(following, state->mean[slot & 1]);
    features[BS_METHOD_FEATURE_FOLLOWED] = following > 0;
    for (int k = 0; k < BS_METHOD_COUNT; k++) {
        int32_t offset = bs_clamp(measures[k] - model->centre[k], -32767, 32767);
        int32_t scaled = offset * model->scale[k] + (1 << (BS_METHOD_SCALE_BITS - 1));
        features[k] = squash(scaled >> BS_METHOD_SCALE_BITS);
    }
    BS_SCORE_FEATURES(core, &model->svm, following > 0);
    bs_label_by_scores(core, beat, 2);
    beat->label = beat->label ? BS_LABEL_V : BS_LABEL_N;
}
