/* SPDX-License-Identifier: MIT */
/* From a score a block to the findings `vf` and `vt`, and to muting the beats. */
#ifndef BS_VENTRICULAR_VERDICT_H
#define BS_VENTRICULAR_VERDICT_H

#include "../arithmetic/fixed.h"

/* A wide QRS and as tall a T wave look like flutter, but the detector counts them as one. */
void bs_count_plain_beats(bs_core_t *core);

/* Takes a block's WAVE_SCORES. */
void bs_reach_verdicts(bs_core_t *core, bs_tally_t *tallies, const int32_t *scores);

/* At the end of the input. Candidates that still wait lie within it, so they stay muted. */
static BS_INLINE void bs_close_fibrillation(bs_core_t *core)
{
    if (core->vf.present) {
        core->vf.present = 0;
        core->vf.at = bs_after(core->now, -core->ending);
    }
}

#endif
