/* SPDX-License-Identifier: MIT */
/* Whether a time without beats is the silence of a working lead. */
#ifndef BS_SILENCE_H
#define BS_SILENCE_H

#include "../arithmetic/fixed.h"

/* Whether one shape has come often enough to show that the leads were on a patient. */
static inline bool bs_is_proven(const bs_core_t *core)
{
    return core->bank.templates[core->bank.dominant].beats >= BS_PROVEN_BEATS;
}

/* Whether the lead that counts most is too restless for silence to mean a pause. */
bool bs_is_noisy(const bs_core_t *core);

/* Whether no lead is working, or one that is shows something as tall as its beats. */
bool bs_is_disturbed(bs_core_t *core);

#endif
