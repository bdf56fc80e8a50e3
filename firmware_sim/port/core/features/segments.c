/* SPDX-License-Identifier: MIT */
#include "segments.h"

#include "../conditioning/filters.h"
#include "../detection/templates.h"

BS_FAST void bs_sample_wave(const bs_core_t *core, int index, uint32_t at, int32_t size, int first,
                            int last, int16_t *wave)
{
    const bs_conditioner_t *lead = &core->leads[index];
    int32_t gain =
        bs_exp2(bs_clamp(BS_WAVE_SIZE - size, -6 * BS_ONE, 5 * BS_ONE) + 9 * BS_ONE); /* Q9 */
    int32_t level = bs_trace(lead, at, -5 * BS_WAVE_STEP);
    /* Counted from the present sample, so that its sign can stop it there. */
    int32_t offset = BS_WAVE_STEP * (first - BS_WAVE_BEFORE) - bs_elapsed(core->now, at);
    const int16_t *trace = lead->trace, *end = wave + last + 1;
    uint32_t now = core->now;
    wave += first;
    BS_KEEP(trace);
    do {
        int32_t height = trace[bs_after(now, offset & (offset >> 31)) & BS_TRACE_MASK] - level;
        *wave++ = BS_SATURATE((height * gain) >> 9, BS_WAVE_LIMIT);
        offset += BS_WAVE_STEP;
    } while (wave != end);
}

BS_FAST void bs_blend_wave(int16_t *usual, const int16_t *wave, int first, int last, int32_t shift)
{
    for (int k = first; k <= last; k++)
        usual[k] = bs_approach(usual[k], wave[k], shift);
}

#ifdef __ARM_ARCH_6M__ /* which divides in software */
static const int32_t mean_shares[] = BS_MEAN_SHARES, tilt_shares[] = BS_TILT_SHARES;
#else
/* 2^32 / divisor, for one of at least 4. Python's tables of these would take more flash. */
static BS_INLINE int32_t share_of(int32_t divisor)
{
    return (int32_t)((uint32_t)-divisor / (uint32_t)divisor) + 1;
}
#endif

/* What the lines through two segments add to their product. */
static BS_INLINE int32_t line_product(int32_t mean, int32_t tilt, int32_t sum, int32_t moment)
{
    return (int32_t)(((int64_t)(16 * mean) * sum + (int64_t)tilt * moment) >> 16);
}

/* A moment weighs each point by its distance from the segment's end. */
typedef struct {
    int32_t sum_a, sum_b, moment_a, moment_b, energy_a, energy_b, product;
} sums_t;

static BS_INLINE sums_t sums_of(const int16_t *a, const int16_t *b, int32_t count)
{
    sums_t sums = {0, 0, 0, 0, BS_LEAST_ENERGY, BS_LEAST_ENERGY, 0};
#ifdef BS_HAS_ARM_DSP
    const int16x2_t ones = 0x10001;
    int16x2_t two_a = bs_pair(a), two_b = bs_pair(b);
    if (count & 1) { /* a point of 0 goes before the first */
        two_a = (int16x2_t)((uint32_t)two_a << 16), two_b = (int16x2_t)((uint32_t)two_b << 16);
        a--, b--, count++;
    }
    for (int16x2_t distances = count * ones - 0x10000;;) {
        sums.sum_a = __smlad(two_a, ones, sums.sum_a);
        sums.sum_b = __smlad(two_b, ones, sums.sum_b);
        sums.moment_a = __smlad(two_a, distances, sums.moment_a);
        sums.moment_b = __smlad(two_b, distances, sums.moment_b);
        sums.energy_a = __smlad(two_a, two_a, sums.energy_a);
        sums.energy_b = __smlad(two_b, two_b, sums.energy_b);
        sums.product = __smlad(two_a, two_b, sums.product);
        if ((distances -= 2 * ones) < 0)
            break;
        two_a = bs_pair(a += 2), two_b = bs_pair(b += 2);
    }
#else
    for (const int16_t *end = a + count; a != end; a++, b++) {
        sums.moment_a += sums.sum_a += *a;
        sums.moment_b += sums.sum_b += *b;
        sums.energy_a += *a * *a;
        sums.energy_b += *b * *b;
        sums.product += *a * *b;
    }
#endif
    return sums;
}

BS_FAST void bs_compare_segments(const int16_t *wave, const int16_t *usual, int count,
                                  bs_comparison_t *out, bool with_mismatch)
{
    sums_t sums = sums_of(wave, usual, count);
    int32_t sum_a = sums.sum_a, moment_a = 2 * sums.moment_a - (count + 1) * sum_a;
    int32_t sum_b = sums.sum_b, moment_b = 2 * sums.moment_b - (count + 1) * sum_b;
    int32_t energy_a = sums.energy_a, energy_b = sums.energy_b, product = sums.product;
#ifdef __ARM_ARCH_6M__
    int32_t mean_share = mean_shares[count], tilt_share = tilt_shares[count];
#else
    int32_t mean_share = share_of(count), tilt_share = share_of(count * (count * count - 1) / 3);
#endif
    int32_t mean = (int32_t)(((int64_t)sum_a * mean_share) >> 20); /* Q12 */
    int32_t tilt = (int32_t)(((int64_t)moment_a * tilt_share) >> 16); /* Q16 */
    energy_a -= line_product(mean, tilt, sum_a, moment_a);
    product -= line_product(mean, tilt, sum_b, moment_b);
    mean = (int32_t)(((int64_t)sum_b * mean_share) >> 20);
    tilt = (int32_t)(((int64_t)moment_b * tilt_share) >> 16);
    energy_b -= line_product(mean, tilt, sum_b, moment_b);
    if (with_mismatch)
        out->mismatch = bs_mismatch(bs_cosine(product, bs_sqrt(energy_a), bs_sqrt(energy_b)));
    out->residual = bs_i16(bs_log2(energy_a + energy_b - 2 * product) >> 1);
    out->size = bs_i16(bs_log2(energy_a) >> 1);
    out->usual_size = bs_i16(bs_log2(energy_b) >> 1);
}
