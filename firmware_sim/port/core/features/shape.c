/* SPDX-License-Identifier: MIT */
#include "shape.h"

#include "segments.h"
#include "../detection/signal_watch.h"
#include "../detection/templates.h"

/* Into `state->wave`. The first beat of a new dominant also stands for its sinus wave. */
static BS_SMALL void read_wave(const bs_core_t *core, bs_morphology_t *state,
                               const bs_candidate_t *found, int index, int first, int last)
{
    uint32_t at = found->dominant.overall > BS_UNIT / 2 ? found->dominant.at : found->at;
    int32_t size = core->bank.templates[found->dominant.slot].size[index];
    bs_sample_wave(core, index, at, size, first, last, state->wave);
    if (!state->sinus_beats)
        bs_blend_wave(state->leads[index].sinus, state->wave, first, last, 0);
}

/* The shift that blends one more into a mean, of which about the last 2^slowest count. */
static BS_SMALL int32_t pace(int32_t beats, int32_t slowest)
{
    return bs_min(bs_top_bit(beats + 1), slowest);
}

/* A distance less its usual value, which a sinus beat then moves. */
static BS_SMALL int16_t unusual(const bs_morphology_t *state, int32_t distance, int16_t *usual)
{
    int32_t excess = state->usual_beats ? distance - *usual : 0;
    if (state->is_sinus && state->sinus_beats)
        bs_follow(usual, distance, pace(state->usual_beats, 4));
    return bs_i16(excess);
}

/* Writes one lead's features, and learns its waves up to the T wave. Until bs_review_shape, the T
 * wave is taken to be as unusual as the ST segment is. */
static BS_SMALL void measure_lead(const bs_core_t *core, bs_morphology_t *state,
                                  const bs_candidate_t *found, int index, int16_t *out)
{
    bs_lead_morphology_t *lead = &state->leads[index];
    BS_KEEP(lead);
    const int16_t *wave = state->wave;
    bs_comparison_t *result = &state->comparison;
    read_wave(core, state, found, index, 0, BS_ST_LAST);
    bs_compare_sizes(wave, lead->sinus, BS_QRS_FIRST, BS_QRS_LAST, result);
    out[BS_SHAPE_QRS_RESIDUAL] = bs_i16(result->residual - result->usual_size);
    out[BS_SHAPE_QRS_SIZE] = bs_i16(result->size - result->usual_size);
    bs_compare(wave, lead->sinus, BS_ST_FIRST, BS_ST_LAST, result);
    int16_t excess = unusual(state, result->residual - 9 * BS_ONE, &lead->usual[BS_USUAL_ST]);
    out[BS_SHAPE_UNUSUAL_T_RESIDUAL] = excess;
    out[BS_SHAPE_T_RESIDUAL] = bs_i16(lead->usual[BS_DISTANCE_T_RESIDUAL] + excess);
    out[BS_SHAPE_T_MISMATCH] = result->mismatch;
    bs_compare(wave, lead->sinus, BS_PQ_FIRST, BS_P_LAST, result);
    out[BS_SHAPE_PQ_MISMATCH] = result->mismatch;
    out[BS_SHAPE_PQ_RESIDUAL] = bs_i16(result->residual - 8 * BS_ONE);
    out[BS_SHAPE_PQ_SIZE] = bs_i16(result->size - result->usual_size);
    bs_compare(wave, lead->sinus, BS_P_FIRST, BS_P_LAST, result);
    int32_t p_residual = result->residual;
    out[BS_SHAPE_P_MISMATCH] = result->mismatch;
    out[BS_SHAPE_P_SIZE] = bs_i16(result->size - result->usual_size);
    int32_t nearby = p_residual - result->usual_size;
    if (state->ectopic_beats)
        bs_compare_sizes(wave, lead->ectopic, BS_P_FIRST, BS_P_LAST, result);
    out[BS_SHAPE_P_LIKE_ECTOPIC] = bs_i16(p_residual - result->residual);
    /* A wider QRS has its centre later, so a P wave that conducted it lies further back. */
    for (int start = 0; state->is_on_time && !state->is_sinus && start < BS_SOUGHT_FIRST + 2;
         start++) {
        if (start == BS_SOUGHT_FIRST)
            continue;
        bs_compare_sizes(&wave[start], &lead->sinus[BS_SOUGHT_FIRST], 0,
                         BS_SOUGHT_LAST - BS_SOUGHT_FIRST, result);
        nearby = bs_min(nearby, result->residual - result->usual_size);
    }
    out[BS_SHAPE_P_NEARBY] = bs_i16(nearby);
    bs_compare(wave, lead->previous, BS_P_FIRST, BS_P_LAST, result);
    out[BS_SHAPE_P_LIKE_PREVIOUS] = result->mismatch;
    bs_compare(wave, lead->previous, BS_QRS_FIRST, BS_QRS_LAST, result);
    out[BS_SHAPE_QRS_LIKE_PREVIOUS] = bs_i16(result->residual - result->size);
    int32_t size =
        found->dominant.size[index] - core->bank.templates[found->dominant.slot].size[index];
    out[BS_SHAPE_SLOPE_SIZE] = BS_SATURATE(size, 2 * BS_ONE);
    out[BS_SHAPE_CLARITY] = core->qualities[index].clarity;
    out[BS_SHAPE_UNUSUAL_P_RESIDUAL] = bs_i16(p_residual - 8 * BS_ONE);
    out[BS_SHAPE_UNUSUAL_SLOPE_MISMATCH] = bs_mismatch(found->dominant.correlation[index]);
    for (int k = 0; k < BS_DISTANCE_COUNT; k++) {
        int16_t *place = &out[BS_SHAPE_UNUSUAL_QRS_RESIDUAL + k];
        if (k != BS_DISTANCE_T_RESIDUAL)
            *place = unusual(state, k < BS_RAW_COUNT ? out[k] : *place, &lead->usual[k]);
    }

    if (state->is_sinus)
        bs_blend_wave(lead->sinus, wave, BS_P_FIRST, BS_T_FIRST - 1, pace(state->sinus_beats, 4));
    if (state->is_ectopic)
        bs_blend_wave(lead->ectopic, wave, BS_P_FIRST, BS_P_LAST, pace(state->ectopic_beats, 3));
    bs_copy(&lead->previous[BS_P_FIRST], &wave[BS_P_FIRST], BS_QRS_LAST + 1 - BS_P_FIRST);
}

