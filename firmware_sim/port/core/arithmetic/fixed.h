/* SPDX-License-Identifier: MIT */
/* Fixed-point arithmetic shared by the stages. Right shifts of negative values round down. */
#ifndef BS_FIXED_H
#define BS_FIXED_H

#include "../../generated/constants.h"
#include "../../generated/structs.h"
#include "target.h"

/* Narrows a value that is known to fit. */
static BS_INLINE int16_t bs_i16(int32_t value)
{
    BS_ASSERT(value >= INT16_MIN && value <= INT16_MAX);
    return (int16_t)value;
}

static BS_INLINE int32_t bs_min(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static BS_INLINE int32_t bs_max(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

static BS_INLINE int32_t bs_abs(int32_t value)
{
    return value < 0 ? -value : value;
}

/* The same for inner loops: an instruction fewer than GCC's choice, and two bytes more. */
static BS_INLINE int32_t bs_magnitude(int32_t value)
{
#ifdef BS_HAS_ARM_DSP
    int32_t size;
    __asm__("eor %0, %1, %1, asr #31\n\tsub %0, %0, %1, asr #31" : "=&r"(size) : "r"(value));
    return size;
#else
    return bs_abs(value);
#endif
}

/* Raises a maximum that seldom has to rise. */
static BS_INLINE void bs_raise(int32_t *greatest, int32_t value)
{
    if (BS_SELDOM(value > *greatest)) {
        BS_KEEP(value);
        *greatest = value;
    }
}

static BS_INLINE int32_t bs_clamp(int32_t value, int32_t low, int32_t high)
{
    return bs_min(bs_max(value, low), high);
}

/* Clamps to the range from -limit to limit - 1, where `limit` is a constant power of two. */
#ifdef BS_HAS_ARM_DSP
#define BS_SATURATE_WIDE(value, limit)                                                             \
    ((int32_t)__builtin_arm_ssat((value), __builtin_ctz(limit) + 1))
#else
#define BS_SATURATE_WIDE(value, limit) bs_clamp((value), -(limit), (limit)-1)
#endif
#define BS_SATURATE(value, limit) bs_i16(BS_SATURATE_WIDE(value, limit))

#ifdef BS_HAS_ARM_DSP
/* Two neighbours in one word. They need no alignment. */
static BS_INLINE int16x2_t bs_pair(const int16_t *values)
{
    int16x2_t pair;
    __builtin_memcpy(&pair, values, sizeof pair);
    return pair;
}

static BS_INLINE void bs_set_pair(int16_t *values, int16x2_t pair)
{
    __builtin_memcpy(values, &pair, sizeof pair);
}

/* Of both halves, neither INT16_MIN. One statement, as SEL reads SSUB16's flags. */
static BS_INLINE int16x2_t bs_magnitudes(int16x2_t pair)
{
    int16x2_t magnitudes;
    __asm__("ssub16 %0, %2, %1\n\tsel %0, %0, %1" : "=&r"(magnitudes) : "r"(pair), "r"(0) : "cc");
    return magnitudes;
}

/* Adds |a - b| of both halves, which must fit int16. One statement, as SEL reads SSUB16's flags. */
static BS_INLINE int32_t bs_add_distances(int32_t total, int16x2_t a, int16x2_t b)
{
    int16x2_t steps, signs;
    __asm__("ssub16 %0, %2, %3\n\tsel %1, %4, %5"
            : "=&r"(steps), "=r"(signs)
            : "r"(a), "r"(b), "r"(0x10001), "r"(-1)
            : "cc");
    return __smlad(steps, signs, total);
}
#endif

/* Samples from `then` to `now`, right across the wrap of the 32-bit clock. */
static BS_INLINE int32_t bs_elapsed(uint32_t now, uint32_t then)
{
    uint32_t span = now - then;
    return span <= INT32_MAX ? (int32_t)span : -(int32_t)~span - 1;
}

/* The time `samples` after `time`, or before it if that is negative. */
static BS_INLINE uint32_t bs_after(uint32_t time, int32_t samples)
{
    return time + (uint32_t)samples;
}

/* Moves `value` 2^-shift of the way to `target`, rounding to nearest. */
static BS_INLINE int32_t bs_approach_wide(int32_t value, int32_t target, int32_t shift)
{
    return value + ((target - value + ((1 << shift) >> 1)) >> shift);
}

static BS_INLINE int16_t bs_approach(int32_t value, int32_t target, int32_t shift)
{
    return bs_i16(bs_approach_wide(value, target, shift));
}

/* The position of the highest set bit of a positive value. */
static BS_INLINE int32_t bs_top_bit(int32_t value)
{
    BS_ASSERT(value > 0);
#ifdef BS_HAS_GNU_C
    return 31 - __builtin_clz((unsigned)value);
#else
    int32_t bit = 0;
    for (int32_t step = 16; step; step >>= 1)
        if (value >> (bit + step))
            bit += step;
    return bit;
#endif
}

/* bs_approach in place, and a count that saturates. Calls, so that once-a-beat code stays small. */
void bs_follow(int16_t *mean, int32_t target, int32_t shift);
void bs_count(int16_t *count, int32_t most);

/* A C library's memcpy and memset are many times the size. What is cleared is whole int64. */
void bs_copy(int16_t *to, const int16_t *from, int count);
void bs_clear(void *memory, size_t bytes);

/* Q8 out, within 1.5 LSB. Values below 1 count as 1. */
int32_t bs_log2(int32_t value);

/* Q8 in, within 1 + 0.01%. Saturates below 2^30; 0 for a negative power. */
int32_t bs_exp2(int32_t power);

/* The floor of the root; 0 for a negative value. */
int32_t bs_sqrt(int32_t value);

/* product / (norm_a * norm_b) in Q12, clamped to +-1. The norms' product must fit int32. */
int32_t bs_cosine(int32_t product, int32_t norm_a, int32_t norm_b);

int32_t bs_dot_24(const int16_t *a, const int16_t *b);
int32_t bs_dot_any(const int16_t *a, const int16_t *b, int count);

/* The sum of a[k] * b[k], which the caller keeps within int32. A template's length, by far the
 * commonest, needs no loop, and nor does twice that. */
static BS_INLINE int32_t bs_dot(const int16_t *a, const int16_t *b, int count)
{
    if (count == 48)
        return bs_dot_24(a, b) + bs_dot_24(a + 24, b + 24);
    return count == 24 ? bs_dot_24(a, b) : bs_dot_any(a, b, count);
}

#endif
