/* SPDX-License-Identifier: MIT */
#include "front_end.h"

#define HALF_TAP (BS_WHOLE_TAP / 2)

/* value * 2^BS_LEVEL_BITS / divisor, by long division, as 64 bits would cost a library's. */
static int32_t scale_of(int32_t value, int32_t divisor)
{
    int32_t quotient = value / divisor, rest = value % divisor;
    for (int bit = 0; bit < BS_LEVEL_BITS; bit++) {
        quotient = 2 * quotient + (2 * rest >= divisor);
        rest = 2 * rest % divisor;
    }
    return quotient;
}

BS_SMALL void bs_configure(bs_front_end_t *front, int32_t rate, int32_t gain, int32_t adc_min,
                           int32_t adc_max)
{
    int doublings = 0; /* so that doubling both a low gain and the counts changes nothing */
    while (gain << doublings < BS_CORE_GAIN)
        doublings++;
    front->scale = scale_of(BS_CORE_GAIN, gain << doublings) << doublings;
    int32_t squared = (rate / 1000) * (rate / 1000);
    uint32_t level = BS_WINDOW_LEVEL, far = 3 * BS_WINDOW_LEVEL;
    if (rate < BS_SAMPLE_SPAN) {
        front->ready = 2 * BS_SAMPLE_SPAN + 1;
        front->curve = (BS_WHOLE_TAP + bs_min(BS_WHOLE_TAP * 2500 / squared, BS_WHOLE_TAP / 4)) / 6;
    } else if (rate > BS_SAMPLE_SPAN) {
        front->ready = (5 * rate + BS_SAMPLE_SPAN + 1) / 2;
        front->curve = BS_WHOLE_TAP / 8 + BS_WHOLE_TAP * (BS_RATE * BS_RATE / 24) / squared;
    } else {
        front->ready = BS_SAMPLE_SPAN;
        level = BS_FULL_LEVEL;
        far = BS_FULL_LEVEL + BS_FULL_LEVEL / 32;
    }
    front->rate = rate;
    front->inverse = (int32_t)(UINT32_MAX / (uint32_t)bs_max(rate, BS_SAMPLE_SPAN));
    front->reach = (int32_t)((level << BS_LEVEL_BITS) / (uint32_t)front->scale);
    front->far = (int32_t)((far << BS_LEVEL_BITS) / (uint32_t)front->scale);
    front->adc_min = adc_min;
    front->adc_max = adc_max;
}

/* A time within the longer of a sample and a frame, as a Q14 share of it. */
static BS_INLINE int32_t share(int32_t time, int32_t inverse)
{
    return (int32_t)((uint32_t)time * (uint32_t)inverse >> (32 - BS_TAP_BITS));
}

static BS_INLINE int32_t sixth_of_cube(int32_t x)
{
    return ((x * x >> BS_TAP_BITS) * x >> BS_TAP_BITS) * 10923 >> 16;
}

static BS_INLINE void shift_in(int32_t *history, int32_t level)
{
    history[0] = history[1];
    history[1] = history[2];
    history[2] = history[3];
    history[3] = level;
}

/* Neither level is missing. */
static BS_FAST void spread_steps(bs_front_end_t *front, int32_t first, int32_t second)
{
    int32_t time = bs_max(front->lag - front->ready + front->rate - BS_SAMPLE_SPAN, 0);
    int32_t late = share(time, front->inverse);
    int32_t nearest = BS_WHOLE_TAP - sixth_of_cube(BS_WHOLE_TAP - late);
    int32_t farthest = sixth_of_cube(late), middle = BS_WHOLE_TAP + late - nearest - farthest;
    for (int lead = 0; lead < BS_LEADS(front); lead++, first = second) {
        bs_channel_t *channel = &front->channels[lead];
        int32_t step = first - channel->history[3];
        channel->history[3] = first;
        channel->pending[0] += step * nearest;
        channel->pending[1] += step * middle;
        channel->pending[2] += step * farthest;
    }
}

static BS_SMALL void take_levels(bs_front_end_t *front, bs_levels_t levels)
{
    bool slower = front->rate < BS_SAMPLE_SPAN;
    int32_t level[2] = {levels.first, levels.second};
    front->lag += BS_SAMPLE_SPAN;
    front->lost = slower ? front->lost << 2 & 255 : front->lost & 252;
    for (int lead = 0; lead < BS_LEADS(front); lead++) {
        bs_channel_t *channel = &front->channels[lead];
        if (level[lead] == BS_MISSING) {
            level[lead] = channel->history[3];
            front->lost |= (channel->primed ? 1 : 0x55) << lead;
        }
        if (slower)
            shift_in(channel->history, level[lead]);
    }
    if (!slower)
        spread_steps(front, level[0], level[1]);
}

static BS_INLINE int32_t weighed(const int32_t *x, int32_t before, int32_t left, int32_t right,
                                 int32_t after)
{
    int32_t total = HALF_TAP + x[1] * left + x[2] * right - x[0] * before - x[3] * after;
    return BS_SATURATE(total >> BS_TAP_BITS, BS_WHOLE_TAP);
}

static BS_INLINE bs_levels_t without_lost(bs_levels_t frame, int32_t lost)
{
    if (lost & 1)
        frame.first = BS_MISSING;
    if (lost & 2)
        frame.second = BS_MISSING;
    return frame;
}

