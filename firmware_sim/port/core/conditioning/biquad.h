/* SPDX-License-Identifier: MIT */
/* A cascade of second-order filter sections, in direct form I. */
#ifndef BS_BIQUAD_H
#define BS_BIQUAD_H

#include "../arithmetic/fixed.h"

/* Filters one sample. The result has SIGNAL_BITS fraction bits.
 *
 * Each of the `count` sections is b0, b1, b2, a1, a2 in Q29. `memory` has one more row: the last
 * two inputs of each section, which are the last two outputs of the one before. */
int32_t bs_run_biquads(int32_t (*memory)[2], const int32_t (*sections)[5], int count,
                       int16_t sample);

#endif
