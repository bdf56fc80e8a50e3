/* SPDX-License-Identifier: MIT */
#include "spline_wavelet.h"

BS_FAST int bs_spline_transform(int32_t *work, int count, int scale)
{
    int step = 1;
    for (; step < 1 << (scale - 1); step *= 2) {
        count -= 3 * step;
        for (int i = 0; i < count; i++)
            work[i] += 3 * (work[i + step] + work[i + 2 * step]) + work[i + 3 * step];
    }
    count -= step;
    for (int i = 0; i < count; i++)
        work[i] = work[i + step] - work[i];
    return count;
}

BS_FAST bs_lags_t bs_autocorrelation_shape(const int32_t *work, int count, int16_t *scaled)
{
    bs_lags_t lags = {0, 0};
    int32_t largest = 0;
    for (int i = 0; i < count; i++)
        largest = bs_max(largest, bs_abs(work[i]));
    if (largest == 0)
        return lags;
    int32_t shift = bs_max(bs_top_bit(largest) + 1 - BS_CORRELATED_BITS, 0);
    for (int i = 0; i < count; i++)
        scaled[i] = bs_i16((work[i] + ((1 << shift) >> 1)) >> shift);

    int32_t magnitude = -1;
    for (int lag = 1; lag <= count; lag++) {
        int32_t total = bs_dot_any(scaled, &scaled[lag], count - lag);
        if (!lags.crossing && total <= 0)
            lags.crossing = lag;
        if (lags.crossing && bs_abs(total) > magnitude) {
            lags.extreme = lag;
            magnitude = bs_abs(total);
        }
    }
    return lags;
}
