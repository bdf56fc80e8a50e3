/* SPDX-License-Identifier: MIT */
/* Wave boundaries from the spline wavelet, whose output is the slope of the smoothed ECG.
 *
 * A wave is a pair of opposite slopes, and it ends where the outer one has died away. The QRS is
 * read at scale 2^3, and the slower P and T waves at 2^4.
 */
#ifndef BS_DELINEATOR_H
#define BS_DELINEATOR_H

#include "../arithmetic/fixed.h"

/* Fills `waves` for the beat in `window`; returns whether its QRS and T boundaries were found.
 *
 * `window` holds DELINEATED values without baseline, `slopes` is scratch of that length, and `rr`
 * is the usual RR interval in samples. */
bool bs_delineate(bs_boundaries_t *waves, const int16_t *window, int32_t *slopes, int32_t rr);

#endif
