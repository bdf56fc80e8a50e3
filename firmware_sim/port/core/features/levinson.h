/* SPDX-License-Identifier: MIT */
/* Linear prediction of a window by Levinson's recursion. */
#ifndef BS_LEVINSON_H
#define BS_LEVINSON_H

#include "../arithmetic/fixed.h"

/* Fits `order` weights to at most 255 values by the Yule-Walker equations. Returns the energy of
 * the prediction error, in squared counts and Q8. The recursion stops early, leaving the higher
 * weights 0, if a lower order leaves no error that it can resolve. */
int64_t bs_fit_predictor(bs_predictor_t *predictor, const int16_t *window, int count, int order);

#endif
