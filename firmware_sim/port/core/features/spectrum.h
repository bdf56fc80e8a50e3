/* SPDX-License-Identifier: MIT */
/* How a beat's power is shared among six frequencies from 7.5 to 20 Hz. */
#ifndef BS_SPECTRUM_H
#define BS_SPECTRUM_H

#include "../arithmetic/fixed.h"

/* Writes each bin's share of the power of TAPER_LENGTH values. Shares are Q13, counting the
 * negative frequency with the positive. Sums are int64. */
void bs_power_levels(const int16_t *window, int16_t *out);

#endif
