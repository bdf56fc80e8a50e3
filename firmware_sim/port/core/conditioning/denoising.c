/* SPDX-License-Identifier: MIT */
#include "denoising.h"

#include <string.h>

static const int32_t smooth_taps[] = BS_DB4_SMOOTH, detail_taps[] = BS_DB4_DETAIL;

static int32_t rounded(int64_t total)
{
    return (int32_t)((total + (1 << (BS_DB4_BITS - 1))) >> BS_DB4_BITS);
}

BS_FAST void bs_decompose(int32_t *window, int32_t *spare, int length, int levels)
{
    for (int level = 0; level < levels; level++) {
        int size = length >> level, half = size >> 1;
        memcpy(spare, window, (size_t)size * sizeof *window);
        for (int i = 0; i < half; i++) {
            int64_t smooth = 0, detail = 0;
            for (int k = 0; k < BS_DB4_TAPS; k++) {
                int32_t sample = spare[(2 * i + k - BS_DB4_LEAD_IN) & (size - 1)];
                smooth += (int64_t)smooth_taps[k] * sample;
                detail += (int64_t)detail_taps[k] * sample;
            }
            window[i] = rounded(smooth);
            window[half + i] = rounded(detail);
        }
    }
}

BS_FAST void bs_reconstruct(int32_t *window, int32_t *spare, int length, int levels)
{
    for (int level = levels - 1; level >= 0; level--) {
        int size = length >> level, half = size >> 1;
        memcpy(spare, window, (size_t)size * sizeof *window);
        for (int i = 0; i < size; i++) {
            int64_t total = 0;
            for (int k = (i + BS_DB4_LEAD_IN) & 1; k < BS_DB4_TAPS; k += 2) {
                int source = ((i + BS_DB4_LEAD_IN - k) & (size - 1)) >> 1;
                total += (int64_t)smooth_taps[k] * spare[source];
                total += (int64_t)detail_taps[k] * spare[half + source];
            }
            window[i] = rounded(total);
        }
    }
}

/* The upper median, found bit by bit so that nothing has to be sorted. */
static int32_t median_magnitude(const int32_t *values, int count)
{
    int32_t median = 0, any = 1;
    for (int i = 0; i < count; i++)
        any |= bs_abs(values[i]);
    for (int32_t bit = bs_top_bit(any); bit >= 0; bit--) {
        int below = 0;
        for (int i = 0; i < count; i++)
            below += bs_abs(values[i]) < median + (1 << bit);
        if (2 * below <= count)
            median += 1 << bit;
    }
    return median;
}

void bs_shrink(int32_t *window, int length, int levels, int32_t factor)
{
    int64_t threshold =
        ((int64_t)median_magnitude(&window[length >> 1], length >> 1) * factor) >> 8;
    for (int i = 0; i < length; i++) {
        int64_t excess = bs_abs(window[i]) - threshold;
        int32_t kept = i >= length >> levels && excess > 0 ? (int32_t)excess : 0;
        window[i] = window[i] > 0 ? kept : -kept;
    }
}
