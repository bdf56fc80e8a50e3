/* SPDX-License-Identifier: MIT */
/* Which template is the patient's own, conducted beat. */
#ifndef BS_DOMINANCE_H
#define BS_DOMINANCE_H

#include "../arithmetic/fixed.h"

/* Lets a template challenge the dominant on its count, narrowness and lack of prematurity. */
void bs_elect_dominant(bs_bank_t *bank, int16_t slot);

/* Holds the dominant against a run of V, so that the run keeps its label. Takes each final one. */
void bs_heed_label(bs_core_t *core, const bs_beat_t *beat);

#endif
