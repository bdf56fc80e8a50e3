/* SPDX-License-Identifier: MIT */
/* When atrial fibrillation begins and ends, given each beat's odds of it. */
#ifndef BS_ATRIAL_VERDICT_H
#define BS_ATRIAL_VERDICT_H

#include "../arithmetic/fixed.h"

/* Moves on to a beat; returns whether what came before it is forgotten. */
bool bs_pass_time(bs_af_verdict_t *verdict, bs_finding_t *af, uint32_t mark);

/* Takes the Q8 odds of the beat that time has just passed to. */
void bs_weigh_odds(bs_af_verdict_t *verdict, bs_finding_t *af, int32_t odds, int32_t opening_odds);

#endif
