/* SPDX-License-Identifier: MIT */
/* The labels, and the confidence of a verdict among them. */
#ifndef BS_DECISION_H
#define BS_DECISION_H

#include "fixed.h"

/* The first of the highest scores. */
int bs_best_class(const int32_t *scores, int count);

/* Softmax of Q8 natural-log scores at the class `chosen`, in Q15, within 0.002. */
int16_t bs_posterior(const int32_t *scores, int count, int chosen);

/* Sets the beat's label and confidence from the first `classes` of `core->scores`. */
void bs_label_by_scores(const bs_core_t *core, bs_beat_t *beat, int classes);

#endif
