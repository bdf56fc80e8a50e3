/* SPDX-License-Identifier: MIT */
/* From an ADC's int32 counts at its own rate to the core's int16 frames.
 *
 * Frame k stands for the time of sample k * rate / 360 Hz, exactly, so positions never drift.
 *
 * From a slower rate, a frame is weighed from the four samples around it, two samples late.
 * From a faster one, each step of the input is spread over three frames by a quadratic B-spline,
 * whose triple zeros lie on the multiples of 360 Hz: just where a tone would fold onto the ECG.
 * Three more taps undo its droop, and the frame is 2.5 frames late. Weights are Q14 and sums 32
 * bits; a frame saturates at 15.
 */
#ifndef BS_FRONT_END_H
#define BS_FRONT_END_H

#include "offsets.h"

/* An int16 level for each lead, or BS_MISSING. */
typedef struct {
    int32_t first, second;
} bs_frame_t;

/* Sets all that follows from a rate in mHz, counts a volt, and the ADC's limits. The lead
 * count is set before. */
void bs_configure(bs_front_end_t *front, int32_t rate, int32_t gain, int32_t adc_min,
                  int32_t adc_max);

/* `plain_span` is 0 or 2 * BS_USUAL_LEVEL. Below it, the count is its own level. */
static BS_INLINE uint32_t bs_plain_bits(int32_t counts)
{
    return (uint32_t)counts + BS_USUAL_LEVEL;
}

/* Whether the counts are a frame as they stand. */
static BS_INLINE bool bs_are_plain(const bs_front_end_t *front, int32_t first, int32_t second)
{
    if (BS_RESAMPLER && !front->plain_span)
        return false;
    uint32_t bits = bs_plain_bits(first) | (BS_MAX_LEADS == 2 ? bs_plain_bits(second) : 0);
    return bits < (uint32_t)front->plain_span;
}

/* The same for BS_TICK frames of BS_MAX_LEADS counts. */
static BS_INLINE bool bs_tick_is_plain(const bs_front_end_t *front, const int32_t *counts)
{
    uint32_t bits = bs_plain_bits(counts[0]) | bs_plain_bits(counts[1]) | bs_plain_bits(counts[2]);
    if (BS_MAX_LEADS == 2)
        bits |= bs_plain_bits(counts[3]) | bs_plain_bits(counts[4]) | bs_plain_bits(counts[5]);
    return bits < (uint32_t)front->plain_span;
}

/* Writes the levels of such frames, and returns whether each took only a multiplication. */
bool bs_scale_tick(const bs_front_end_t *front, const int32_t *counts, int32_t *levels);

/* Of a sample a lead. At the core's rate they are a frame; at another, none is missing. */
bs_frame_t bs_levels_of(bs_front_end_t *front, int32_t first, int32_t second);

static BS_INLINE bool bs_frame_is_due(const bs_front_end_t *front)
{
    return front->lag >= front->ready;
}

/* From a slower rate: take such levels, and then interpolate while a frame is due. */
void bs_take_slower(bs_front_end_t *front, bs_frame_t levels);
bs_frame_t bs_interpolate(bs_front_end_t *front);

/* From a faster one: take them, and then decimate if a frame is due. */
void bs_take_faster(bs_front_end_t *front, bs_frame_t levels);
bs_frame_t bs_decimate(bs_front_end_t *front);

/* From the next frame to the end of the input. */
static BS_INLINE int32_t bs_time_left(const bs_front_end_t *front)
{
    return front->lag - front->padded * BS_SAMPLE_SPAN;
}

/* How far before the next sample lies the one nearest to `age` frames before the latest frame: at
 * least 1. */
uint32_t bs_samples_back(const bs_front_end_t *front, int32_t age);

#endif
