/* SPDX-License-Identifier: MIT */
/* Whether a candidate repeats the last tall one, beat or not. */
#ifndef BS_REPETITION_H
#define BS_REPETITION_H

#include "../arithmetic/fixed.h"

static inline int32_t bs_echo_age(const bs_core_t *core, const bs_candidate_t *found)
{
    uint32_t age = found->anchor - core->echo.at;
    return core->echo.height && age < BS_ECHO_LIFE ? (int32_t)age : BS_ECHO_LIFE;
}

/* The Q12 correlation with the echo, which the candidate replaces if it is as tall or alike.
 * Leaves the candidate's slopes in `slopes`. */
int32_t bs_hear_echo(bs_core_t *core, const bs_candidate_t *found, int index, int16_t *slopes);

#endif
