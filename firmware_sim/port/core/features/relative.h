/* SPDX-License-Identifier: MIT */
/* What the published methods take from the engine: RR intervals, and a beat's likeness to the
 * patient's dominant beat. */
#ifndef BS_RELATIVE_H
#define BS_RELATIVE_H

#include "../arithmetic/fixed.h"

/* An RR interval, at most LONGEST; `usual` stands in for an unknown one. */
int16_t bs_known_interval(int32_t interval, int32_t usual);

/* Q10 log2 of an RR interval over the usual one, within +-2. */
int16_t bs_log_ratio(int32_t interval, int32_t usual);

/* As bs_log_ratio, for the geometric mean of the latest intervals. */
int16_t bs_local_ratio(const bs_rr_t *rr, int32_t usual);

/* Writes RELATIVE_FEATURES, in Q8. `usual` holds the TRACKED values of on-time beats. */
void bs_describe_relative(const bs_core_t *core, int16_t *usual, const bs_beat_t *beat,
                          int16_t *out);

#endif
