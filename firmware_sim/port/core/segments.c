#include "segments.h"

#include "filters.h"
#include "templates.h"

BS_FAST void bs_sample_wave(const bs_conditioner_t *lead, uint32_t at, int32_t size, int16_t *wave)
{
    int32_t gain =
        bs_exp2(bs_clamp(BS_WAVE_SIZE - size, -6 * BS_ONE, 5 * BS_ONE) + 9 * BS_ONE); /* Q9 */
    int32_t level = bs_trace(lead, at, -5 * BS_WAVE_STEP);
    for (int k = 0; k < BS_WAVE_POINTS; k++) {
        int32_t height = bs_trace(lead, at, BS_WAVE_STEP * (k - BS_WAVE_BEFORE)) - level;
        wave[k] = BS_SATURATE((height * gain) >> 9, BS_WAVE_LIMIT);
    }
}

BS_FAST void bs_blend_wave(int16_t *usual, const int16_t *wave, int count, int32_t shift)
{
    for (int k = 0; k < count; k++)
        usual[k] = bs_approach(usual[k], wave[k], shift);
}

BS_FAST void bs_compare(const int16_t *wave, const int16_t *usual, int first, int last,
                        bs_comparison_t *out)
{
    int32_t count = last - first + 1;
    int32_t share = (1 << 14) / count;
    int32_t moment_share = (3 << 20) / (count * (count * count - 1));
    int32_t sum_a = 0, sum_b = 0, moment_a = 0, moment_b = 0;
    for (int k = 0; k < count; k++) {
        sum_a += wave[first + k];
        sum_b += usual[first + k];
        moment_a += (2 * k - count + 1) * wave[first + k];
        moment_b += (2 * k - count + 1) * usual[first + k];
    }
    int32_t mean_a = (sum_a * share) >> 14, mean_b = (sum_b * share) >> 14;
    int32_t tilt_a = (moment_a * moment_share) >> 12, tilt_b = (moment_b * moment_share) >> 12;
    int32_t energy_a = BS_LEAST_ENERGY, energy_b = BS_LEAST_ENERGY, product = 0;
    for (int k = 0; k < count; k++) {
        int32_t a = wave[first + k] - mean_a - ((tilt_a * (2 * k - count + 1)) >> 8);
        int32_t b = usual[first + k] - mean_b - ((tilt_b * (2 * k - count + 1)) >> 8);
        energy_a += a * a;
        energy_b += b * b;
        product += a * b;
    }
    out->mismatch = bs_i16(bs_mismatch(bs_cosine(product, bs_sqrt(energy_a), bs_sqrt(energy_b))));
    out->residual = bs_i16(bs_log2(energy_a + energy_b - 2 * product) >> 1);
    out->size = bs_i16(bs_log2(energy_a) >> 1);
    out->usual_size = bs_i16(bs_log2(energy_b) >> 1);
}
