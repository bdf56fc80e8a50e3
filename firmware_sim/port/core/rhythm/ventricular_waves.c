/* SPDX-License-Identifier: MIT */
#include "ventricular_waves.h"

static const int16_t wave_lags[] = BS_WAVE_LAGS;

/* High-passes the trace at 1.5 Hz. Returns the log of the points' summed magnitudes. */
static BS_FAST int32_t load_wave(const int16_t *trace, uint32_t end, int shift, int16_t *points,
                                 int16_t *waves)
{
    uint32_t at = end - BS_WAVE_SPAN;
    int32_t last = trace[at & BS_TRACE_MASK], level = 0;
    int32_t size = BS_ROUNDING_SUM, drift = BS_ROUNDING_SUM, hiss = BS_ROUNDING_SUM / 2;
    while (at != end) {
        int32_t middle = trace[(at + BS_WAVE_STRIDE / 2) & BS_TRACE_MASK];
        at += BS_WAVE_STRIDE;
        int32_t sample = trace[at & BS_TRACE_MASK];
        hiss += bs_abs(sample + last - 2 * middle);
        drift += bs_abs(sample);
        level = ((level * 13 + 8) >> 4) + sample - last;
        size += bs_abs(level);
        *points++ = BS_SATURATE(level >> shift, BS_POINT_LIMIT);
        last = sample;
    }
    waves[BS_WAVES_DRIFT] = bs_i16(bs_log2(drift));
    waves[BS_WAVES_HISS] = bs_i16(bs_log2(hiss));
    return bs_log2(size);
}

static void correlate_wave(const int16_t *points, int16_t *waves)
{
    const int16_t *newest = points + BS_BLOCK_POINTS - BS_WAVE_PAIRS;
    int32_t energy = bs_dot(newest, newest, BS_WAVE_PAIRS) + bs_dot(points, points, BS_WAVE_PAIRS);
    int32_t least = 4 * BS_ONE;
    energy += 2 * BS_ONE;
    for (int k = 0; k < BS_LENGTH(wave_lags); k++) {
        int32_t product = bs_dot(newest - wave_lags[k], newest, BS_WAVE_PAIRS);
        int32_t likeness = bs_min(bs_max(energy + 2 * product, 0) / (energy >> 9), 4 * BS_ONE);
        waves[BS_WAVES_LAG_3 + k] = bs_i16(likeness);
        least = bs_min(least, likeness);
    }
    waves[BS_WAVES_TROUGH] = bs_i16(bs_log2(least + BS_ONE / 8) - 8 * BS_ONE);
}

/* The log of how little the wave differs from itself one period earlier, at the best period. */
static int16_t seek_period(const int16_t *points, int shortest, int longest)
{
    const int16_t *newest = points + BS_BLOCK_POINTS - BS_PERIOD_PAIRS, *past = newest - shortest;
    int32_t energy = bs_dot(newest, newest, BS_PERIOD_PAIRS) + BS_ONE;
    int32_t older = bs_dot(past, past, BS_PERIOD_PAIRS), least = energy;
    while (past >= newest - longest) {
        least = bs_min(least, older - 2 * bs_dot(past, newest, BS_PERIOD_PAIRS));
        past--;
        older += past[0] * past[0] - past[BS_PERIOD_PAIRS] * past[BS_PERIOD_PAIRS];
    }
    return bs_i16(bs_log2(energy + least + (energy >> 5)) - bs_log2(energy) - BS_ONE);
}

typedef struct {
    int32_t total, peak, energy, leaning, flat;
} steps_t;

