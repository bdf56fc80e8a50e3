/* SPDX-License-Identifier: MIT */
#include "biquad.h"

static void remember(int32_t *last_two, int32_t value)
{
    last_two[1] = last_two[0];
    last_two[0] = value;
}

BS_FAST int32_t bs_run_biquads(int32_t (*memory)[2], const int32_t (*sections)[5], int count,
                               int16_t sample)
{
    int32_t value = sample * (1 << BS_SIGNAL_BITS);
    for (int s = 0; s < count; s++) {
        const int32_t *c = sections[s], *x = memory[s], *y = memory[s + 1];
        int64_t total = (int64_t)c[0] * value + (int64_t)c[1] * x[0] + (int64_t)c[2] * x[1];
        total -= (int64_t)c[3] * y[0] + (int64_t)c[4] * y[1];
        remember(memory[s], value);
        total = (total + (1 << (BS_COEFFICIENT_BITS - 1))) >> BS_COEFFICIENT_BITS;
        if (total >= -BS_SIGNAL_LIMIT && total <= BS_SIGNAL_LIMIT)
            value = (int32_t)total;
        else
            value = total < 0 ? -BS_SIGNAL_LIMIT : BS_SIGNAL_LIMIT;
    }
    remember(memory[count], value);
    return value;
}
