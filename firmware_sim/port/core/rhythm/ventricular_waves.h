/* SPDX-License-Identifier: MIT */
/* How much the last 1.3 s of a lead look like one continuous wave, and how little like beats. */
#ifndef BS_VENTRICULAR_WAVES_H
#define BS_VENTRICULAR_WAVES_H

#include "../arithmetic/fixed.h"

/* Fills the Q8 `waves` from the trace up to the time `end`, and returns the log of the wave's size.
 * `envelope` is the log of the lead's recent peak envelope; `points` is scratch. */
int32_t bs_describe_waves(const int16_t *trace, uint32_t end, int32_t envelope, int16_t *points,
                          int16_t *waves);

#endif
