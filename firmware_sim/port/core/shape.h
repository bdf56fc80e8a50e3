/* A beat's shape against the patient's dominant beat, as Q8 features averaged over the leads. */
#ifndef BS_SHAPE_H
#define BS_SHAPE_H

#include "fixed.h"

/* Writes SHAPE to `out`, and learns the patient's sinus and ectopic waves. */
void bs_measure_shape(const bs_core_t *core, bs_morphology_t *state, const bs_beat_t *beat,
                      int16_t *out);

#endif
