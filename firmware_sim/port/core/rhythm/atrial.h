/* SPDX-License-Identifier: MIT */
/* Atrial fibrillation, from timing and the P wave. */
#ifndef BS_ATRIAL_H
#define BS_ATRIAL_H

#include "../arithmetic/fixed.h"

/* Take a beat, just after its early label, and keep `af` up to date. */
void bs_follow_atria(bs_core_t *core, const bs_atrial_model_t *model, const bs_beat_t *beat);

#endif
