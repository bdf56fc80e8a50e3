#include "shape.h"

#include "segments.h"
#include "templates.h"

/* Fills `state->distances` and `state->values` for one lead, from `state->wave`. */
static BS_SMALL void compare_lead(const bs_core_t *core, bs_morphology_t *state,
                                  const bs_candidate_t *found, int index)
{
    const bs_lead_morphology_t *lead = &state->leads[index];
    const int16_t *wave = state->wave;
    int16_t *distances = state->distances, *out = state->values;
    bs_comparison_t *result = &state->comparison;
    bs_compare(wave, lead->sinus, BS_QRS_FIRST, BS_QRS_LAST, result);
    distances[BS_DISTANCE_QRS_RESIDUAL] = bs_i16(result->residual - result->usual_size);
    out[BS_SHAPE_QRS_SIZE] = bs_i16(result->size - result->usual_size);
    bs_compare(wave, lead->sinus, BS_T_FIRST, BS_T_LAST, result);
    distances[BS_DISTANCE_T_RESIDUAL] = bs_i16(result->residual - 9 * BS_ONE);
    out[BS_SHAPE_T_MISMATCH] = result->mismatch;
    bs_compare(wave, lead->sinus, BS_P_FIRST, BS_P_LAST, result);
    distances[BS_DISTANCE_P_MISMATCH] = result->mismatch;
    distances[BS_DISTANCE_P_RESIDUAL] = bs_i16(result->residual - 8 * BS_ONE);
    out[BS_SHAPE_P_SIZE] = bs_i16(result->size - result->usual_size);
    bs_compare(wave, lead->sinus, BS_PQ_FIRST, BS_P_LAST, result);
    distances[BS_DISTANCE_PQ_MISMATCH] = result->mismatch;
    distances[BS_DISTANCE_PQ_RESIDUAL] = bs_i16(result->residual - 8 * BS_ONE);
    out[BS_SHAPE_PQ_SIZE] = bs_i16(result->size - result->usual_size);
    distances[BS_DISTANCE_SLOPE_MISMATCH] = bs_i16(bs_mismatch(found->dominant.correlation[index]));
    bs_compare(wave, lead->ectopic, BS_P_FIRST, BS_P_LAST, result);
    out[BS_SHAPE_P_LIKE_ECTOPIC] = bs_i16(state->ectopic_beats ? distances[BS_DISTANCE_P_RESIDUAL] +
                                                                     8 * BS_ONE - result->residual
                                                               : 0);
    bs_compare(wave, lead->previous, BS_P_FIRST, BS_P_LAST, result);
    out[BS_SHAPE_P_LIKE_PREVIOUS] = result->mismatch;
    bs_compare(wave, lead->previous, BS_QRS_FIRST, BS_QRS_LAST, result);
    out[BS_SHAPE_QRS_LIKE_PREVIOUS] = bs_i16(result->residual - result->size);
    int32_t size =
        found->dominant.size[index] - core->bank.templates[found->dominant.slot].size[index];
    out[BS_SHAPE_SLOPE_SIZE] = bs_i16(bs_clamp(size, -2 * BS_ONE, 2 * BS_ONE));
    out[BS_SHAPE_CLARITY] = core->qualities[index].clarity;
    for (int k = 0; k < BS_DISTANCE_COUNT; k++) {
        if (k < BS_RAW_COUNT)
            out[k] = distances[k];
        out[BS_SHAPE_UNUSUAL_QRS_RESIDUAL + k] =
            bs_i16(state->usual_beats ? distances[k] - lead->usual[k] : 0);
    }
}

/* Q8 log2 of how much a template's slope turns, over how much it rises and falls. */
static BS_FAST int32_t sharpness(const int16_t *shape)
{
    int32_t turn = 1, travel = 1;
    for (int k = 0; k < BS_POINTS - 1; k++) {
        turn += bs_abs(shape[k + 1] - shape[k]);
        travel += bs_abs(shape[k]);
    }
    return bs_log2(turn) - bs_log2(travel);
}

