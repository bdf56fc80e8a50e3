/* SPDX-License-Identifier: MIT */
/* The ECG sampled at fixed times and between its wave boundaries, and LDA: all five classes.
 *
 * Each lead switches among three discriminants by what could be measured, and the leads' posteriors
 * are multiplied. */
#include "method.h"

#include <string.h>

#include "../core/conditioning/clean_history.h"
#include "../core/arithmetic/decision.h"
#include "../core/features/delineator.h"
#include "../core/arithmetic/linear.h"
#include "../core/features/relative.h"
#include "../core/detection/rr_tracker.h"

/* Writes evenly spaced amplitudes, in quarter counts. */
static void sample_span(const int16_t *window, int first, int last, int points, int16_t *out)
{
    for (int k = 0; k < points; k++) {
        int time = first + (k * (last - first) + (points - 1) / 2) / (points - 1);
        out[k] = bs_i16(
            bs_clamp(4 * window[BS_DELINEATED_BEFORE + time], -BS_FEATURE_LIMIT, BS_FEATURE_LIMIT));
    }
}

/* Writes what can be measured of LEAD in `state->window`; returns the mode. */
static int16_t describe_lead(bs_state_t *state, int32_t rr, int16_t *out)
{
    const int16_t *window = state->window;
    bs_boundaries_t *waves = &state->waves;
    sample_span(window, -BS_METHOD_FIXED_BEFORE, BS_METHOD_FIXED_AFTER, BS_METHOD_FIXED_POINTS,
                &out[BS_METHOD_LEAD_FIXED_0]);
    if (!bs_delineate(waves, window, state->slopes, rr))
        return BS_METHOD_FIXED;
    out[BS_METHOD_LEAD_SEGMENTED_QRS_DURATION] =
        bs_i16(16 * (waves->qrs_offset - waves->qrs_onset));
    out[BS_METHOD_LEAD_SEGMENTED_T_DURATION] = bs_i16(16 * (waves->t_offset - waves->qrs_offset));
    if (waves->p_onset < 0) {
        out[BS_METHOD_LEAD_SEGMENTED_HAS_P] = BS_ONE;
        sample_span(window, waves->p_onset, waves->p_offset, BS_METHOD_P_POINTS,
                    &out[BS_METHOD_LEAD_SEGMENTED_P_0]);
    }
    sample_span(window, waves->qrs_onset, waves->qrs_offset, BS_METHOD_QRS_POINTS,
                &out[BS_METHOD_LEAD_SEGMENTED_QRS_0]);
    sample_span(window, waves->qrs_offset, waves->t_offset, BS_METHOD_T_POINTS,
                &out[BS_METHOD_LEAD_SEGMENTED_T_0]);
    return BS_METHOD_SEGMENTED;
}

const bool bs_samples_every_frame = true;

void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model)
{
    (void)model;
    bs_level_leads(core, state->leads);
    for (int index = 0; index < BS_LEADS(core); index++) {
        bool lost = core->leads[index].lost > BS_BRIDGED;
        state->unbroken[index] = bs_i16(lost ? 0 : bs_min(state->unbroken[index] + 1, INT16_MAX));
    }
}

void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot)
{
    (void)model;
    const bs_beat_t *beat = &core->beats[slot];
    int16_t *out = state->measured[slot & 1];
    int32_t mean = bs_mean_so_far(&core->rr);
    state->mean[slot & 1] = bs_i16(mean);
    memset(out, 0, sizeof state->measured[0]);
    bs_describe_relative(core, state->usual, beat, out);
    out[BS_METHOD_FEATURE_LOG_PREVIOUS] = bs_log_ratio(beat->previous_rr, mean);
    out[BS_METHOD_FEATURE_LOG_LOCAL] = bs_local_ratio(&core->rr, mean);
    for (int index = 0; index < BS_LEADS(core); index++) {
        if (state->unbroken[index] - BS_METHOD_FIXED_BEFORE < bs_elapsed(core->now, beat->mark))
            continue;
        bs_copy_window(state->leads[index].history, BS_HISTORY, beat->mark - BS_DELINEATED_BEFORE,
                       BS_DELINEATED, state->window);
        int16_t *own = &out[BS_METHOD_FEATURE_MODE_1 + index * BS_METHOD_LEAD_WIDTH];
        own[BS_METHOD_LEAD_MODE] = describe_lead(state, bs_exp2(beat->median), own);
    }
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
    for (int index = 0; index < BS_LEADS(core); index++) {
        int mode = features[BS_METHOD_FEATURE_MODE_1 + index * BS_METHOD_LEAD_WIDTH];
        int which = 2 * (index * BS_METHOD_MODES + mode) + (following > 0);
        BS_SCORE_FEATURES(core, model, which);
        for (int k = 0; k < BS_METHOD_CLASSES; k++) {
            core->scores[k] += index ? state->totals[k] : 0;
            state->totals[k] = core->scores[k];
        }
    }
    bs_label_by_scores(core, beat, BS_METHOD_CLASSES);
}
