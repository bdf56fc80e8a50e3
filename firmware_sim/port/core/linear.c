#include "linear.h"

void bs_score_features(bs_core_t *core, const bs_parameters_t *model, int which)
{
    const int columns = BS_LENGTH(model->weights[0][0]);
    for (int k = 0; k < columns; k++)
        core->features[k] =
            bs_i16(bs_clamp(core->features[k], -BS_FEATURE_LIMIT, BS_FEATURE_LIMIT));
    for (int row = 0; row < BS_LENGTH(model->bias[0]); row++) {
        int32_t total = bs_dot_any(core->features, model->weights[which][row], columns);
        total = (total + model->bias[which][row]) >> model->shift[which];
        core->scores[row] = bs_clamp(total, -BS_SCORE_LIMIT, BS_SCORE_LIMIT);
    }
}
