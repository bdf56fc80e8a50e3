/* SPDX-License-Identifier: MIT */
/* The last intervals of an unbroken chain of beats, and their mean rate. */
#ifndef BS_HEART_RATE_H
#define BS_HEART_RATE_H

#include "../arithmetic/fixed.h"

/* Samples from the beat `count` before the last, to the last. */
int32_t bs_time_back(const bs_rhythm_t *rhythm, int count);

/* Adds a beat to the chain, `interval` samples (0 to 3 s) after the last. */
void bs_chain_beat(bs_rhythm_t *rhythm, int32_t interval);

#endif
