/* SPDX-License-Identifier: MIT */
/* The front end's first half: an ADC's counts to levels, at the core's gain and without offset.
 *
 * Each lead has a window of counts in which a level takes one multiplication. Only a sample outside
 * it is looked at: it is missing, or it has drifted and the window follows, or the offset has
 * jumped.
 */
#ifndef BS_OFFSETS_H
#define BS_OFFSETS_H

#include "../arithmetic/fixed.h"

static BS_INLINE bool bs_resamples(const bs_front_end_t *front)
{
    return BS_RESAMPLER && front->rate != BS_SAMPLE_SPAN;
}

static BS_INLINE bool bs_within(int32_t counts, int32_t low, int32_t span)
{
    return (uint32_t)counts - (uint32_t)low < (uint32_t)span;
}

static BS_INLINE bool bs_in_window(const bs_channel_t *channel, int32_t counts)
{
    return bs_within(counts, channel->low, channel->span);
}

/* The level of a count in the window. */
static BS_INLINE int32_t bs_scaled(const bs_front_end_t *front, const bs_channel_t *channel,
                                   int32_t counts)
{
    uint32_t level = (uint32_t)counts * (uint32_t)front->scale + channel->bias;
    return bs_elapsed(level, 0) >> BS_LEVEL_BITS;
}

/* Any int32 count in; int16 out, at BS_COUNTS_PER_MV, or BS_MISSING. */
int32_t bs_level_of(bs_front_end_t *front, bs_channel_t *channel, int32_t counts);

#endif
