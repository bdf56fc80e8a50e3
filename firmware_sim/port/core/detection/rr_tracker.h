/* SPDX-License-Identifier: MIT */
/* The RR tracker: intervals in samples, their running means, and the sinus reference. */
#ifndef BS_RR_TRACKER_H
#define BS_RR_TRACKER_H

#include "../arithmetic/fixed.h"

void bs_set_all_means(bs_rr_t *rr, int32_t interval);

/* Takes a positive interval into the means. */
void bs_add_interval(bs_rr_t *rr, int32_t interval);

/* Takes the newest interval; `dominant` if it lay between two beats of the dominant shape. */
void bs_follow_sinus(bs_rr_t *rr, bool dominant);

/* In samples: the causal stand-in for a whole record's mean interval. */
int32_t bs_mean_so_far(const bs_rr_t *rr);

#endif
