/* SPDX-License-Identifier: MIT */
#include "intervals.h"

#include "../arithmetic/layers.h"

/* A signed logarithm of a Q8 log2 ratio: 0.5 at 2%, 1 at 7%, 2 at 38%, and under 4. */
static int16_t stretch_small(int32_t change)
{
    int32_t size = (bs_log2(bs_abs(change) + 8) - 3 * BS_ONE) >> 1;
    return bs_i16(change >= 0 ? size : -size);
}

/* Writes PULSE to `out`, and notes the interval. The mean stands in for an unknown one, 0. */
static BS_SMALL void describe_interval(bs_intervals_t *state, int32_t samples, bool odd,
                                       int16_t *out)
{
    int16_t *past = state->past, length = state->mean;
    if (samples > 0) {
        int32_t within = bs_clamp(samples, BS_BRIEFEST_INTERVAL, BS_SLOWEST_INTERVAL);
        length = bs_i16(bs_log2(within) - BS_USUAL_LENGTH);
    }
    int32_t nearest = 6 * BS_ONE;
    for (int k = 0; k < BS_PAST_INTERVALS; k++) {
        if (!state->known)
            past[k] = state->mean = length;
        nearest = bs_min(nearest, bs_abs(length - past[k]));
    }
    out[BS_PULSE_OVER_LAST] = bs_i16(length - past[0]);
    out[BS_PULSE_OVER_SECOND_LAST] = bs_i16(length - past[1]);
    out[BS_PULSE_OVER_THIRD_LAST] = bs_i16(length - past[2]);
    out[BS_PULSE_OVER_MEAN] = bs_i16(length - state->mean);
    out[BS_PULSE_OFF_LAST] = bs_i16(bs_abs(length - past[0]));
    out[BS_PULSE_OFF_SECOND_LAST] = bs_i16(bs_abs(length - past[1]));
    out[BS_PULSE_OFF_NEAREST] = bs_i16(nearest);
    out[BS_PULSE_LAST_STEP] = bs_i16(past[0] - past[1]);
    out[BS_PULSE_LAST_OVER_MEAN] = bs_i16(past[0] - state->mean);
    out[BS_PULSE_PAIR_OVER_MEAN] = bs_i16(((length + past[0]) >> 1) - state->mean);
    for (int k = 0; k < BS_PULSE_LENGTH; k++)
        out[k] = stretch_small(samples > 0 ? out[k] : 0);
    out[BS_PULSE_LENGTH] = bs_i16(2 * length);
    out[BS_PULSE_SCATTER] = bs_i16(2 * state->scatter);
    out[BS_PULSE_INEXPERIENCE] = bs_i16((2 * BS_ONE) >> (state->known >> 1));
    out[BS_PULSE_UNKNOWN] = bs_i16(2 * BS_ONE * (samples <= 0));
    out[BS_PULSE_ODD] = bs_i16(2 * BS_ONE * odd);
    out[BS_PULSE_LAST_ODD] = bs_i16(2 * BS_ONE * state->odd);
    state->odd = odd;
    if (samples > 0) {
        state->known = (int8_t)bs_min(state->known + 1, 15);
        int32_t pace = bs_top_bit(state->known);
        bs_follow(&state->mean, length, pace);
        bs_follow(&state->scatter, out[BS_PULSE_OFF_NEAREST], pace);
        for (int k = BS_PAST_INTERVALS - 1; k > 0; k--)
            past[k] = past[k - 1];
        past[0] = length;
    }
}

/* Steps the network on the PULSE with which `scratch` begins. */
static void step_intervals(bs_intervals_t *state, const bs_interval_model_t *model,
                           int16_t *scratch)
{
    int16_t *sensed = scratch + BS_PULSE_COUNT, *updates = scratch + BS_UPDATES_AT;
    bs_apply_layer(&model->sense, scratch, sensed, 0, BS_FEATURE_LIMIT - 1);
    for (int k = 0; k < BS_MEMORY_UNITS; k++)
        scratch[BS_MEMORY_AT + k] = bs_i16(state->memory[k] >> 4);
    bs_apply_layer(&model->remember, sensed, updates, -BS_ONE, BS_ONE);
    for (int k = 0; k < BS_MEMORY_UNITS; k++) {
        int32_t gate = BS_GATE_MIDDLE + ((BS_GATE_SLOPE * updates[k]) >> 8);
        int32_t change = 16 * updates[BS_MEMORY_UNITS + k] - state->memory[k];
        state->memory[k] = bs_i16(state->memory[k] + ((gate * gate * change + (1 << 15)) >> 16));
        scratch[BS_MEMORY_AT + k] = bs_i16(state->memory[k] >> 4);
    }
    bs_apply_layer(&model->judge, sensed, scratch, 0, BS_FEATURE_LIMIT - 1);
    bs_apply_layer(&model->odds, scratch, updates, -BS_TIMING_ODDS_LIMIT, BS_TIMING_ODDS_LIMIT);
    state->af_odds = updates[BS_TIMING_ODDS_AF];
    state->s_odds = updates[BS_TIMING_ODDS_S];
    state->previous_s_odds = updates[BS_TIMING_ODDS_PREVIOUS_S];
}

BS_SMALL void bs_follow_intervals(bs_core_t *core, const bs_interval_model_t *model,
                                  const bs_beat_t *beat)
{
    const bs_fit_t *fit = &beat->found.dominant;
    bool odd = beat->found.slot != fit->slot && fit->overall < BS_ODD_CORRELATION;
    describe_interval(&core->intervals, beat->previous_rr, odd, core->features);
    step_intervals(&core->intervals, model, core->features);
}
