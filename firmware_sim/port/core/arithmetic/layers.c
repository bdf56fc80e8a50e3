/* SPDX-License-Identifier: MIT */
#include "layers.h"

#define MOST_OUTPUTS BS_LENGTH(((bs_core_t *)0)->scores)

/* Each `sum_` takes the inputs up to `end`, and returns the end of the weights that it read. */
#ifdef BS_HAS_ARM_DSP
typedef struct {
    int16x2_t first, second;
} four_t;

/* The sums of two rows: 256 times the upper plus the lower, and the lower alone. */
typedef struct {
    int64_t both;
    int32_t lower;
} two_rows_t;

static BS_INLINE four_t take_four(const int16_t **values)
{
    four_t four;
    __asm__("ldrd %0, %1, [%2], #8"
            : "=&r"(four.first), "=&r"(four.second), "+r"(*values)
            : "m"(*(const int16_t(*)[4]) * values));
    return four;
}

static BS_INLINE void add_four(two_rows_t *sums, four_t weights, four_t inputs)
{
    sums->both = __smlald(weights.first, inputs.first, sums->both);
    sums->both = __smlald(weights.second, inputs.second, sums->both);
    sums->lower = __smlad(__sxtb16(weights.first), inputs.first, sums->lower);
    sums->lower = __smlad(__sxtb16(weights.second), inputs.second, sums->lower);
}

static BS_INLINE void part(two_rows_t sums, int32_t *totals)
{
    totals[0] = sums.lower;
    totals[1] = (int32_t)((sums.both - sums.lower) >> 8);
}

static BS_FAST const int16_t *sum_four_rows(const int16_t *weights, const int16_t *inputs,
                                            const int16_t *end, int32_t *totals)
{
    two_rows_t earlier = {0, 0}, later = {0, 0};
    do {
        four_t four = take_four(&inputs);
        add_four(&earlier, take_four(&weights), four);
        add_four(&later, take_four(&weights), four);
    } while (inputs != end);
    part(earlier, totals);
    part(later, totals + 2);
    return weights;
}

static BS_INLINE const int16_t *sum_one_row(const int16_t *weights, const int16_t *inputs,
                                            const int16_t *end, int32_t *totals)
{
    int32_t total = 0;
    do {
        four_t four = take_four(&inputs);
        int16x2_t packed = bs_pair(weights), upper;
        __asm__("sxtb16 %0, %1, ror #8" : "=r"(upper) : "r"(packed));
        total = __smlad(four.second, upper, __smlad(four.first, __sxtb16(packed), total));
        weights += 2;
    } while (inputs != end);
    totals[0] = total;
    return weights;
}
#else
static BS_INLINE int32_t lower_of(int32_t packed)
{
#ifdef BS_HAS_GNU_C
    return (int8_t)packed; /* where this wraps */
#else
    return ((packed & 255) ^ 128) - 128;
#endif
}

static BS_INLINE void add_one(int32_t *both, int32_t *lower, int32_t packed, int32_t input)
{
    BS_KEEP(packed);
    *both += packed * input;
    *lower += lower_of(packed) * input;
    BS_KEEP(*both);
    BS_KEEP(*lower);
}

static BS_FAST void sum_two_rows(const int16_t *weights, const int16_t *inputs, const int16_t *end,
                                 int32_t *totals)
{
    int32_t lowers = 0, uppers = 0;
    do {
        int32_t both = 0, lower = 0;
        add_one(&both, &lower, weights[0], inputs[0]);
        add_one(&both, &lower, weights[1], inputs[1]);
        add_one(&both, &lower, weights[2], inputs[2]);
        add_one(&both, &lower, weights[3], inputs[3]);
        lowers += lower;
        uppers += (both - lower) >> 8;
        weights += 8;
    } while ((inputs += 4) != end);
    totals[0] = lowers, totals[1] = uppers;
}

static BS_INLINE const int16_t *sum_four_rows(const int16_t *weights, const int16_t *inputs,
                                              const int16_t *end, int32_t *totals)
{
    sum_two_rows(weights, inputs, end, totals);
    sum_two_rows(weights + 4, inputs, end, totals + 2);
    return weights + 2 * (end - inputs);
}

static BS_INLINE const int16_t *sum_one_row(const int16_t *weights, const int16_t *inputs,
                                            const int16_t *end, int32_t *totals)
{
    int32_t total = 0;
    for (; inputs != end; inputs += 4, weights += 2) {
        total += lower_of(weights[0]) * inputs[0] + (weights[0] >> 8) * inputs[2];
        total += lower_of(weights[1]) * inputs[1] + (weights[1] >> 8) * inputs[3];
    }
    totals[0] = total;
    return weights;
}
#endif

BS_FAST int16_t *bs_apply_layer(const bs_layer_t *layer, const int16_t *inputs, int16_t *out,
                                int32_t low, int32_t high)
{
    const int16_t *packed = (const void *)((const char *)layer + layer->offset);
    const int16_t *end = inputs + layer->columns;
    const int16_t *singles = out + layer->grouped_rows, *last = out + layer->rows;
    BS_ASSERT((uintptr_t)inputs % 4 == 0);
    while (out != last) {
        int32_t totals[4], *total = totals;
        if (out < singles)
            packed = sum_four_rows(packed, inputs, end, total);
        else
            packed = sum_one_row(packed, inputs, end, total += 3);
        do {
            int32_t result = (((*total >> 7) * packed[0]) >> (BS_SCALE_BITS - 7)) + packed[1];
            *out++ = bs_i16(bs_clamp(result, low, high));
            packed += 2;
            BS_KEEP(packed);
        } while (++total != totals + 4);
    }
    return out;
}

static BS_INLINE int16_t *saturate_four(int16_t *features)
{
#ifdef BS_HAS_ARM_DSP
    int16x2_t first, second;
    __asm__("ldrd %0, %1, [%2]\n\tssat16 %0, %4, %0\n\tssat16 %1, %4, %1\n\tstrd %0, %1, [%2], #8"
            : "=&r"(first), "=&r"(second), "+r"(features), "+m"(*(int16_t(*)[4])features)
            : "n"(__builtin_ctz(BS_FEATURE_LIMIT) + 1));
    return features;
#else
    for (int k = 0; k < 4; k++)
        features[k] = BS_SATURATE(features[k], BS_FEATURE_LIMIT);
    return features + 4;
#endif
}

BS_FAST void bs_run_network(const bs_network_t *model, int16_t *features, int32_t *scores)
{
    int16_t results[MOST_OUTPUTS], *out = features;
    const int16_t *end = features + model->hidden.columns;
    do
        out = saturate_four(out);
    while (out != end);
    out = bs_apply_layer(&model->hidden, features, out, 0, BS_FEATURE_LIMIT - 1);
    for (end = out + model->hidden.idle_rows; out != end;)
        *out++ = 0;
    end = bs_apply_layer(&model->outputs, features, results, -BS_SCORE_LIMIT, BS_SCORE_LIMIT);
    out = results;
    do
        *scores++ = *out++;
    while (out != end);
}
