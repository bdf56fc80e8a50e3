/* SPDX-License-Identifier: MIT */
/* A bounded bank of QRS templates, matched by nearest neighbour, and the dominant among them.
 *
 * A shape is the trace's slope around the beat, scaled to unit length, so neither baseline nor gain
 * enters a match.
 */
#ifndef BS_TEMPLATES_H
#define BS_TEMPLATES_H

#include "../arithmetic/fixed.h"

/* Writes an even `count` of slopes a tick apart, for a beat that lines up at the time `at`. */
void bs_read_slopes(const bs_conditioner_t *lead, uint32_t at, int count, int16_t *slopes);

int32_t bs_slopes_length(const int16_t *slopes);

/* The sum of BS_POINTS slopes. `*travel` gets 1 more than that of their magnitudes. */
int32_t bs_rise(const int16_t *slopes, int32_t *travel);

/* Q8 log2 of 1 - a Q12 correlation, from -8 to 1. */
int16_t bs_mismatch(int32_t correlation);

/* Q8 log2 of one more than a count of beats, from 0 to 4. */
int16_t bs_experience(int32_t beats);

/* Adds the beat to its nearest template, or starts one. Sets its slot, time and width. */
void bs_learn(bs_core_t *core, bs_candidate_t *beat, int32_t timing);

/* Marks every fit made so far as stale. */
void bs_revise(bs_bank_t *bank);

#endif
