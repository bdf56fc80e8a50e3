/* SPDX-License-Identifier: MIT */
/* What the engine needs of a method. Exactly one file of this folder is compiled in.
 *
 * `slot` is a beat's place in `core->beats`. Beats come in order: measure i, early i, measure i +
 * 1, final i, early i + 1. When no beat follows in time, final i comes without measure i + 1.
 */
#ifndef BS_METHOD_H
#define BS_METHOD_H

#include "../core/arithmetic/fixed.h"

/* Runs on every frame. `core->leads[i].held` is the input, gaps bridged. */
void bs_sample(const bs_core_t *core, bs_state_t *state, const bs_parameters_t *model);

/* False if that does nothing, so that a block can be filtered a tick at a time. */
extern const bool bs_samples_every_frame;

/* Takes what is needed from the signal, at least MEASURE_DELAY samples after the R peak. */
void bs_measure(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot);

/* Only for a method with a REVIEW_DELAY: the job before bs_measure, and the one that follows the
 * early label, that many samples after the R peak. */
void bs_prepare(bs_core_t *core, bs_state_t *state, int slot);
void bs_review(bs_core_t *core, bs_state_t *state, int slot);

/* Sets the beat's label, confidence and symbol. */
void bs_decide(bs_core_t *core, bs_state_t *state, const bs_parameters_t *model, int slot,
               bool final);

#endif
