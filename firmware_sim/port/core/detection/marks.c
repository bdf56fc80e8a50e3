/* SPDX-License-Identifier: MIT */
#include "marks.h"

#include "../conditioning/filters.h"

BS_FAST int32_t bs_greatest_jerk(const bs_conditioner_t *lead, uint32_t at)
{
    int32_t greatest = 0, value = bs_trace(lead, at, -BS_SPIKE_REACH - 1), slope = 0, bend = 0;
    for (int32_t k = 0; k <= 2 * BS_SPIKE_REACH; k++) {
        int32_t new_slope = bs_trace(lead, at, k - BS_SPIKE_REACH) - value;
        if (k >= 2)
            greatest = bs_max(greatest, bs_abs(new_slope - slope - bend));
        value += new_slope, bend = new_slope - slope, slope = new_slope;
    }
    return greatest;
}

/* The peak at `at`; or, if that is a spike with a wave behind it, the peak of that wave. */
static uint32_t past_spike(const bs_conditioner_t *lead, uint32_t at)
{
    int32_t level = bs_trace(lead, at, -BS_SPIKE_REACH);
    int32_t height = bs_abs(bs_trace(lead, at, 0) - level);
    int32_t bend = 2 * bs_trace(lead, at, 0) - bs_trace(lead, at, -2) - bs_trace(lead, at, 2);
    if (4 * bs_abs(bend) < height)
        return at;
    int32_t jerk = bs_greatest_jerk(lead, at);
    if (height <= 4 * jerk || height >= BS_SPIKE_JERKS * jerk)
        return at;
    uint32_t earlier = at - (2 * BS_SPIKE_REACH + 2);
    int32_t climb = bs_abs(level - bs_trace(lead, earlier, 0));
    if (3 * climb > height || 3 * bs_greatest_jerk(lead, earlier) > jerk)
        return at; /* a notch on a complex, or noise */
    int32_t best = 0, tallest = height >> 2;
    for (int32_t offset = BS_CAPTURE_FROM; offset < BS_CAPTURE_TO; offset++) {
        int32_t wave = bs_abs(bs_trace(lead, at, offset) - level);
        if (wave > tallest)
            best = offset, tallest = wave;
    }
    return bs_after(at, best);
}

/* The template picks the deflection, so marks do not alternate between an R and an S of like size.
 */
uint32_t bs_find_mark(const bs_core_t *core, const bs_candidate_t *found)
{
    int index = BS_LEADS(core) == 2 && core->qualities[0].weight < BS_ONE / 8;
    const int16_t *shape = core->bank.templates[found->slot].shape[index];
    int32_t tilt = 0;
    for (int k = 0; k < BS_POINTS; k++)
        tilt += shape[k];
    int32_t height = 0, top = 0, bottom = 0;
    int top_at = BS_POINTS_BEFORE, bottom_at = BS_POINTS_BEFORE;
    for (int k = 0; k < BS_POINTS - 4; k++) {
        height += 2 * BS_POINTS * shape[k] - tilt;
        if (k >= 2 && height > top) {
            top = height;
            top_at = k;
        }
        if (k >= 2 && height < bottom) {
            bottom = height;
            bottom_at = k;
        }
    }
    bool upright = top_at < bottom_at ? 2 * top > -bottom : top > -2 * bottom;
    int32_t sign = upright ? 1 : -1;
    int32_t centre = BS_TICK * ((upright ? top_at : bottom_at) - BS_POINTS_BEFORE) + 2;
    const bs_conditioner_t *lead = &core->leads[index];
    BS_KEEP(lead);
    int32_t best = centre, extreme = sign * bs_trace(lead, found->at, centre);
    for (int32_t offset = centre - BS_MARK_REACH; offset <= centre + BS_MARK_REACH; offset++) {
        int32_t value = sign * bs_trace(lead, found->at, offset);
        if (value > extreme) {
            extreme = value;
            best = offset;
        }
    }
    return past_spike(lead, bs_after(found->at, best)) - BS_TRACE_DELAY;
}
