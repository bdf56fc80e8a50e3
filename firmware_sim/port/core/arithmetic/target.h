/* SPDX-License-Identifier: MIT */
/* What the port asks of its compiler and processor, and the few places where it can use more.
 *
 * Define BS_PORTABLE for plain C99 only, and BS_CHECKED to assert that no store loses bits.
 */
#ifndef BS_TARGET_H
#define BS_TARGET_H

#include <stdbool.h>
#include <stdint.h>

#include "../../generated/choices.h"

typedef char bs_int_has_32_bits[sizeof(int) >= 4 ? 1 : -1];
typedef char bs_right_shifts_round_down[(-3 >> 1) == -2 ? 1 : -1];

#if defined(__GNUC__) && !defined(BS_PORTABLE)
#define BS_HAS_GNU_C
#if defined(__ARM_FEATURE_SIMD32) && defined(__ARM_FEATURE_SAT) && defined(__ARM_FEATURE_UNALIGNED)
#define BS_HAS_ARM_DSP
#include <arm_acle.h>
#endif
/* Code that runs once a beat or less is built for size, and its inner loops for speed. */
#define BS_SMALL __attribute__((noinline, cold))
#define BS_FAST __attribute__((noinline, hot))
#define BS_INLINE inline __attribute__((always_inline))
/* Takes a copy of all that it calls, but for functions of the first two kinds. */
#define BS_WHOLE __attribute__((noinline, hot, flatten))
/* A branch that is seldom taken costs less than conditional instructions. A BS_KEEP within it
 * stops GCC from turning it back into those. */
#define BS_SELDOM(condition) __builtin_expect(!!(condition), 0)
/* Keeps a value in a register, where GCC would work it out anew for each use. It changes nothing
 * else, and stands only where it was measured to save instructions or flash. */
#ifdef __thumb2__
#define BS_KEEP(value) __asm__("" : "+l"(value)) /* one that short instructions reach */
#else
#define BS_KEEP(value) __asm__("" : "+r"(value))
#endif
#else
#define BS_SMALL
#define BS_FAST
#define BS_INLINE inline
#define BS_WHOLE
#define BS_SELDOM(condition) (condition)
#define BS_KEEP(value) ((void)0)
#endif

/* The number of leads, which a build for one lead knows at compile time. */
#define BS_LEADS(core) (BS_MAX_LEADS == 1 ? 1 : (core)->lead_count)

#ifdef BS_CHECKED
#include <assert.h>
#define BS_ASSERT(condition) assert(condition)
#else
#define BS_ASSERT(condition) ((void)0)
#endif

#define BS_LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))

#endif
