/* The default method: each beat against the patient's own dominant beat and sinus rhythm. */
#include "method.h"

#include <string.h>

#include "../core/decision.h"
#include "../core/dominance.h"
#include "../core/layers.h"
#include "../core/shape.h"
#include "../core/timing.h"

void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model)
{
    (void)core, (void)state, (void)model; /* the engine's own trace is all this method reads */
}

BS_SMALL void bs_prepare(bs_core_t *core, bs_state_t *state, int slot)
{
    bs_begin_shape(core, &state->morphology, &core->beats[slot], state->measured[slot & 1]);
}

BS_SMALL void bs_review(bs_core_t *core, bs_state_t *state, int slot)
{
    bs_review_shape(core, &state->morphology, &core->beats[slot].found, state->measured[slot & 1]);
}

BS_SMALL void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot)
{
    (void)model;
    const bs_beat_t *beat = &core->beats[slot];
    int16_t *features = state->measured[slot & 1];
    bs_measure_shape(core, &state->morphology, &beat->found, features);
    bs_measure_timing(core, &state->rhythm, beat, features, &features[BS_SHAPE_COUNT]);
}

static BS_SMALL bool fits_s_run(const bs_state_t *state, const bs_beat_t *beat,
                                const int16_t *timing)
{
    if (beat->previous_rr <= 0 || beat->previous_rr >= BS_TACHYCARDIA)
        return false;
    if (!state->s_run)
        return timing[BS_TIMING_OVER_SINUS] <= BS_METHOD_ABRUPT;
    return bs_abs(timing[BS_TIMING_INTERVAL] - state->s_interval) <= BS_METHOD_SAME_RATE;
}

static void remember_label(bs_core_t *core, bs_state_t *state, const bs_beat_t *beat,
                           const int16_t *timing)
{
    state->last_template = bs_i16(beat->found.slot + 1);
    state->v_template = beat->label == BS_LABEL_V ? state->last_template : 0;
    bs_heed_label(core, beat);
    if (beat->label != BS_LABEL_S || !fits_s_run(state, beat, timing)) {
        state->s_run = bs_i16(bs_max(state->s_run - 3, 0));
        return;
    }
    if (state->s_run < BS_METHOD_SUSTAINED / 2)
        state->s_interval = timing[BS_TIMING_INTERVAL];
    state->s_run = bs_i16(bs_min(state->s_run + 1, 2 * BS_METHOD_SUSTAINED));
}

/* Writes CONTEXT to `out`. The rhythms are large, so that a weight of 1 settles a label. */
static void describe_context(const bs_core_t *core, const bs_state_t *state, const bs_beat_t *beat,
                             const int16_t *own, int16_t *out)
{
    bool is_other = !own[BS_SHAPE_IS_DOMINANT];
    bool in_run = is_other && own[BS_SHAPE_COUNT + BS_TIMING_RUN_LENGTH] > 0;
    int32_t number = beat->found.slot + 1;
    bool in_vt = core->vt.present && beat->previous_rr > 0 && beat->previous_rr < BS_TACHYCARDIA;
    out[BS_METHOD_CONTEXT_CONTINUES_V_RUN] = in_run && state->v_template == number ? BS_ONE : 0;
    bool sustained =
        state->s_run >= BS_METHOD_SUSTAINED && fits_s_run(state, beat, &own[BS_SHAPE_COUNT]);
    out[BS_METHOD_CONTEXT_CONTINUES_S_RUN] = sustained ? 7 * BS_ONE : 0;
    out[BS_METHOD_CONTEXT_IN_AF] = core->af.present ? 15 * BS_ONE : 0;
    out[BS_METHOD_CONTEXT_IN_VT] = in_vt ? 12 * BS_ONE : 0;
    out[BS_METHOD_CONTEXT_FOLLOWS_OWN] = is_other && state->last_template == number ? BS_ONE : 0;
    out[BS_METHOD_CONTEXT_REIGN] =
        bs_i16(is_other ? 8 * core->bank.templates[number - 1].reign : 0);
}

/* Without a next interval, at a gap or the end of the input, the early discriminant decides. */
BS_SMALL void bs_decide(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot,
                        bool final)
{
    bs_beat_t *beat = &core->beats[slot];
    const int16_t *own = state->measured[slot & 1];
    int16_t *features = core->features;
    memcpy(features, own, sizeof state->measured[0]);
    describe_context(core, state, beat, own, &features[BS_METHOD_MEASURED_COUNT]);
    if (final && beat->next_rr) {
        const int16_t *following =
            state->measured[(slot + (core->measured != core->announced)) & 1];
        bs_describe_next(core, beat, own, following, &features[BS_METHOD_EARLY_COUNT]);
        BS_DISCRIMINATE_HINGED(model->final, features, core->scores);
    } else {
        BS_DISCRIMINATE_HINGED(model->early, features, core->scores);
    }
    bs_label_by_scores(core, beat, BS_METHOD_CLASSES);
    if (state->morphology.usual_beats < BS_METHOD_KNOWN && beat->label != BS_LABEL_N)
        beat->label = BS_LABEL_Q;
    if (final)
        remember_label(core, state, beat, &own[BS_SHAPE_COUNT]);
}
