/* SPDX-License-Identifier: MIT */
/* A method's set of linear discriminants, which all read the same feature vector. */
#ifndef BS_LINEAR_H
#define BS_LINEAR_H

#include "fixed.h"

/* `weights` has a row of `columns` for each class. */
void bs_score_features(bs_core_t *core, const int16_t *weights, const int32_t *bias, int shift,
                       int classes, int columns);

/* Saturates `core->features`, and leaves one discriminant's scores in `core->scores`. */
#define BS_SCORE_FEATURES(core, set, which)                                                        \
    bs_score_features(core, (const int16_t *)&(set)->weights[which], (set)->bias[which],           \
                      (set)->shift[which], BS_LENGTH((set)->bias[0]),                              \
                      BS_LENGTH((set)->weights[0][0]))

#endif
