/* SPDX-License-Identifier: MIT */
/* Where a beat is marked: on its main deflection, and never on a pacemaker's spike. */
#ifndef BS_MARKS_H
#define BS_MARKS_H

#include "../arithmetic/fixed.h"

/* The trace's largest third difference nearby, which undoes the smoother's blur. */
int32_t bs_greatest_jerk(const bs_conditioner_t *lead, uint32_t at);

/* The R peak on the input's clock: the main deflection, up or down, of the first usable lead.
 * A beat like the dominant is marked as that is, whichever template it has fallen into. */
uint32_t bs_find_mark(bs_core_t *core, const bs_candidate_t *found);

#endif