/* What the beat's template, which has less noise than the beat, says of it. */
static void describe_template(const bs_core_t *core, bs_morphology_t *state,
                              const bs_candidate_t *found, int16_t *out)
{
    const bs_template_t *own = &core->bank.templates[found->slot];
    const bs_template_t *dominant = &core->bank.templates[found->dominant.slot];
    int32_t likeness = 0, least = BS_UNIT, sharp = 0, usual_sharp = 0;
    for (int index = 0; index < core->lead_count; index++) {
        int32_t weight = core->qualities[index].weight;
        int32_t product = bs_dot(own->shape[index], dominant->shape[index], BS_POINTS);
        int32_t correlation = bs_min(product >> 12, BS_UNIT);
        likeness += weight * correlation;
        if (weight >= BS_HEEDED)
            least = bs_min(least, correlation);
        sharp += weight * sharpness(own->shape[index]);
        usual_sharp =
            own == dominant ? sharp : usual_sharp + weight * sharpness(dominant->shape[index]);
    }
    int16_t *p_mismatch = &state->p_mismatch[found->slot];
    *p_mismatch =
        bs_approach(*p_mismatch, out[BS_SHAPE_P_MISMATCH], bs_min(bs_top_bit(own->beats), 3));
    out[BS_SHAPE_WIDTH] = bs_i16(2 * found->width);
    out[BS_SHAPE_SHARPNESS] = bs_i16(sharp >> 6);
    out[BS_SHAPE_SHARPNESS_CHANGE] = bs_i16((sharp - usual_sharp) >> 6);
    out[BS_SHAPE_TEMPLATE_MISMATCH] = bs_i16(bs_mismatch(likeness >> 8));
    out[BS_SHAPE_WORST_TEMPLATE_MISMATCH] = bs_i16(bs_mismatch(least));
    out[BS_SHAPE_TEMPLATE_TIMING] = bs_i16(4 * own->timing);
    out[BS_SHAPE_TEMPLATE_P_MISMATCH] = *p_mismatch;
    out[BS_SHAPE_IS_DOMINANT] = own == dominant ? BS_ONE : 0;
    out[BS_SHAPE_NEAREST_MISMATCH] = bs_i16(bs_mismatch(found->nearest.overall));
    out[BS_SHAPE_DETECTOR_SCORE] = found->score >> 1;
    out[BS_SHAPE_EXPERIENCE] = bs_i16(bs_log2(bs_min(state->sinus_beats, 15) + 1));
}

/* Blends `wave` into a mean of `beats` others, of which about the last 2^slowest count. */
static void learn_wave(int16_t *mean, const int16_t *wave, int count, int32_t beats,
                       int32_t slowest)
{
    bs_blend_wave(mean, wave, count, bs_min(bs_top_bit(beats + 1), slowest));
}

void bs_measure_shape(const bs_core_t *core, bs_morphology_t *state, const bs_beat_t *beat,
                      int16_t *out)
{
    const bs_candidate_t *found = &beat->found;
    if (found->dominant.slot != state->dominant) {
        state->dominant = found->dominant.slot;
        state->sinus_beats = state->ectopic_beats = 0;
    }
    bool is_dominant = found->slot == found->dominant.slot;
    bool premature =
        beat->previous_rr > 0 && bs_log2(beat->previous_rr) - beat->sinus < BS_PREMATURE;
    bool is_sinus = is_dominant && !premature, is_ectopic = is_dominant && premature;
    bool is_usual = is_sinus && state->sinus_beats > 0;
    uint32_t at = found->dominant.overall > BS_UNIT / 2 ? found->dominant.at : found->at;
    for (int k = 0; k < BS_PER_LEAD; k++)
        state->sums[k] = 0;
    int32_t most_unusual = -16 * BS_ONE;
    for (int index = 0; index < core->lead_count; index++) {
        bs_lead_morphology_t *lead = &state->leads[index];
        int32_t weight = core->qualities[index].weight;
        int32_t size = core->bank.templates[found->dominant.slot].size[index];
        bs_sample_wave(&core->leads[index], at, size, state->wave);
        if (!state->sinus_beats)
            bs_blend_wave(lead->sinus, state->wave, BS_WAVE_POINTS, 0);
        compare_lead(core, state, found, index);
        for (int k = 0; k < BS_PER_LEAD; k++)
            state->sums[k] += weight * state->values[k];
        if (weight >= BS_HEEDED)
            most_unusual = bs_max(most_unusual, state->values[BS_SHAPE_UNUSUAL_SLOPE_MISMATCH]);
        if (is_sinus)
            learn_wave(lead->sinus, state->wave, BS_WAVE_POINTS, state->sinus_beats, 4);
        if (is_usual)
            learn_wave(lead->usual, state->distances, BS_DISTANCE_COUNT, state->usual_beats, 4);
        if (is_ectopic)
            learn_wave(lead->ectopic, state->wave, BS_LENGTH(lead->ectopic), state->ectopic_beats,
                       3);
        bs_blend_wave(lead->previous, state->wave, BS_LENGTH(lead->previous), 0);
    }
    for (int k = 0; k < BS_PER_LEAD; k++)
        out[k] = bs_i16(state->sums[k] >> 8);
    out[BS_SHAPE_MOST_UNUSUAL_SLOPE] = bs_i16(most_unusual);
    describe_template(core, state, found, out);
    state->sinus_beats = bs_i16(bs_min(state->sinus_beats + is_sinus, 255));
    state->usual_beats = bs_i16(bs_min(state->usual_beats + is_usual, 255));
    state->ectopic_beats = bs_i16(bs_min(state->ectopic_beats + is_ectopic, 255));
}
