/* A beat's timing against the patient's rhythm, and the state of that rhythm, as Q8 features. */
#ifndef BS_TIMING_H
#define BS_TIMING_H

#include "fixed.h"

/* Writes RHYTHM_FEATURES to `out`, given the beat's SHAPE_FEATURES. An unknown interval is on time.
 */
void bs_measure_rhythm(const bs_core_t *core, bs_rhythm_t *state, const bs_beat_t *beat,
                       const int16_t *shape, int16_t *out);

/* Writes NEXT_FEATURES to `out`, given the beat's own features and the following beat's. */
void bs_describe_next(const bs_beat_t *beat, const int16_t *own, const int16_t *following,
                      int16_t *out);

#endif
