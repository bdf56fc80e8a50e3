/* SPDX-License-Identifier: MIT */
/* The k-nearest-neighbour decision, with a confidence. */
#ifndef BS_NEIGHBOURS_H
#define BS_NEIGHBOURS_H

#include "fixed.h"

/* `count` labelled rows of `length` values, whose starts are `stride` values apart. */
typedef struct {
    const int16_t *rows;
    const uint8_t *labels;
    int count, length, stride;
} bs_library_t;

typedef struct {
    uint8_t label;
    int32_t share; /* Q15, of the votes */
} bs_verdict_t;

/* Keeps the `k` rows nearest to `query`; earlier rows win ties. */
void bs_find_neighbours(bs_neighbours_t *nearest, const int16_t *query, const bs_library_t *library,
                        int k);

/* A neighbour's vote is inversely proportional to its squared distance plus one. */
bs_verdict_t bs_vote(const bs_neighbours_t *nearest);

#endif
