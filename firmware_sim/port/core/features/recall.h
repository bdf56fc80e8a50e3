/* SPDX-License-Identifier: MIT */
/* What the stream has already made of the beats and the rhythm around a beat, as Q8 features. */
#ifndef BS_RECALL_H
#define BS_RECALL_H

#include "../arithmetic/fixed.h"

/* Writes CONTEXT to `out`. `own` holds the beat's SHAPE and then its TIMING. */
void bs_describe_context(const bs_core_t *core, const bs_recall_t *state, const bs_beat_t *beat,
                         const int16_t *own, int16_t *out);

/* Takes a final label. */
void bs_remember_label(bs_core_t *core, bs_recall_t *state, const bs_beat_t *beat,
                       const int16_t *own);

#endif
