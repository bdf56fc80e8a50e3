/* SPDX-License-Identifier: MIT */
#include "levinson.h"

static BS_FAST int64_t correlate(const int16_t *window, int count, int lag)
{
    int64_t total = 0; /* under 2^38 */
    for (int i = 0; i < count - lag; i++)
        total += window[i] * window[i + lag];
    return total;
}

/* The rounded product of a value and a Q24 factor. */
static int32_t times(int32_t value, int32_t factor)
{
    return (int32_t)(((int64_t)value * factor + (1 << (BS_PREDICTOR_BITS - 1))) >>
                     BS_PREDICTOR_BITS);
}

int64_t bs_fit_predictor(bs_predictor_t *predictor, const int16_t *window, int count, int order)
{
    const int64_t one = (int64_t)1 << BS_PREDICTOR_BITS;
    int32_t *lags = predictor->lags, *weights = predictor->weights;
    for (int k = 0; k < order; k++)
        weights[k] = 0;
    int64_t energy = correlate(window, count, 0);
    if (energy == 0)
        return 0;
    int up = 0;
    for (; energy < (int64_t)1 << 61; energy *= 2)
        up++;
    lags[0] = (int32_t)(energy >> (62 - BS_LAG_BITS));
    for (int lag = 1; lag <= order; lag++)
        lags[lag] =
            (int32_t)((correlate(window, count, lag) * ((int64_t)1 << up)) >> (62 - BS_LAG_BITS));

    int32_t error = lags[0];
    for (int m = 0; m < order; m++) {
        int64_t residue = lags[m + 1] * one; /* under 2^62 */
        for (int k = 0; k < m; k++)
            residue -= (int64_t)weights[k] * lags[m - k];
        if (residue >= error * one || -residue >= error * one)
            break;
        int32_t reflection = (int32_t)(residue / error); /* rounds towards zero */
        for (int k = 0; k < (m + 1) >> 1; k++) {
            int32_t low = weights[k], high = weights[m - 1 - k];
            weights[k] = low - times(high, reflection);
            weights[m - 1 - k] = high - times(low, reflection);
        }
        weights[m] = reflection;
        error -= times((int32_t)(residue >> BS_PREDICTOR_BITS), reflection);
    }
    return ((int64_t)bs_max(error, 0) << (62 - BS_LAG_BITS)) >> (up - 8);
}
