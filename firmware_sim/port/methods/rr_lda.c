/* SPDX-License-Identifier: MIT */
/* RR intervals, wavelet and linear-prediction features, and LDA: N, S or V. */
#include "method.h"

#include <string.h>

#include "../core/conditioning/clean_history.h"
#include "../core/arithmetic/decision.h"
#include "../core/features/levinson.h"
#include "../core/arithmetic/linear.h"
#include "../core/features/relative.h"
#include "../core/detection/rr_tracker.h"
#include "../core/features/spline_wavelet.h"

/* In samples, over the mean in Q9, and as a log ratio. */
static void describe_interval(int32_t interval, int32_t mean, int16_t *out)
{
    out[BS_METHOD_FORM_RAW] = bs_i16(interval);
    out[BS_METHOD_FORM_NORMALISED] =
        bs_i16(bs_min((bs_known_interval(interval, mean) << 9) / mean, BS_FEATURE_LIMIT));
    out[BS_METHOD_FORM_LOG] = bs_log_ratio(interval, mean);
}

static void describe_lead(bs_state_t *state, const int16_t *history, uint32_t mark, int16_t *out)
{
    uint32_t start = mark - BS_METHOD_BEFORE;
    for (int k = 0; k < BS_LENGTH(state->work); k++)
        state->work[k] = history[bs_after(start, k - BS_METHOD_MARGIN) % BS_HISTORY];
    int count = bs_spline_transform(state->work, BS_LENGTH(state->work), BS_METHOD_SCALE);
    bs_lags_t lags = bs_autocorrelation_shape(state->work, count, state->window);
    out[BS_METHOD_LEAD_WAVELET_CROSSING] = bs_i16(32 * lags.crossing);
    out[BS_METHOD_LEAD_WAVELET_EXTREME] = bs_i16(32 * lags.extreme);

    bs_copy_window(history, BS_HISTORY, start, BS_METHOD_WINDOW, state->window);
    bs_fit_predictor(&state->predictor, state->window, BS_METHOD_WINDOW, 2);
    int32_t first = state->predictor.weights[0], second = state->predictor.weights[1];
    out[BS_METHOD_LEAD_PREDICTION_FIRST] = bs_i16(first >> (BS_PREDICTOR_BITS - 10));
    /* The weights sum to nearly 1, so what they lack of it is kept, and more finely. */
    int32_t rest = ((1 << BS_PREDICTOR_BITS) - first - second) >> (BS_PREDICTOR_BITS - 14);
    out[BS_METHOD_LEAD_PREDICTION_REST] =
        bs_i16(bs_clamp(rest, -BS_FEATURE_LIMIT, BS_FEATURE_LIMIT));
}

const bool bs_samples_every_frame = true;

void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model)
{
    (void)model;
    bs_level_leads(core, state->leads);
}

void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot)
{
    (void)model;
    const bs_beat_t *beat = &core->beats[slot];
    int16_t *out = state->measured[slot & 1];
    int32_t mean = bs_mean_so_far(&core->rr);
    state->mean[slot & 1] = bs_i16(mean);
    bs_describe_relative(core, state->usual, beat, out);
    for (int index = 0; index < BS_LEADS(core); index++)
        describe_lead(state, state->leads[index].history, beat->mark,
                      &out[BS_METHOD_FEATURE_WAVELET_CROSSING_1 + index * BS_METHOD_LEAD_WIDTH]);
    describe_interval(bs_known_interval(beat->previous_rr, mean), mean,
                      &out[BS_METHOD_FEATURE_RAW_PREVIOUS]);
    describe_interval(core->rr.minute >> 8, mean, &out[BS_METHOD_FEATURE_RAW_MINUTE]);
    describe_interval(core->rr.twenty_minutes >> 16, mean,
                      &out[BS_METHOD_FEATURE_RAW_TWENTY_MINUTES]);
}

/* Without a next interval, at a gap or the end of the input, the early label stands. */
void bs_decide(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot,
               bool final)
{
    bs_beat_t *beat = &core->beats[slot];
    memcpy(core->features, state->measured[slot & 1], sizeof state->measured[0]);
    int32_t following = final ? bs_known_interval(beat->next_rr, 0) : 0;
    describe_interval(following, state->mean[slot & 1],
                      &core->features[BS_METHOD_FEATURE_RAW_NEXT]);
    int which = 2 * (BS_LEADS(core) - 1) + (following > 0);
    BS_SCORE_FEATURES(core, model, which);
    bs_label_by_scores(core, beat, BS_METHOD_CLASSES);
}
