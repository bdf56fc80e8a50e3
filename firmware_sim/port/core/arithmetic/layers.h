/* SPDX-License-Identifier: MIT */
/* Layers of 8-bit weights, and the network that two of them make.
 *
 * A model's layers lie packed at its end, where a bs_layer_t finds them. So each takes only the
 * rows that it uses, and a library runs a model of any size. The export's packing.py has the format.
 */
#ifndef BS_LAYERS_H
#define BS_LAYERS_H

#include "fixed.h"

/* Q8 inputs within FEATURE_LIMIT, aligned to four bytes; int32 sums. Each row's Q8 result is
 * clamped and written. Returns the end of the results. */
int16_t *bs_apply_layer(const bs_layer_t *layer, const int16_t *inputs, int16_t *out, int32_t low,
                        int32_t high);

/* Saturates the Q8 features, appends the hidden units to them, and scores the whole vector. */
void bs_run_network(const bs_network_t *model, int16_t *features, int32_t *scores);

#endif