#ifdef BS_HAS_ARM_DSP
/* Two at a time. An odd count is made even by a step of 0, which only `flat` notices. */
static BS_INLINE steps_t take_steps(int16_t *points, int count, steps_t steps)
{
    int16_t *end = points + count;
    int16x2_t kept = bs_pair(end), peaks = 0x20002;
    end[1] = end[0];
    for (int16_t *point = points; point < end; point += 2) {
        int16x2_t two = __ssub16(bs_pair(point + 1), bs_pair(point));
        two = (int16x2_t)__builtin_arm_ssat16(two, __builtin_ctz(2 * BS_POINT_LIMIT) + 1);
        int16x2_t magnitudes = bs_magnitudes(two);
        bs_set_pair(point, two);
        steps.total = __smlad(magnitudes, 0x10001, steps.total);
        peaks += (int16x2_t)__uqsub16((uint16x2_t)magnitudes, (uint16x2_t)peaks);
        steps.energy = __smlad(two, two, steps.energy);
        steps.leaning = __smlad(two, magnitudes, steps.leaning);
    }
    steps.peak = bs_max(peaks >> 16, peaks & 0xFFFF);
    uint32_t bounds = (uint32_t)((steps.total >> 7) + 1) * 0x10001, flats = 0;
    for (; points < end; points += 2) {
        uint32_t room = __uqsub16(bounds, (uint16x2_t)bs_magnitudes(bs_pair(points)));
        flats += (uint32_t)__builtin_arm_usat16((int16x2_t)room, 1);
    }
    steps.flat = (int32_t)((flats >> 16) + (flats & 0xFFFF)) - (count & 1);
    bs_set_pair(end, kept);
    return steps;
}
#else
static BS_INLINE steps_t take_steps(int16_t *points, int count, steps_t steps)
{
    int32_t last = points[0];
    const int16_t *end = points + count;
    for (int16_t *point = points; point != end; point++) {
        int32_t next = point[1], step = BS_SATURATE_WIDE(next - last, 2 * BS_POINT_LIMIT);
        int32_t magnitude = bs_abs(step);
        *point = bs_i16(step);
        steps.total += magnitude;
        steps.peak = bs_max(steps.peak, magnitude);
        steps.energy += step * step;
        steps.leaning += step * magnitude;
        last = next;
    }
    for (int32_t small = steps.total >> 7; points != end; points++)
        steps.flat += (uint32_t)(*points + small) <= (uint32_t)(2 * small);
    return steps;
}
#endif

/* Replaces the points by their `count` differences, and tells how those are distributed. The two
 * places after the differences must exist, and are left as they were. */
static BS_FAST void profile_steps(int16_t *points, int count, int shift, int16_t *profile)
{
    steps_t steps = {(BS_ROUNDING_SUM >> shift) + 1, 2, BS_BLOCK_POINTS, 0, 0};
    steps = take_steps(points, count, steps);
    int32_t size = bs_log2(steps.total);
    profile[BS_STEP_PROFILE_SIZE] = bs_i16(size + shift * BS_ONE);
    profile[BS_STEP_PROFILE_CREST] = bs_i16(bs_log2(steps.peak) - size + 4 * BS_ONE);
    profile[BS_STEP_PROFILE_KURTOSIS] = bs_i16(bs_log2(steps.energy) - 2 * size + 6 * BS_ONE);
    profile[BS_STEP_PROFILE_FLATNESS] = bs_i16(steps.flat * (BS_ONE / 16));
    profile[BS_STEP_PROFILE_SKEW] = bs_i16(bs_abs(steps.leaning) / ((steps.energy >> 9) + 1));
}

BS_SMALL int32_t bs_describe_waves(const int16_t *trace, uint32_t end, int32_t envelope,
                                   int16_t *points, int16_t *waves)
{
    int shift = bs_clamp((envelope >> 8) - 11, 0, 8);
    int32_t size = load_wave(trace, end, shift, points, waves);
    correlate_wave(points, waves);
    waves[BS_WAVES_FAST_PERIOD] = seek_period(points, BS_SHORTEST_PERIOD, BS_MIDDLE_PERIOD - 1);
    waves[BS_WAVES_SLOW_PERIOD] = seek_period(points, BS_MIDDLE_PERIOD, BS_LONGEST_PERIOD);
    profile_steps(points, BS_BLOCK_POINTS - 1, shift, waves + BS_WAVES_SLOPE_SIZE);
    profile_steps(points, BS_BLOCK_POINTS - 2, shift, waves + BS_WAVES_BEND_SIZE);
    waves[BS_WAVES_DRIFT] = bs_i16(waves[BS_WAVES_DRIFT] - size);
    waves[BS_WAVES_HISS] = bs_i16(waves[BS_WAVES_HISS] - waves[BS_WAVES_BEND_SIZE]);
    waves[BS_WAVES_BEND_SIZE] = bs_i16(waves[BS_WAVES_BEND_SIZE] - waves[BS_WAVES_SLOPE_SIZE]);
    waves[BS_WAVES_SLOPE_SIZE] = bs_i16(waves[BS_WAVES_SLOPE_SIZE] - size);
    return size;
}
