/* The default method: each beat against the patient's own dominant beat and sinus rhythm. */
#include "method.h"

#include "../core/decision.h"
#include "../core/layers.h"
#include "../core/shape.h"
#include "../core/timing.h"

void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model)
{
    (void)core, (void)state, (void)model; /* the engine's own trace is all this method reads */
}

BS_SMALL void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot)
{
    (void)model;
    const bs_beat_t *beat = &core->beats[slot];
    int16_t *features = state->measured[slot & 1];
    bs_measure_shape(core, &state->morphology, beat, features);
    bs_measure_timing(core, &state->rhythm, beat, features, &features[BS_METHOD_SHAPE_COUNT]);
    bool in_unlike_run = state->rhythm.run_length > 0 && !features[BS_SHAPE_IS_DOMINANT];
    features[BS_METHOD_CONTINUES_V_RUN] = in_unlike_run ? BS_ONE : 0;
}

/* Without a next interval, at a gap or the end of the input, the early label stands. */
BS_SMALL void bs_decide(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot,
                        bool final)
{
    bs_beat_t *beat = &core->beats[slot];
    const int16_t *own = state->measured[slot & 1];
    for (int k = 0; k < BS_METHOD_EARLY_COUNT; k++)
        core->features[k] = own[k];
    if (state->v_template != beat->found.slot + 1)
        core->features[BS_METHOD_CONTINUES_V_RUN] = 0;
    if (final) {
        bool followed = core->measured != core->announced;
        bs_describe_next(beat, &own[BS_METHOD_SHAPE_COUNT], state->measured[(slot + followed) & 1],
                         &core->features[BS_METHOD_EARLY_COUNT]);
    }
    if (final && beat->next_rr)
        BS_DISCRIMINATE_HINGED(model->final, core->features, core->scores);
    else
        BS_DISCRIMINATE_HINGED(model->early, core->features, core->scores);
    bs_label_by_scores(core, beat, BS_METHOD_CLASSES);
    if (final)
        state->v_template = bs_i16(beat->label == BS_LABEL_V ? beat->found.slot + 1 : 0);
}
