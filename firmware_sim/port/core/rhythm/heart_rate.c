/* SPDX-License-Identifier: MIT */
#include "heart_rate.h"

BS_SMALL int32_t bs_time_back(const bs_rhythm_t *rhythm, int count)
{
    int32_t total = 0;
    while (count--)
        total += rhythm->intervals[count];
    return total;
}

BS_SMALL void bs_chain_beat(bs_rhythm_t *rhythm, int32_t interval)
{
    for (int k = BS_RATE_INTERVALS - 1; k > 0; k--)
        rhythm->intervals[k] = rhythm->intervals[k - 1];
    rhythm->intervals[0] = bs_i16(interval);
    int count = bs_min(rhythm->chained, BS_RATE_INTERVALS);
    rhythm->chained = (int8_t)(count + 1);
    if (count >= BS_FEWEST_RATE_INTERVALS) {
        int32_t total = bs_max(bs_time_back(rhythm, count), 1);
        int32_t rate = (16 * BS_MINUTE * count + (total >> 1)) / total;
        rhythm->heart_rate = bs_i16(bs_min(rate, INT16_MAX));
    }
}
