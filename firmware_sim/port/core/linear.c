#include "linear.h"

#include "decision.h"

void bs_score_features(bs_core_t *core, const bs_parameters_t *model, int which)
{
    bs_layer_t layer = BS_LAYER(model->weights[which], model->bias[which]);
    for (int k = 0; k < layer.columns; k++)
        core->features[k] =
            bs_i16(bs_clamp(core->features[k], -BS_FEATURE_LIMIT, BS_FEATURE_LIMIT));
    bs_discriminate(&layer, model->shift[which], core->features, core->scores);
}
