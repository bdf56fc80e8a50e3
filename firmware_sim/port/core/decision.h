/* Fixed-point linear discriminants, and the confidence of their verdict. */
#ifndef BS_DECISION_H
#define BS_DECISION_H

#include "fixed.h"

/* A matrix of weights, row after row, and a bias for each row. */
typedef struct {
    const int16_t *weights;
    const int32_t *bias;
    int rows, columns;
} bs_layer_t;

#define BS_LAYER(weights, bias)                                                                    \
    ((bs_layer_t){(const int16_t *)&(weights), (bias), BS_LENGTH(bias), BS_LENGTH((weights)[0])})

/* scores = (weights * features + bias) >> shift: int32 sums, saturated Q8 out. */
void bs_discriminate(const bs_layer_t *layer, int32_t shift, const int16_t *features,
                     int32_t *scores);

/* Saturates the Q8 features, appends the hinges to them, and scores the whole vector. */
void bs_discriminate_hinged(const bs_layer_t *hinges, const bs_layer_t *outputs, int16_t *features,
                            int32_t *scores);

/* The same, given any of the model's structs that `hinged_layout` declares. */
#define BS_DISCRIMINATE_HINGED(model, features, scores)                                            \
    bs_discriminate_hinged(&BS_LAYER((model).hinge_weights, (model).hinge_bias),                   \
                           &BS_LAYER((model).weights, (model).bias), (features), (scores))

/* The first of the highest scores. */
int bs_best_class(const int32_t *scores, int count);

/* Softmax of Q8 natural-log scores at the class `chosen`, in Q15, within 0.002. */
int16_t bs_posterior(const int32_t *scores, int count, int chosen);

/* Sets the beat's label and confidence from the first `classes` of `core->scores`. */
void bs_label_by_scores(const bs_core_t *core, bs_beat_t *beat, int classes);

#endif
