/* SPDX-License-Identifier: MIT */
#include "linear.h"

void bs_score_features(bs_core_t *core, const int16_t *weights, const int32_t *bias, int shift,
                       int classes, int columns)
{
    for (int k = 0; k < columns; k++)
        core->features[k] =
            bs_i16(bs_clamp(core->features[k], -BS_FEATURE_LIMIT, BS_FEATURE_LIMIT));
    for (int row = 0; row < classes; row++) {
        int32_t total = bs_dot_any(core->features, &weights[row * columns], columns);
        total = (total + bias[row]) >> shift;
        core->scores[row] = bs_clamp(total, -BS_SCORE_LIMIT, BS_SCORE_LIMIT);
    }
}