static BS_INLINE bs_levels_t interpolate(const bs_front_end_t *front)
{
    int32_t along = share(3 * BS_SAMPLE_SPAN - front->lag, (int32_t)(UINT32_MAX / BS_SAMPLE_SPAN));
    int32_t sixth = (along * (BS_WHOLE_TAP - along) >> BS_TAP_BITS) * front->curve >> BS_TAP_BITS;
    int32_t after = sixth + (sixth * along >> BS_TAP_BITS), before = 3 * sixth - after;
    int32_t right = along + 2 * after - before, left = BS_WHOLE_TAP + before + after - right;
    bs_levels_t frame = {weighed(front->channels[0].history, before, left, right, after), 0};
#if BS_MAX_LEADS == 2
    frame.second = weighed(front->channels[1].history, before, left, right, after);
#endif
    return front->lost ? without_lost(frame, front->lost >> (along < HALF_TAP ? 4 : 2)) : frame;
}

static BS_INLINE int32_t sharpened(bs_channel_t *channel, int32_t curve)
{
    int32_t *x = channel->history, *pending = channel->pending;
    int32_t smooth = x[3] - ((pending[0] + HALF_TAP) >> BS_TAP_BITS);
    int32_t level = x[1] + (((2 * x[1] - x[0] - smooth) * curve + HALF_TAP) >> BS_TAP_BITS);
    pending[0] = pending[1];
    pending[1] = pending[2];
    pending[2] = 0;
    x[0] = x[1];
    x[1] = smooth;
    return BS_SATURATE(level, BS_WHOLE_TAP);
}

static BS_INLINE bs_levels_t decimate(bs_front_end_t *front)
{
    int32_t lost = front->lost;
    bs_levels_t frame = {sharpened(&front->channels[0], front->curve), 0};
#if BS_MAX_LEADS == 2
    frame.second = sharpened(&front->channels[1], front->curve);
#endif
    front->lost = (lost << 2 | (lost & 3)) & 255;
    return without_lost(frame, lost >> 4);
}

static BS_FAST bs_levels_t next_frame(bs_front_end_t *front)
{
    bs_levels_t frame = front->rate < BS_SAMPLE_SPAN ? interpolate(front) : decimate(front);
    front->lag -= front->rate;
    return frame;
}

static BS_INLINE void push(bs_stream_t *stream, bs_levels_t frame)
{
    bs_push(stream, bs_i16(frame.first), bs_i16(frame.second));
}

static BS_INLINE void push_due_frames(bs_stream_t *stream, bs_front_end_t *front)
{
    while (front->lag >= front->ready)
        push(stream, next_frame(front));
}

static BS_SMALL void take_any(bs_stream_t *stream, bs_front_end_t *front, int32_t first,
                              int32_t second)
{
    bs_levels_t levels = {bs_level_of(front, &front->channels[0], first), 0};
    if (BS_LEADS(front) == 2)
        levels.second = bs_level_of(front, &front->channels[BS_MAX_LEADS - 1], second);
    if (front->rate == BS_SAMPLE_SPAN) {
        push(stream, levels);
        return;
    }
    front->taken++;
    take_levels(front, levels);
    push_due_frames(stream, front);
}

/* The same as take_any, with a short cut for nearly every sample: in its window, after no gap. */
void bs_take_counts(bs_stream_t *stream, bs_front_end_t *front, int32_t first, int32_t second)
{
    bs_channel_t *one = &front->channels[0], *other = &front->channels[BS_MAX_LEADS - 1];
    bool both = BS_LEADS(front) == 2;
    if (front->lost || !bs_in_window(one, first) || (both && !bs_in_window(other, second))) {
        take_any(stream, front, first, second);
        return;
    }
    bs_levels_t levels = {bs_scaled(front, one, first), 0};
    if (BS_MAX_LEADS == 2)
        levels.second = bs_scaled(front, other, second);
    if (front->rate < BS_SAMPLE_SPAN) {
        front->taken++;
        front->lag += BS_SAMPLE_SPAN;
        shift_in(one->history, levels.first);
        if (both)
            shift_in(other->history, levels.second);
        while (front->lag > 2 * BS_SAMPLE_SPAN) {
            bs_levels_t frame = interpolate(front);
            front->lag -= front->rate;
            push(stream, frame);
        }
    } else if (front->rate > BS_SAMPLE_SPAN) {
        front->taken++;
        front->lag += BS_SAMPLE_SPAN;
        spread_steps(front, levels.first, levels.second);
        push_due_frames(stream, front);
    } else {
        push(stream, levels);
    }
}

BS_SMALL bs_levels_t bs_drain_frame(bs_front_end_t *front)
{
    for (; front->lag < front->ready; front->padded++) {
        bs_levels_t last = {front->channels[0].history[3],
                            front->channels[BS_MAX_LEADS - 1].history[3]};
        take_levels(front, without_lost(last, front->lost));
    }
    return next_frame(front);
}

/* The product of `age` and the rate is taken in parts that fit 32 bits. */
BS_SMALL uint32_t bs_samples_back(const bs_front_end_t *front, int32_t age)
{
    if (age < 0)
        return 1;
    uint32_t rate = (uint32_t)front->rate, rest = (uint32_t)age % BS_SAMPLE_SPAN;
    uint32_t by_hertz = rest * (rate / 1000);
    uint32_t back = (uint32_t)age / BS_SAMPLE_SPAN * rate + by_hertz / BS_RATE;
    uint32_t time = by_hertz % BS_RATE * 1000 + rest * (rate % 1000);
    time += (uint32_t)(bs_time_left(front) + front->rate) + BS_SAMPLE_SPAN / 2 - 1;
    back += time / BS_SAMPLE_SPAN;
    return back ? back : 1;
}
