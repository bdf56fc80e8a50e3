/* SPDX-License-Identifier: MIT */
#include "fixed.h"

static const int16_t log2_table[] = BS_LOG2_TABLE;
static const uint16_t exp2_table[] = BS_EXP2_TABLE;

BS_SMALL void bs_follow(int16_t *mean, int32_t target, int32_t shift)
{
    *mean = bs_approach(*mean, target, shift);
}

BS_SMALL void bs_count(int16_t *count, int32_t most)
{
    *count = bs_i16(bs_min(*count + 1, most));
}

BS_FAST void bs_copy(int16_t *to, const int16_t *from, int count)
{
    const int16_t *end = from + count;
#ifdef BS_HAS_ARM_DSP
    if (count & 1)
        *to++ = *from++;
    for (; from != end; to += 2, from += 2)
        bs_set_pair(to, bs_pair(from));
#else
    while (from != end)
        *to++ = *from++;
#endif
}

BS_FAST void bs_clear(void *memory, size_t bytes)
{
    const void *end = (char *)memory + bytes;
#ifdef BS_HAS_GNU_C
    typedef int64_t __attribute__((may_alias)) piece_t;
#else
    typedef unsigned char piece_t;
#endif
    for (piece_t *piece = memory; piece != end;)
        *piece++ = 0;
}

/* 16 times the value that lies `share` sixteenths of the way from an entry to the next. */
static BS_INLINE int32_t interpolated(const int16_t *entry, int32_t share)
{
#ifdef BS_HAS_ARM_DSP
    BS_KEEP(share);
    return __smuad(bs_pair(entry), (share << 16) - share + 16);
#else
    return 16 * entry[0] + (entry[1] - entry[0]) * share;
#endif
}

BS_FAST int32_t bs_log2(int32_t value)
{
    if (value < 1)
        return 0;
    int32_t zeros = 31 - bs_top_bit(value);
    uint32_t mantissa = (uint32_t)value << zeros;
    const int16_t *entry = &log2_table[(mantissa >> 25) & 63];
    return (interpolated(entry, (mantissa >> 21) & 15) >> 5) - zeros * BS_ONE;
}

BS_FAST int32_t bs_exp2(int32_t power)
{
    if (power < 0)
        return 0;
    if (BS_SELDOM(power >= 30 * BS_ONE)) {
        power = 30 * BS_ONE - 1;
        BS_KEEP(power);
    }
    const uint16_t *entry = &exp2_table[(power >> 2) & 63];
    BS_KEEP(entry);
    int32_t mantissa = entry[0] + (((entry[1] - entry[0]) * (power & 3)) >> 2); /* Q14 */
    return (mantissa << 16) >> (30 - (power >> 8));
}

BS_FAST int32_t bs_sqrt(int32_t value)
{
    if (value <= 0)
        return 0;
    /* A guess within 7%, then two of Newton's steps, which never land below the floor. */
    int32_t half = (bs_top_bit(value) + 1) >> 1;
    int32_t root = ((value >> half) + (1 << half)) >> 1;
    root = (root + value / root) >> 1;
    root = (root + value / root) >> 1;
    while ((uint32_t)root * (uint32_t)root > (uint32_t)value)
        root--;
    return root;
}

BS_FAST int32_t bs_cosine(int32_t product, int32_t norm_a, int32_t norm_b)
{
    int32_t scale = norm_a * norm_b;
    if (scale <= 0)
        return 0;
    int32_t shift = bs_max(bs_top_bit(scale) - 17, 0);
    int32_t size = ((bs_min(bs_abs(product), scale) >> shift) << 12) / (scale >> shift);
    return product >= 0 ? size : -size;
}

/* total + a[0] * b[0] + a[1] * b[1]: one instruction on a Cortex-M4. */
static BS_INLINE int32_t add_two_products(int32_t total, const int16_t *a, const int16_t *b)
{
#ifdef BS_HAS_ARM_DSP
    return __smlad(bs_pair(a), bs_pair(b), total);
#else
    return total + a[0] * b[0] + a[1] * b[1];
#endif
}

static BS_INLINE int32_t add_eight_products(int32_t total, const int16_t *a, const int16_t *b)
{
    total = add_two_products(total, a, b);
    total = add_two_products(total, a + 2, b + 2);
    total = add_two_products(total, a + 4, b + 4);
    return add_two_products(total, a + 6, b + 6);
}

static BS_INLINE int32_t add_24_products(int32_t total, const int16_t *a, const int16_t *b)
{
    total = add_eight_products(total, a, b);
    total = add_eight_products(total, a + 8, b + 8);
    return add_eight_products(total, a + 16, b + 16);
}

BS_FAST int32_t bs_dot_24(const int16_t *a, const int16_t *b)
{
    return add_24_products(0, a, b);
}

BS_FAST int32_t bs_dot_any(const int16_t *a, const int16_t *b, int count)
{
    int32_t total = 0;
    for (; count >= 24; count -= 24, a += 24, b += 24)
        total = add_24_products(total, a, b);
    for (; count >= 8; count -= 8, a += 8, b += 8)
        total = add_eight_products(total, a, b);
    for (const int16_t *last = a + count - 1; a < last; a += 2, b += 2)
        total = add_two_products(total, a, b);
    return count & 1 ? total + *a * *b : total;
}
