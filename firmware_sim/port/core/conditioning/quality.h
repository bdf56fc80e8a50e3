/* SPDX-License-Identifier: MIT */
/* Each lead's QRS envelope, its noise floor and beat level, and the weight it earns by them.
 *
 * This stage runs on every third sample: one tick.
 */
#ifndef BS_QUALITY_H
#define BS_QUALITY_H

#include "../arithmetic/fixed.h"

/* Scales a lead's envelope (below 2^19) by its gain, saturating at 2^21. */
static BS_INLINE int32_t bs_weighted(const bs_quality_t *quality, int32_t envelope)
{
#ifndef BS_HAS_ARM_DSP
    if (!(envelope >> 16 | quality->gain >> 15)) /* nearly always; spares a 64-bit product */
        return envelope * quality->gain >> 10;
#endif
    uint64_t product = (uint64_t)(uint32_t)envelope * (uint32_t)quality->gain;
    uint32_t low = (uint32_t)product;
    if (BS_SELDOM((uint32_t)(product >> 32) | low >> 31)) {
        low = 1u << 31;
        BS_KEEP(low);
    }
    return (int32_t)(low >> 10);
}

/* Takes one tick of each lead's trace; returns the fused envelope. */
int32_t bs_follow_envelope(bs_core_t *core);

void bs_start_peak_block(bs_quality_t *quality);

static inline int bs_better_lead(const bs_core_t *core)
{
    int last = BS_LEADS(core) - 1;
    return core->qualities[last].weight > core->qualities[0].weight ? last : 0;
}

static BS_INLINE bool bs_is_dead(const bs_core_t *core, int index)
{
    return core->leads[index].lost > BS_ABSENT || core->qualities[index].flat == BS_FLAT_CHECKS;
}

/* Runs every CHECK_TICKS: notes a flat input, and weighs the leads. */
void bs_check_leads(bs_core_t *core);

/* Follows a beat's height (Q8 log2) and its Q12 correlation with the nearest template. */
void bs_learn_level(bs_quality_t *quality, int32_t height, int32_t correlation, int32_t beats_seen);

#endif
