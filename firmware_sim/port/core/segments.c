#include "segments.h"

#include "filters.h"
#include "templates.h"

static const int32_t mean_shares[] = BS_MEAN_SHARES, tilt_shares[] = BS_TILT_SHARES;

BS_FAST void bs_sample_wave(const bs_core_t *core, int index, uint32_t at, int32_t size, int first,
                            int last, int16_t *wave)
{
    const bs_conditioner_t *lead = &core->leads[index];
    int32_t reach = bs_elapsed(core->now, at), offset = BS_WAVE_STEP * (first - BS_WAVE_BEFORE);
    int32_t gain =
        bs_exp2(bs_clamp(BS_WAVE_SIZE - size, -6 * BS_ONE, 5 * BS_ONE) + 9 * BS_ONE); /* Q9 */
    int32_t level = bs_trace(lead, at, -5 * BS_WAVE_STEP);
    for (int k = first; k <= last; k++, offset += BS_WAVE_STEP) {
        int32_t height = bs_trace(lead, at, bs_min(offset, reach)) - level;
        wave[k] = BS_SATURATE((height * gain) >> 9, BS_WAVE_LIMIT);
    }
}

BS_FAST void bs_blend_wave(int16_t *usual, const int16_t *wave, int first, int last, int32_t shift)
{
    for (int k = first; k <= last; k++)
        usual[k] = bs_approach(usual[k], wave[k], shift);
}

/* What the lines through two segments add to their product. */
static BS_INLINE int32_t line_product(int32_t mean, int32_t tilt, int32_t sum, int32_t moment)
{
    return (int32_t)(((int64_t)(16 * mean) * sum + (int64_t)tilt * moment) >> 16);
}

BS_FAST void bs_compare(const int16_t *wave, const int16_t *usual, int first, int last,
                        bs_comparison_t *out)
{
    int32_t count = last - first + 1, sum_a = 0, sum_b = 0, moment_a = 0, moment_b = 0;
    int32_t energy_a = BS_LEAST_ENERGY, energy_b = BS_LEAST_ENERGY, product = 0;
    const int16_t *end = wave + last + 1;
    wave += first, usual += first;
    do {
        int32_t a = *wave++, b = *usual++;
        moment_a += sum_a += a;
        moment_b += sum_b += b;
        energy_a += a * a;
        energy_b += b * b;
        product += a * b;
    } while (wave != end);
    moment_a = 2 * moment_a - (count + 1) * sum_a;
    moment_b = 2 * moment_b - (count + 1) * sum_b;
    int32_t mean = (int32_t)(((int64_t)sum_a * mean_shares[count]) >> 20); /* Q12 */
    int32_t tilt = (int32_t)(((int64_t)moment_a * tilt_shares[count]) >> 16); /* Q16 */
    energy_a -= line_product(mean, tilt, sum_a, moment_a);
    product -= line_product(mean, tilt, sum_b, moment_b);
    mean = (int32_t)(((int64_t)sum_b * mean_shares[count]) >> 20);
    tilt = (int32_t)(((int64_t)moment_b * tilt_shares[count]) >> 16);
    energy_b -= line_product(mean, tilt, sum_b, moment_b);
    out->mismatch = bs_i16(bs_mismatch(bs_cosine(product, bs_sqrt(energy_a), bs_sqrt(energy_b))));
    out->residual = bs_i16(bs_log2(energy_a + energy_b - 2 * product) >> 1);
    out->size = bs_i16(bs_log2(energy_a) >> 1);
    out->usual_size = bs_i16(bs_log2(energy_b) >> 1);
}
