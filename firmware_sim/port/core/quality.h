/* Each lead's QRS envelope, its noise floor and beat level, and the weight it earns by them.
 *
 * This stage runs on every third sample: one tick.
 */
#ifndef BS_QUALITY_H
#define BS_QUALITY_H

#include "fixed.h"

/* Scales a lead's envelope (below 2^19) by its gain, saturating at 2^21. */
static BS_INLINE int32_t bs_weighted(const bs_quality_t *quality, int32_t envelope)
{
    uint64_t product = (uint64_t)(uint32_t)envelope * (uint32_t)quality->gain;
    return product > INT32_MAX ? 1 << 21 : (int32_t)product >> 10;
}

/* Takes one tick of each lead's trace; returns the fused envelope. */
int32_t bs_follow_envelope(bs_quality_t *qualities, const bs_conditioner_t *leads, int count,
                           uint32_t now, uint32_t tick);

void bs_start_peak_block(bs_quality_t *quality);

/* Weighs each lead by the square of its clarity, as a matched filter would. */
void bs_weigh_leads(bs_quality_t *qualities, const bs_conditioner_t *leads, int count,
                    int32_t beats_seen);

/* Follows a beat's height (Q8 log2) and its Q12 correlation with the nearest template. */
void bs_learn_level(bs_quality_t *quality, int32_t height, int32_t correlation, int32_t beats_seen);

#endif
