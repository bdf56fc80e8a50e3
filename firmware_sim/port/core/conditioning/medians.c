/* SPDX-License-Identifier: MIT */
#include "medians.h"

/* Replaces the ring's `oldest` value by `sample`, and returns the median. `ordered` holds the
 * ring's values in ascending order; only those between the leaving and the arriving value move. */
static BS_FAST int16_t slide_median(int16_t *oldest, int16_t *ordered, int size, int16_t sample)
{
    int16_t leaving = *oldest;
    *oldest = sample;
    int16_t *at = ordered;
    for (int span = size; span > 1; span -= span >> 1)
        if (at[span >> 1] <= leaving)
            at += span >> 1;
    if (sample > leaving)
        for (; at < ordered + size - 1 && at[1] < sample; at++)
            at[0] = at[1];
    else
        for (; at > ordered && at[-1] > sample; at--)
            at[0] = at[-1];
    *at = sample;
    return ordered[size >> 1];
}

static uint8_t next_place(uint8_t place, int size)
{
    return (uint8_t)(place < size - 1 ? place + 1 : 0);
}

static BS_FAST void follow_baseline(bs_medians_t *state, int16_t sample)
{
    int16_t no_qrs = slide_median(&state->short_ring[state->short_at], state->short_sorted,
                                  BS_SHORT_MEDIAN, sample);
    state->earlier = state->later;
    state->later =
        slide_median(&state->long_ring[state->long_at], state->long_sorted, BS_LONG_MEDIAN, no_qrs);
    state->short_at = next_place(state->short_at, BS_SHORT_MEDIAN);
    state->long_at = next_place(state->long_at, BS_LONG_MEDIAN);
}

int16_t bs_remove_baseline(bs_medians_t *state, int16_t sample)
{
    int32_t phase = state->delayed_at % BS_MEDIANS_STRIDE;
    if (phase == 0)
        follow_baseline(state, sample);
    int32_t baseline = state->earlier + (((state->later - state->earlier) * phase + 2) >> 2);
    int32_t level = state->delayed[state->delayed_at] - baseline;
    state->delayed[state->delayed_at] = sample;
    state->delayed_at = next_place(state->delayed_at, BS_MEDIANS_DELAY);
    return BS_SATURATE(level, 1 << 15);
}
