#include "morphology.h"

#include "templates.h"
#include "waves.h"

/* Fills `state->values` with one lead's features, from `state->wave`. */
static BS_SMALL void compare_lead(const bs_core_t *core, bs_morphology_t *state,
                                  const bs_candidate_t *found, int index)
{
    const bs_lead_morphology_t *lead = &state->leads[index];
    const int16_t *wave = state->wave;
    int16_t *out = state->values, *plain = &out[2 * BS_TRACKED_COUNT];
    bs_comparison_t *result = &state->comparison;
    out[0] = bs_i16(bs_mismatch(found->dominant.correlation[index]));
    bs_compare(wave, lead->sinus, BS_QRS_FIRST, BS_QRS_LAST, result);
    out[1] = result->mismatch;
    out[2] = bs_i16(result->residual - result->usual_size);
    plain[0] = bs_i16(result->size - result->usual_size);
    bs_compare(wave, lead->sinus, BS_T_FIRST, BS_T_LAST, result);
    out[3] = bs_i16(result->residual - 9 * BS_ONE);
    plain[1] = result->mismatch;
    plain[2] = bs_i16(result->size - result->usual_size);
    bs_compare(wave, lead->sinus, BS_P_FIRST, BS_P_LAST, result);
    out[4] = result->mismatch;
    out[5] = bs_i16(result->residual - 8 * BS_ONE);
    plain[3] = bs_i16(result->size - result->usual_size);
    plain[4] = bs_i16(result->usual_size - 8 * BS_ONE);
    int32_t from_sinus = result->residual;
    bs_compare(wave, lead->sinus, BS_PQ_FIRST, BS_P_LAST, result);
    out[6] = result->mismatch;
    out[7] = bs_i16(result->residual - 8 * BS_ONE);
    plain[5] = bs_i16(result->size - result->usual_size);
    bs_compare(wave, lead->ectopic, BS_P_FIRST, BS_P_LAST, result);
    plain[6] = bs_i16(state->ectopic_beats ? from_sinus - result->residual : 0);
    bs_compare(wave, lead->previous, BS_P_FIRST, BS_P_LAST, result);
    plain[7] = result->mismatch;
    bs_compare(wave, lead->previous, BS_QRS_FIRST, BS_QRS_LAST, result);
    plain[8] = bs_i16(result->residual - result->size);
    int32_t size =
        found->dominant.size[index] - core->bank.templates[found->dominant.slot].size[index];
    plain[9] = bs_i16(bs_clamp(size, -2 * BS_ONE, 2 * BS_ONE));
    plain[10] = bs_i16(bs_log2(bs_min(bs_abs(size), 2 * BS_ONE) + 16) - 6 * BS_ONE);
    plain[11] = core->qualities[index].clarity;
    for (int k = 0; k < BS_TRACKED_COUNT; k++)
        out[BS_TRACKED_COUNT + k] = bs_i16(out[k] - lead->usual[k]);
}

static void describe_template(const bs_core_t *core, bs_morphology_t *state,
                              const bs_candidate_t *found, int16_t *features)
{
    const bs_template_t *own = &core->bank.templates[found->slot];
    const bs_template_t *dominant = &core->bank.templates[found->dominant.slot];
    int32_t likeness = 0;
    for (int index = 0; index < core->lead_count; index++) {
        int32_t product = bs_dot(own->shape[index], dominant->shape[index], BS_POINTS) >> 12;
        likeness += core->qualities[index].weight * bs_min(product, BS_UNIT);
    }
    int16_t *p_mismatch = &state->p_mismatch[found->slot];
    *p_mismatch =
        bs_approach(*p_mismatch, features[BS_P_MISMATCH], bs_min(bs_top_bit(own->beats), 3));
    int16_t *out = &features[BS_LEAD_COUNT + 2];
    out[0] = bs_i16(2 * found->width);
    out[1] = bs_i16(2 * (found->width - dominant->width));
    out[2] = bs_i16(2 * (own->width - dominant->width));
    out[3] = bs_i16(bs_mismatch(likeness >> 8));
    out[4] =
        bs_i16(bs_log2(own->count + BS_BEAT_WEIGHT) - bs_log2(dominant->count + BS_BEAT_WEIGHT));
    out[5] = bs_i16(4 * own->timing);
    out[6] = *p_mismatch;
    out[7] = own == dominant ? BS_ONE : 0;
    out[8] = bs_i16(bs_mismatch(found->nearest.overall));
    out[9] = found->score >> 1;
    out[10] = core->detector.usual_score >> 1;
    out[11] = bs_i16(bs_log2(bs_min(state->sinus_beats, 15) + 1));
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
    uint32_t at = found->dominant.overall > BS_UNIT / 2 ? found->dominant.at : found->at;
    for (int k = 0; k < BS_LEAD_COUNT; k++)
        state->sums[k] = 0;
    int32_t least = 16 * BS_ONE, most = -16 * BS_ONE;
    for (int index = 0; index < core->lead_count; index++) {
        bs_lead_morphology_t *lead = &state->leads[index];
        int32_t weight = core->qualities[index].weight;
        int32_t size = core->bank.templates[found->dominant.slot].size[index];
        bs_sample_wave(&core->leads[index], at, size, state->wave);
        if (!state->sinus_beats)
            bs_blend_wave(lead->sinus, state->wave, BS_WAVE_POINTS, 0);
        compare_lead(core, state, found, index);
        for (int k = 0; k < BS_LEAD_COUNT; k++)
            state->sums[k] += weight * state->values[k];
        if (weight >= BS_ONE / 8) {
            least = bs_min(least, state->values[BS_UNUSUAL_SLOPE]);
            most = bs_max(most, state->values[BS_UNUSUAL_SLOPE]);
        }
        if (is_sinus) {
            bs_blend_wave(lead->sinus, state->wave, BS_WAVE_POINTS,
                          bs_min(bs_top_bit(state->sinus_beats + 1), 4));
            bs_blend_wave(lead->usual, state->values, BS_TRACKED_COUNT,
                          bs_min(bs_top_bit(bs_max(state->sinus_beats, 1)), 4));
        }
        if (is_ectopic)
            bs_blend_wave(lead->ectopic, state->wave, BS_WAVE_POINTS,
                          bs_min(bs_top_bit(state->ectopic_beats + 1), 3));
        bs_blend_wave(lead->previous, state->wave, BS_WAVE_POINTS, 0);
    }
    for (int k = 0; k < BS_LEAD_COUNT; k++)
        out[k] = bs_i16(state->sums[k] >> 8);
    out[BS_LEAD_COUNT] = bs_i16(least);
    out[BS_LEAD_COUNT + 1] = bs_i16(most);
    describe_template(core, state, found, out);
    state->sinus_beats = bs_i16(bs_min(state->sinus_beats + is_sinus, 255));
    state->ectopic_beats = bs_i16(bs_min(state->ectopic_beats + is_ectopic, 255));
}
