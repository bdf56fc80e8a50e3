/* SPDX-License-Identifier: MIT */
/* A beat's timing against the patient's rhythm, and the state of that rhythm, as Q8 features. */
#ifndef BS_TIMING_H
#define BS_TIMING_H

#include "../arithmetic/fixed.h"

/* Writes TIMING to `out`, given the beat's SHAPE. An unknown interval is on time.
 */
void bs_measure_timing(const bs_core_t *core, bs_cadence_t *state, const bs_beat_t *beat,
                       const int16_t *shape, int16_t *out);

/* Writes AFTER to `out`, given the beat's own features and the following beat's. Both hold SHAPE
 * and then TIMING. With no following beat, they are the same. */
void bs_describe_next(const bs_core_t *core, const bs_beat_t *beat, const int16_t *own,
                      const int16_t *following, int16_t *out);

#endif
