/* SPDX-License-Identifier: MIT */
/* Layers of 8-bit weights, and the hinged discriminant that two of them make. */
#ifndef BS_LAYERS_H
#define BS_LAYERS_H

#include "fixed.h"

/* Any struct that `layer_layout` declares: weights row after row, then scales, then biases. */
#define BS_LAYER(layer)                                                                            \
    (const int8_t *)&(layer), BS_LENGTH((layer).weights), BS_LENGTH((layer).weights[0])

/* Q8 inputs within FEATURE_LIMIT, aligned to four bytes; int32 sums. Each row's Q8 result is
 * clamped and written. */
void bs_apply_layer(const int8_t *layer, int rows, int columns, const int16_t *inputs, int32_t low,
                    int32_t high, int16_t *out);

/* Saturates the Q8 features, appends the hinges to them, and scores the whole vector. */
void bs_discriminate_hinged(const int8_t *model, int hinges, int columns, int outputs,
                            int16_t *features, int32_t *scores);

/* The same, given any struct that `hinged_layout` declares. */
#define BS_DISCRIMINATE_HINGED(model, features, scores)                                            \
    bs_discriminate_hinged((const int8_t *)&(model), BS_LENGTH((model).hinges.weights),            \
                           BS_LENGTH((model).hinges.weights[0]), BS_LENGTH((model).outputs.bias),  \
                           (features), (scores))

#endif
