/* SPDX-License-Identifier: MIT */
/* The episodes that labels and intervals define. */
#ifndef BS_PATTERNS_H
#define BS_PATTERNS_H

#include "../arithmetic/fixed.h"

/* No V follows the last beat: only now can two be told from the start of a run. */
void bs_end_couplet(bs_core_t *core);

void bs_follow_patterns(bs_core_t *core);
void bs_follow_rates(bs_core_t *core);

/* An episode runs from the step since which most have been uneven, to the last uneven one. */
void bs_follow_irregularity(bs_core_t *core);

#endif
