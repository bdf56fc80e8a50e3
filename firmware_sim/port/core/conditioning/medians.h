/* SPDX-License-Identifier: MIT */
/* Baseline removal by 200 ms and 600 ms running medians of every fourth sample.
 *
 * The first median removes the QRS and P waves, the second the T wave; what is left is the
 * baseline. It is interpolated linearly, since steps in it would pass for detail of the ECG.
 */
#ifndef BS_MEDIANS_H
#define BS_MEDIANS_H

#include "../arithmetic/fixed.h"

/* Takes one sample; returns the one MEDIANS_DELAY ago less its baseline, saturated. */
int16_t bs_remove_baseline(bs_medians_t *state, int16_t sample);

#endif
