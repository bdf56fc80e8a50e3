/* SPDX-License-Identifier: MIT */
/* Peaks of the fused envelope: the places where the detector looks for a beat. */
#ifndef BS_PEAKS_H
#define BS_PEAKS_H

#include "../arithmetic/fixed.h"

/* Takes one tick of the fused envelope; sets `picker.ready` once a peak stands. */
void bs_pick_peak(bs_core_t *core, int32_t fused);

/* A lead's summed activity over ticks counted from the ready peak, `last` not included. */
int32_t bs_activity_between(const bs_core_t *core, int index, int32_t first, int32_t last);

/* The centroid of the ready peak's squared activity, on the trace's clock. It takes in up to
 * `widening` more ticks either side, while the activity stays above an eighth. */
uint32_t bs_find_anchor(bs_core_t *core, int widening);

#endif
