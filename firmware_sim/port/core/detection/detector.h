/* SPDX-License-Identifier: MIT */
/* The R-peak detector.
 *
 * The threshold nominates candidates, and a trained discriminant screens each. A doubtful candidate
 * is held until a sure one follows, for at most LONGEST_WAIT; a second discriminant then settles
 * it.
 */
#ifndef BS_DETECTOR_H
#define BS_DETECTOR_H

#include "../arithmetic/fixed.h"

/* Does the detector's next job, if it has one. Offered the second and third frames of a tick. */
bool bs_detect(bs_core_t *core, const bs_detector_model_t *model);

/* When that has found no job: the ticks for which it will find none, unless a peak comes. */
int32_t bs_idle_ticks(bs_core_t *core);

#endif
