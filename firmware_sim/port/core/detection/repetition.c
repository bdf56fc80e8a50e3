/* SPDX-License-Identifier: MIT */
#include "repetition.h"

#include "templates.h"

int32_t bs_hear_echo(bs_core_t *core, const bs_candidate_t *found, int index, int16_t *slopes)
{
    bs_echo_t *echo = &core->echo;
    int32_t age = bs_echo_age(core, found);
    bs_read_slopes(&core->leads[index], found->anchor, BS_POINTS, slopes);
    int32_t likeness = bs_cosine(bs_dot(slopes, echo->slopes, BS_POINTS), bs_slopes_length(slopes),
                                 bs_slopes_length(echo->slopes));
    /* The echo fades to half its height in 1.4 s. */
    if (likeness >= BS_SAME_ECHO || age == BS_ECHO_LIFE ||
        found->height[index] + (age >> 1) >= echo->height) {
        bs_copy(echo->slopes, slopes, BS_POINTS);
        echo->at = found->anchor;
        echo->interval = bs_i16(age);
        echo->height = found->height[index];
        bs_follow(&echo->likeness, likeness, 1);
    }
    return likeness;
}
