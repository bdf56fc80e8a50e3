/* SPDX-License-Identifier: MIT */
/* What the sequence of RR intervals alone says of each beat. */
#ifndef BS_INTERVALS_H
#define BS_INTERVALS_H

#include "../arithmetic/fixed.h"

/* Take a beat, before the method measures it. */
void bs_follow_intervals(bs_core_t *core, const bs_interval_model_t *model, const bs_beat_t *beat);

#endif
