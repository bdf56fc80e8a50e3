/* SPDX-License-Identifier: MIT */
/* Fitting the bank's templates to a candidate: the dominant one, and the nearest.
 *
 * `core->features` is the scratch space: for each lead a window of slopes, then the shape that
 * fits.
 */
#ifndef BS_MATCHING_H
#define BS_MATCHING_H

#include "../arithmetic/fixed.h"

/* Returns whether another template could fit better. */
bool bs_fit_dominant(bs_core_t *core, bs_candidate_t *found);

void bs_fit_nearest(bs_core_t *core, bs_candidate_t *found);

#endif
