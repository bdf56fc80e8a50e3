/* SPDX-License-Identifier: MIT */
/* A lead's recent past as two of the papers clean it: low-passed, and less its median baseline. */
#ifndef BS_CLEAN_HISTORY_H
#define BS_CLEAN_HISTORY_H

#include "../arithmetic/fixed.h"

/* Takes the frame that the engine has just taken. */
void bs_level_leads(const bs_core_t *core, bs_levelled_t *leads);

/* Copies `count` samples from the time `start` on, out of a ring whose `length` is a power of two.
 */
void bs_copy_window(const int16_t *history, uint32_t length, uint32_t start, int count,
                    int16_t *out);

#endif
