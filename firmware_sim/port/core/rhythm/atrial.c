/* SPDX-License-Identifier: MIT */
#include "atrial.h"

#include "atrial_verdict.h"
#include "../arithmetic/layers.h"
#include "../features/segments.h"

/* Writes the P wave's part of ATRIA, weighted over the leads, and learns from it. */
static void describe_p_wave(bs_core_t *core, const bs_fit_t *fit, int16_t *out)
{
    bs_atrial_t *state = &core->atrial;
    bs_comparison_t *result = &state->comparison;
    int16_t *wave = out + BS_ATRIA_COUNT, *slopes = wave + BS_ATRIAL_FIRST;
    state->conducted = (int8_t)bs_min(state->conducted + 1, 15);
    int32_t mismatch = 0, residual = 0, size = 0, pace = bs_top_bit(state->conducted);
    for (int index = 0; index < BS_LEADS(core); index++) {
        int32_t scale = core->bank.templates[fit->slot].size[index];
        int32_t weight = core->qualities[index].weight;
        bs_sample_wave(core, index, fit->at, scale, BS_ATRIAL_FIRST,
                       BS_ATRIAL_FIRST + BS_ATRIAL_SLOPES, wave);
        for (int k = 0; k < BS_ATRIAL_SLOPES; k++)
            slopes[k] = bs_i16(BS_SATURATE(slopes[k + 1] - slopes[k], BS_WAVE_LIMIT / 2) * 2);
        bs_compare(slopes, state->shape[index], 0, BS_ATRIAL_SLOPES - 1, result);
        bs_blend_wave(state->shape[index], slopes, 0, BS_ATRIAL_SLOPES - 1, pace);
        mismatch += weight * result->mismatch;
        residual += weight * (result->residual - BS_ATRIAL_LEVEL);
        size += weight * (result->usual_size - BS_ATRIAL_LEVEL);
    }
    if (state->conducted > 1) {
        out[BS_ATRIA_P_MISMATCH] = bs_i16(mismatch >> 8);
        out[BS_ATRIA_P_RESIDUAL] = bs_i16(residual >> 8);
        out[BS_ATRIA_P_SIZE] = bs_i16(size >> 8);
    }
}

/* Writes ATRIA to `out`. The means stand in for the P wave of a beat that looks odd. */
static void describe_atria(bs_core_t *core, const bs_beat_t *beat, int16_t *out)
{
    bs_atrial_t *state = &core->atrial;
    const bs_intervals_t *intervals = &core->intervals;
    state->beats = (int8_t)bs_min(state->beats + 1, 15);
    for (int k = 0; k < BS_AVERAGED_COUNT; k++)
        out[k] = state->means[k];
    out[BS_ATRIA_AF_ODDS] = intervals->af_odds;
    out[BS_ATRIA_S_ODDS] = intervals->s_odds;
    out[BS_ATRIA_ODD] = bs_i16(4 * BS_ONE * intervals->odd);
    if (!intervals->odd)
        describe_p_wave(core, &beat->found.dominant, out);
    for (int k = 0; k < BS_AVERAGED_COUNT; k++) {
        int32_t count = k < BS_ATRIA_P_MISMATCH ? state->beats : bs_max(state->conducted - 1, 1);
        bs_follow(&state->means[k], out[k], bs_top_bit(count));
        out[BS_AVERAGED_COUNT + k] = state->means[k];
    }
    int32_t clarity = 0;
    for (int index = 0; index < BS_LEADS(core); index++)
        clarity += core->qualities[index].weight * core->qualities[index].clarity;
    out[BS_ATRIA_INTERVAL] = bs_i16(2 * intervals->past[0]);
    out[BS_ATRIA_MEAN_INTERVAL] = bs_i16(2 * intervals->mean);
    out[BS_ATRIA_SCATTER] = bs_i16(2 * intervals->scatter);
    out[BS_ATRIA_CLARITY] = bs_i16(clarity >> 8);
    out[BS_ATRIA_USUAL_SCORE] = bs_i16(core->detector.usual_score >> 1);
    out[BS_ATRIA_USUAL_MISMATCH] = bs_i16(bs_log2(core->bank.mismatch + 16) - 8 * BS_ONE);
    out[BS_ATRIA_EXPERIENCE] = bs_i16(bs_log2(state->beats));
}

BS_SMALL void bs_follow_atria(bs_core_t *core, const bs_atrial_model_t *model,
                              const bs_beat_t *beat)
{
    bs_atrial_t *state = &core->atrial;
    if (bs_pass_time(&state->verdict, &core->af, beat->mark))
        state->beats = state->conducted = 0;
    describe_atria(core, beat, core->features);
    bs_run_network(&model->odds, core->features, core->scores);
    bs_weigh_odds(&state->verdict, &core->af, core->scores[0], model->opening_odds);
}
