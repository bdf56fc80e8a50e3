/* SPDX-License-Identifier: MIT */
/* What the detector knows of a candidate at each of its two decisions, as Q8 features.
 *
 * Sizes and times are base-2 logarithms of ratios, so that neither gain nor patient enters.
 */
#ifndef BS_EVIDENCE_H
#define BS_EVIDENCE_H

#include "../arithmetic/fixed.h"

/* The `k`th oldest of the candidates that wait. */
static inline bs_candidate_t *bs_queued(bs_detector_t *detector, int k)
{
    return &detector->queue[(detector->first + k) & BS_QUEUE_MASK];
}

int32_t bs_log_interval(int32_t samples);

/* Q8 log2 of how far a log interval is from the expected one; below 2^grain, all look alike. */
int16_t bs_log_distance(int32_t interval, int32_t expected, int32_t grain);

/* Fills `core->features` with SCREEN. One lead stands in for a failed second. */
void bs_describe_for_screening(bs_core_t *core, const bs_candidate_t *found);

/* Fills `core->features` with SETTLE: the oldest candidate among those that followed. */
void bs_describe_for_settling(bs_core_t *core, const bs_candidate_t *found);

#endif
