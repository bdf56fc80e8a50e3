#include "decision.h"

BS_FAST void bs_discriminate(const bs_layer_t *layer, int32_t shift, const int16_t *features,
                             int32_t *scores)
{
    const int16_t *weights = layer->weights;
    for (int row = 0; row < layer->rows; row++, weights += layer->columns) {
        int32_t total = bs_dot_any(features, weights, layer->columns) + layer->bias[row];
        scores[row] = bs_clamp(total >> shift, -BS_SCORE_LIMIT, BS_SCORE_LIMIT);
    }
}

BS_FAST void bs_discriminate_hinged(const bs_layer_t *hinges, const bs_layer_t *outputs,
                                    int16_t *features, int32_t *scores)
{
    const int count = hinges->columns;
    for (int k = 0; k < count; k++)
        features[k] = BS_SATURATE(features[k], BS_FEATURE_LIMIT);
    const int16_t *weights = hinges->weights, *end = &features[outputs->columns];
    const int32_t *bias = hinges->bias;
    for (int16_t *hinge = &features[count]; hinge < end; weights += count) {
        int32_t total = bs_dot_any(features, weights, count) + *bias++;
        *hinge++ = bs_i16(bs_clamp(total >> BS_WEIGHT_BITS, 0, BS_FEATURE_LIMIT - 1));
    }
    bs_discriminate(outputs, BS_WEIGHT_BITS, features, scores);
}

BS_SMALL int bs_best_class(const int32_t *scores, int count)
{
    int best = 0;
    for (int k = 1; k < count; k++)
        if (scores[k] > scores[best])
            best = k;
    return best;
}

/* In Q15: the odds of a class whose score is `shortfall` below the top one. */
static int32_t odds(int32_t shortfall)
{
    return bs_exp2(15 * BS_ONE - ((shortfall * BS_LOG2_E) >> 8));
}

int16_t bs_posterior(const int32_t *scores, int count, int chosen)
{
    int32_t top = scores[bs_best_class(scores, count)], total = 0;
    for (int k = 0; k < count; k++)
        total += odds(top - scores[k]);
    return bs_i16(bs_min((odds(top - scores[chosen]) << 15) / total, BS_CERTAIN));
}

void bs_label_by_scores(const bs_core_t *core, bs_beat_t *beat, int classes)
{
    beat->label = (int8_t)bs_best_class(core->scores, classes);
    beat->confidence = bs_posterior(core->scores, classes, beat->label);
}
