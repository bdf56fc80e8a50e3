/* SPDX-License-Identifier: MIT */
/* Per-sample filters: the papers' low-pass, and the conditioner that feeds the detector. */
#ifndef BS_FILTERS_H
#define BS_FILTERS_H

#include "../arithmetic/fixed.h"

/* H(z) = (1 - z^-6)^2 / (1 - z^-1)^2. int16 in; the result is LOW_PASS_GAIN times too large. */
int32_t bs_low_pass(bs_low_pass_t *state, uint32_t now, int16_t sample);

/* Appends an int16 to each lead's trace: a 0.45 Hz high-pass, then sums of 6 and 7 samples. */
void bs_condition(bs_core_t *core, uint32_t now, int32_t first, int32_t second);

/* The same for the three frames after `now`, each of BS_MAX_LEADS levels and none missing. */
void bs_condition_tick(bs_core_t *core, uint32_t now, const int32_t *levels);

/* Precedes bs_condition if a sample may be missing, which its short cut does not ask. */
static BS_INLINE void bs_note_missing(bs_core_t *core, int16_t first, int16_t second)
{
    if (first == BS_MISSING)
        core->leads[0].steady = 0;
    if (BS_MAX_LEADS == 2 && second == BS_MISSING)
        core->leads[BS_MAX_LEADS - 1].steady = 0;
}

/* The trace, `samples` after `time`. */
static BS_INLINE int32_t bs_trace(const bs_conditioner_t *lead, uint32_t time, int32_t samples)
{
    return lead->trace[bs_after(time, samples) & BS_TRACE_MASK];
}

#endif
