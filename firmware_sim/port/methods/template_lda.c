/* SPDX-License-Identifier: MIT */
/* The default method: each beat against the patient's own dominant beat and sinus rhythm. */
#include "method.h"

#include "../core/arithmetic/decision.h"
#include "../core/arithmetic/layers.h"
#include "../core/features/recall.h"
#include "../core/features/shape.h"
#include "../core/features/timing.h"

const bool bs_samples_every_frame = false;

void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model)
{
    (void)core, (void)state, (void)model; /* the engine's own trace is all this method reads */
}

BS_SMALL void bs_prepare(bs_core_t *core, bs_state_t *state, int slot)
{
    bs_begin_shape(core, &state->morphology, &core->beats[slot], state->rhythm.previous,
                   state->measured[slot & 1]);
}

BS_SMALL void bs_review(bs_core_t *core, bs_state_t *state, int slot)
{
    bs_review_shape(core, &state->morphology, &core->beats[slot].found, state->measured[slot & 1]);
}

BS_SMALL void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot)
{
    (void)model;
    const bs_beat_t *beat = &core->beats[slot];
    BS_KEEP(beat);
    int16_t *features = state->measured[slot & 1];
    bs_measure_shape(core, &state->morphology, &beat->found, features);
    bs_measure_timing(core, &state->rhythm, beat, features, &features[BS_SHAPE_COUNT]);
}

/* AFTER is all zero for an early label, and at a gap or the end of the input. */
BS_SMALL void bs_decide(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot,
                        bool final)
{
    bs_beat_t *beat = &core->beats[slot];
    BS_KEEP(beat);
    const int16_t *own = state->measured[slot & 1];
    int16_t *features = core->features;
    bs_copy(features, own, BS_LENGTH(state->measured[0]));
    bs_describe_context(core, &state->recalled, beat, own, &features[BS_METHOD_MEASURED_COUNT]);
    const bs_network_t *network = &model->final;
    if (final && beat->next_rr > 0) {
        const int16_t *following =
            state->measured[(slot + (core->measured != core->announced)) & 1];
        bs_describe_next(core, beat, own, following, &features[BS_METHOD_EARLY_COUNT]);
    } else {
        for (int k = 0; k <= BS_AFTER_IS_FOLLOWED; k++)
            features[BS_METHOD_EARLY_COUNT + k] = 0;
        if (model->early.outputs.rows)
            network = &model->early;
    }
    bs_run_network(network, features, core->scores);
    bs_label_by_scores(core, beat, BS_METHOD_CLASSES);
    bool is_odd =
        beat->label == BS_LABEL_N && own[BS_SHAPE_TEMPLATE_MISMATCH] > BS_METHOD_ODD_SHAPE;
    if (is_odd && state->morphology.usual_beats < BS_METHOD_KNOWN) {
        beat->label = BS_LABEL_Q;
        beat->confidence = bs_posterior(core->scores, BS_METHOD_CLASSES, BS_LABEL_Q);
    }
    if (final)
        bs_remember_label(core, &state->recalled, beat, own);
}
