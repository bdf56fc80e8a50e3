/* SPDX-License-Identifier: MIT */
/* The periodic db4 wavelet transform of a window, and denoising by soft thresholding.
 *
 * A window's `length` is a power of two. It holds int16 counts with up to 8 fraction bits, and each
 * level adds at most one bit. Transformed, it reads: approximation, then details, coarsest first.
 */
#ifndef BS_DENOISING_H
#define BS_DENOISING_H

#include "../arithmetic/fixed.h"

/* Transforms `window` in place. `spare` is scratch of the same length. Sums are int64. */
void bs_decompose(int32_t *window, int32_t *spare, int length, int levels);

/* Undoes bs_decompose. */
void bs_reconstruct(int32_t *window, int32_t *spare, int length, int levels);

/* Zeroes the approximation, which is the baseline, and soft-thresholds the details at `factor` (Q8)
 * times the median magnitude of the finest ones. */
void bs_shrink(int32_t *window, int length, int levels, int32_t factor);

#endif