/* The mean of the two leads' values, by their weights. */
static int16_t mix_in(const bs_core_t *core, int32_t first, int32_t second)
{
    int32_t weight = core->qualities[BS_LENGTH(core->qualities) - 1].weight;
    return bs_i16(first + (((second - first) * weight) >> 8));
}

/* Q8 log2 of how much a template's slope turns, over how much it rises and falls. */
static BS_FAST int32_t sharpness(const int16_t *shape)
{
    int32_t turn = 1, travel = 1;
#ifdef BS_HAS_ARM_DSP
    turn += bs_abs(shape[1] - shape[0]);
    travel += bs_abs(shape[0]);
    for (const int16_t *point = shape + 1; point != shape + BS_POINTS - 1; point += 2) {
        turn = bs_add_distances(turn, bs_pair(point + 1), bs_pair(point));
        travel = bs_add_distances(travel, bs_pair(point), 0);
    }
#else
    for (int k = 0; k < BS_POINTS - 1; k++) {
        turn += bs_abs(shape[k + 1] - shape[k]);
        travel += bs_abs(shape[k]);
    }
#endif
    return bs_log2(turn) - bs_log2(travel);
}

/* What the beat's template, which has less noise than the beat, says of it. */
static void describe_template(const bs_core_t *core, bs_morphology_t *state,
                              const bs_candidate_t *found, int16_t *out)
{
    const bs_template_t *own = &core->bank.templates[found->slot];
    BS_KEEP(own);
    const bs_template_t *dominant = &core->bank.templates[found->dominant.slot];
    int32_t likeness = 0, least = BS_UNIT, sharp = 0, usual_sharp = 0;
    for (int index = 0; index < BS_LEADS(core); index++) {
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
    bs_follow(p_mismatch, out[BS_SHAPE_P_MISMATCH], bs_min(bs_top_bit(own->beats | 1), 3));
    out[BS_SHAPE_WIDTH] = bs_i16(2 * found->width);
    out[BS_SHAPE_SHARPNESS] = bs_i16(sharp >> 6);
    out[BS_SHAPE_SHARPNESS_CHANGE] = bs_i16((sharp - usual_sharp) >> 6);
    out[BS_SHAPE_TEMPLATE_MISMATCH] = bs_mismatch(likeness >> 8);
    out[BS_SHAPE_WORST_TEMPLATE_MISMATCH] = bs_mismatch(least);
    out[BS_SHAPE_TEMPLATE_TIMING] = bs_i16(4 * own->timing);
    out[BS_SHAPE_TEMPLATE_P_MISMATCH] = *p_mismatch;
    out[BS_SHAPE_IS_DOMINANT] = own == dominant ? BS_ONE : 0;
    out[BS_SHAPE_NEAREST_MISMATCH] = bs_mismatch(found->nearest.overall);
    out[BS_SHAPE_DETECTOR_SCORE] = found->score >> 1;
    out[BS_SHAPE_EXPERIENCE] = bs_experience(state->sinus_beats);
    out[BS_SHAPE_WIDTH_CHANGE] = bs_i16(4 * BS_SATURATE(own->width - dominant->width, BS_ONE));
    out[BS_SHAPE_TEMPLATE_BEATS] = bs_i16(bs_log2(bs_min(own->beats, 64)) >> 1);
    out[BS_SHAPE_TEMPLATE_SHARE] =
        bs_i16(bs_min(bs_log2(own->count) - bs_log2(dominant->count), 0) >> 1);
    out[BS_SHAPE_TEMPLATE_REIGN] = bs_i16(own == dominant ? 0 : 8 * own->reign);
    out[BS_SHAPE_FOLLOWS_OWN] = own != dominant && found->slot == state->last_slot ? BS_ONE : 0;
    state->last_slot = found->slot;
    int32_t seen = bs_elapsed(core->now, found->at) - bs_blind_time(core);
    out[BS_SHAPE_CUT_SHORT] = bs_i16(8 * bs_clamp(BS_ST_TIME - seen, 0, BS_ST_TIME));
}

void bs_begin_shape(const bs_core_t *core, bs_morphology_t *state, const bs_beat_t *beat,
                    int32_t previous, int16_t *out)
{
    const bs_candidate_t *found = &beat->found;
    bool is_dominant = found->slot == found->dominant.slot;
    if (found->dominant.slot != state->dominant || (is_dominant && !found->dominant.overall)) {
        state->dominant = found->dominant.slot;
        state->sinus_beats = state->ectopic_beats = 0;
    }
    int32_t interval = beat->previous_rr > 0 ? bs_log2(beat->previous_rr) : INT16_MAX + 1;
    bool premature = interval - beat->sinus < BS_PREMATURE;
    /* In a mild bigeminy the sinus reference lies between the two intervals. */
    bool hurried = interval - previous < BS_HURRIED && state->usual_beats > 1;
    state->is_on_time = !premature;
    state->is_sinus = is_dominant && !premature && !hurried;
    state->is_ectopic = is_dominant && premature;
    measure_lead(core, state, found, 0, out);
}

void bs_measure_shape(const bs_core_t *core, bs_morphology_t *state, const bs_candidate_t *found,
                      int16_t *out)
{
    const int last = BS_LENGTH(core->qualities) - 1;
    int16_t most_unusual = out[BS_SHAPE_UNUSUAL_SLOPE_MISMATCH];
    if (BS_LEADS(core) == 2) {
        measure_lead(core, state, found, last, state->values);
        int32_t weight = core->qualities[last].weight;
        int16_t other = state->values[BS_SHAPE_UNUSUAL_SLOPE_MISMATCH];
        if (weight > BS_ONE - BS_HEEDED || (weight >= BS_HEEDED && other > most_unusual))
            most_unusual = other;
        for (int k = 0; k < BS_PER_LEAD; k++)
            out[k] = mix_in(core, out[k], state->values[k]);
    }
    out[BS_SHAPE_MOST_UNUSUAL_SLOPE] = most_unusual;
    describe_template(core, state, found, out);
}

static BS_SMALL void count_beat(int16_t *beats, bool counts)
{
    *beats = bs_i16(bs_min(*beats + counts, 255));
}

void bs_review_shape(const bs_core_t *core, bs_morphology_t *state, const bs_candidate_t *found,
                     int16_t *out)
{
    bool is_cut = bs_blind_time(core) > BS_BRIDGED && state->sinus_beats > 0;
    for (int index = 0; !is_cut && index < BS_LEADS(core); index++) {
        bs_lead_morphology_t *lead = &state->leads[index];
        bs_comparison_t *result = &state->comparison;
        read_wave(core, state, found, index, BS_T_FIRST, BS_T_LAST);
        bs_compare(state->wave, lead->sinus, BS_T_FIRST, BS_T_LAST, result);
        int16_t residual = bs_i16(result->residual - 9 * BS_ONE), unlike = result->mismatch;
        int16_t excess = unusual(state, residual, &lead->usual[BS_DISTANCE_T_RESIDUAL]);
        if (index) {
            residual = mix_in(core, out[BS_SHAPE_T_RESIDUAL], residual);
            unlike = mix_in(core, out[BS_SHAPE_T_MISMATCH], unlike);
            excess = mix_in(core, out[BS_SHAPE_UNUSUAL_T_RESIDUAL], excess);
        }
        out[BS_SHAPE_T_RESIDUAL] = residual;
        out[BS_SHAPE_T_MISMATCH] = unlike;
        out[BS_SHAPE_UNUSUAL_T_RESIDUAL] = excess;
        if (state->is_sinus)
            bs_blend_wave(lead->sinus, state->wave, BS_T_FIRST, BS_T_LAST,
                          pace(state->sinus_beats, 4));
    }
    count_beat(&state->usual_beats, state->is_sinus && state->sinus_beats);
    count_beat(&state->sinus_beats, state->is_sinus);
    count_beat(&state->ectopic_beats, state->is_ectopic);
}
