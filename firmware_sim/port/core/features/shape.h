/* SPDX-License-Identifier: MIT */
/* A beat's shape against the patient's dominant beat, as Q8 features averaged over the leads. */
#ifndef BS_SHAPE_H
#define BS_SHAPE_H

#include "../arithmetic/fixed.h"

/* The first job on a beat: the first lead. `previous` is the log of the interval before its own. */
void bs_begin_shape(const bs_core_t *core, bs_morphology_t *state, const bs_beat_t *beat,
                    int32_t previous, int16_t *out);

/* The second: `out` then holds SHAPE. */
void bs_measure_shape(const bs_core_t *core, bs_morphology_t *state, const bs_candidate_t *found,
                      int16_t *out);

/* The third, once the T wave is over: puts its true features in `out`, and learns it. */
void bs_review_shape(const bs_core_t *core, bs_morphology_t *state, const bs_candidate_t *found,
                     int16_t *out);

#endif
