/* SPDX-License-Identifier: MIT */
#include "spectrum.h"

#define PERIOD BS_SPECTRUM_PERIOD

static const int16_t taper[] = BS_TAPER;
static const int16_t cosine[] = BS_SPECTRUM_COSINE;

void bs_power_levels(const int16_t *window, int16_t *out)
{
    int64_t energy = 1;
    for (int i = 0; i < BS_TAPER_LENGTH; i++) {
        int32_t tapered = (window[i] * taper[i]) >> 14;
        energy += tapered * tapered;
    }
    for (int k = 0; k < BS_SPECTRUM_BINS; k++) {
        int64_t real = 0, imaginary = 0;
        for (int i = 0; i < BS_TAPER_LENGTH; i++) {
            int32_t tapered = (window[i] * taper[i]) >> 14;
            int phase = i * (BS_FIRST_BIN + k);
            real += tapered * cosine[phase % PERIOD];
            imaginary += tapered * cosine[(phase + PERIOD / 4) % PERIOD];
        }
        int64_t power = (real >> 14) * (real >> 14) + (imaginary >> 14) * (imaginary >> 14);
        out[k] = bs_i16((int32_t)((power << (BS_POWER_SHARE_BITS + 1)) / (PERIOD * energy)));
    }
}
