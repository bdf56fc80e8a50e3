/* SPDX-License-Identifier: MIT */
#include "layers.h"

#define MOST_OUTPUTS BS_LENGTH(((bs_core_t *)0)->scores)

#ifdef BS_HAS_ARM_DSP
/* Four inputs, as the pairs that SXTB16 makes of four weights: first and third, second and last. */
typedef struct {
    int16x2_t even, odd;
} four_t;

static BS_INLINE four_t take_four(const int16_t **inputs)
{
    int16x2_t low, high;
    four_t four;
    __asm__("ldrd %0, %1, [%2], #8"
            : "=&r"(low), "=&r"(high), "+r"(*inputs)
            : "m"(*(const int16_t(*)[4]) * inputs));
    __asm__("pkhbt %0, %1, %2, lsl #16" : "=r"(four.even) : "r"(low), "r"(high));
    __asm__("pkhtb %0, %1, %2, asr #16" : "=r"(four.odd) : "r"(high), "r"(low));
    return four;
}

static BS_INLINE int32_t add_four(int32_t total, four_t four, const int8_t *weights)
{
    int8x4_t packed;
    int16x2_t odd;
    __builtin_memcpy(&packed, weights, sizeof packed);
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(odd) : "r"(packed));
    return __smlad(four.odd, odd, __smlad(four.even, __sxtb16(packed), total));
}
#else
typedef const int16_t *four_t;

static BS_INLINE four_t take_four(const int16_t **inputs)
{
    return (*inputs += 4) - 4;
}

static BS_INLINE int32_t add_four(int32_t total, four_t four, const int8_t *weights)
{
    total += four[0] * weights[0] + four[1] * weights[1];
    return total + four[2] * weights[2] + four[3] * weights[3];
}
#endif

static BS_FAST void sum_one_row(const int8_t *weights, int columns, const int16_t *inputs,
                                int32_t *totals)
{
    int32_t total = 0;
    const int16_t *end = inputs + columns;
    do {
        total = add_four(total, take_four(&inputs), weights);
        weights += 4;
    } while (inputs != end);
    totals[0] = total;
}

#ifdef BS_HAS_ARM_DSP
#define ROWS_AT_ONCE 4

/* The rows share the work of loading the inputs. */
static BS_FAST void sum_rows(const int8_t *weights, int columns, const int16_t *inputs,
                             int32_t *totals)
{
    int32_t a = 0, b = 0, c = 0, d = 0;
    const int8_t *later = weights + 2 * columns;
    const int16_t *end = inputs + columns;
    do {
        four_t four = take_four(&inputs);
        b = add_four(b, four, weights + columns);
        a = add_four(a, four, weights);
        d = add_four(d, four, later + columns);
        c = add_four(c, four, later);
        weights += 4, later += 4;
    } while (inputs != end);
    totals[0] = a, totals[1] = b, totals[2] = c, totals[3] = d;
}
#else
#define ROWS_AT_ONCE 1
#define sum_rows sum_one_row
#endif

BS_FAST void bs_apply_layer(const int8_t *layer, int rows, int columns, const int16_t *inputs,
                            int32_t low, int32_t high, int16_t *out)
{
    const int16_t *scale = (const int16_t *)(const void *)(layer + rows * columns);
    const int16_t *bias = scale + rows;
    BS_ASSERT((uintptr_t)inputs % 4 == 0);
    for (int left = rows; left > 0;) {
        int32_t totals[ROWS_AT_ONCE];
        int count = left >= ROWS_AT_ONCE ? ROWS_AT_ONCE : 1;
        if (count == 1)
            sum_one_row(layer, columns, inputs, totals);
        else
            sum_rows(layer, columns, inputs, totals);
        for (int k = 0; k < count; k++) {
            int32_t result = ((totals[k] >> 7) * *scale++) >> (BS_SCALE_BITS - 7);
            *out++ = bs_i16(bs_clamp(result + *bias++, low, high));
        }
        layer += count * columns;
        left -= count;
    }
}

static BS_INLINE void saturate_two(int16_t *features)
{
#ifdef BS_HAS_ARM_DSP
    bs_set_pair(features, (int16x2_t)__builtin_arm_ssat16(bs_pair(features),
                                                          __builtin_ctz(BS_FEATURE_LIMIT) + 1));
#else
    features[0] = BS_SATURATE(features[0], BS_FEATURE_LIMIT);
    features[1] = BS_SATURATE(features[1], BS_FEATURE_LIMIT);
#endif
}

BS_FAST void bs_discriminate_hinged(const int8_t *model, int hinges, int columns, int outputs,
                                    int16_t *features, int32_t *scores)
{
    int16_t results[MOST_OUTPUTS];
    for (int16_t *pair = features; pair != features + columns; pair += 2)
        saturate_two(pair);
    bs_apply_layer(model, hinges, columns, features, 0, BS_FEATURE_LIMIT - 1, features + columns);
    model += hinges * (columns + 2 * (int)sizeof(int16_t));
    bs_apply_layer(model, outputs, columns + hinges, features, -BS_SCORE_LIMIT, BS_SCORE_LIMIT,
                   results);
    for (int row = 0; row < outputs; row++)
        scores[row] = results[row];
}
