/* SPDX-License-Identifier: MIT */
/* The quadratic-spline wavelet transform of a window, and the shape of its autocorrelation. */
#ifndef BS_SPLINE_WAVELET_H
#define BS_SPLINE_WAVELET_H

#include "../arithmetic/fixed.h"

/* Replaces `count` int16 values in `work` by their transform at 2^scale, for a scale of 2 to 5.
 * Returns how many outputs there are. They are exact, in Q(3 * scale - 4). */
int bs_spline_transform(int32_t *work, int count, int scale);

/* The lag of the autocorrelation's first zero crossing, and of its largest magnitude from there. */
typedef struct {
    int crossing, extreme;
} bs_lags_t;

/* Of at most 127 values, which `scaled` gets in CORRELATED_BITS. A flat window gives lags of 0. */
bs_lags_t bs_autocorrelation_shape(const int32_t *work, int count, int16_t *scaled);

#endif
