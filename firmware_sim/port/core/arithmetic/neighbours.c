/* SPDX-License-Identifier: MIT */
#include "neighbours.h"

/* Stops as soon as the sum reaches `bound`, which most rows of a library do within a few values. */
static BS_INLINE int64_t squared_distance(const int16_t *first, const int16_t *second, int length,
                                          int64_t bound)
{
    int64_t total = 0;
    for (int i = 0; i < length && total < bound; i++) {
        uint32_t difference = (uint32_t)(first[i] - second[i]);
        total += difference * difference; /* under 2^32, whatever the sign */
    }
    return total;
}

BS_FAST void bs_find_neighbours(bs_neighbours_t *nearest, const int16_t *query,
                                const bs_library_t *library, int k)
{
    int found = 0;
    int64_t bound = INT64_MAX;
    for (int row = 0; row < library->count; row++) {
        int64_t distance =
            squared_distance(query, &library->rows[row * library->stride], library->length, bound);
        if (distance >= bound)
            continue;
        found += found < k;
        int at = found - 1;
        for (; at > 0 && nearest->distance[at - 1] > distance; at--) {
            nearest->distance[at] = nearest->distance[at - 1];
            nearest->label[at] = nearest->label[at - 1];
        }
        nearest->distance[at] = distance;
        nearest->label[at] = library->labels[row];
        if (found == k)
            bound = nearest->distance[k - 1];
    }
    nearest->found = (uint8_t)found;
}

bs_verdict_t bs_vote(const bs_neighbours_t *nearest)
{
    int32_t weights[BS_MAX_NEIGHBOURS], everyone = 0, most = 0;
    for (int k = 0; k < nearest->found; k++) {
        weights[k] =
            (int32_t)(((nearest->distance[0] + 1) << BS_VOTE_BITS) / (nearest->distance[k] + 1));
        everyone += weights[k];
    }
    uint8_t winner = 0;
    for (int candidate = 0; candidate < nearest->found; candidate++) {
        int32_t votes = 0;
        for (int other = 0; other < nearest->found; other++)
            if (nearest->label[other] == nearest->label[candidate])
                votes += weights[other];
        if (votes > most) {
            winner = nearest->label[candidate];
            most = votes;
        }
    }
    return (bs_verdict_t){winner, (int32_t)(((int64_t)most << BS_VOTE_BITS) / bs_max(everyone, 1))};
}
