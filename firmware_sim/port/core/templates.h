/* A bounded bank of QRS templates, matched by nearest neighbour, and the dominant among them.
 *
 * A shape is the trace's slope around the beat, scaled to unit length, so neither baseline nor gain
 * enters a match.
 */
#ifndef BS_TEMPLATES_H
#define BS_TEMPLATES_H

#include "fixed.h"

/* Where, in a lead's window, the shape of a beat `shift` samples off-centre begins. */
static inline uint32_t bs_window_start(int32_t shift)
{
    uint32_t offset = (uint32_t)(shift + BS_TICK * (BS_REACH + 1));
    return offset % BS_TICK * BS_WINDOW_POINTS + offset / BS_TICK;
}

/* Reads the slopes around the time `at` into the bank's window. */
void bs_load_window(bs_bank_t *bank, const bs_conditioner_t *leads, int count, uint32_t at);

/* Fits the dominant template and the nearest one to the loaded window. */
void bs_match(const bs_bank_t *bank, const bs_quality_t *qualities, int count,
              bs_candidate_t *beat);

/* Q8 log2 of 1 - a Q12 correlation, from -8 to 1. */
static inline int32_t bs_mismatch(int32_t correlation)
{
    return bs_log2(BS_UNIT + 16 - correlation) - 12 * BS_ONE;
}

/* Adds the beat to its nearest template, or starts one. Sets its slot, time and width. Unlike its
 * Python twin, it needs no loaded window: it reads just the slopes that it uses, over the old ones.
 */
void bs_learn(bs_bank_t *bank, const bs_conditioner_t *leads, const bs_quality_t *qualities,
              int count, bs_candidate_t *beat, int32_t timing);

/* Marks every fit made so far as stale. */
void bs_revise(bs_bank_t *bank);

#endif
