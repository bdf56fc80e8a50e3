/* SPDX-License-Identifier: MIT */
#include "front_end.h"

#define HALF_TAP (BS_WHOLE_TAP / 2)
#define LAST_LEAD (BS_MAX_LEADS - 1)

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
    uint32_t level = BS_WINDOW_LEVEL, far = 3 * BS_WINDOW_LEVEL;
    if (!BS_RESAMPLER)
        rate = BS_SAMPLE_SPAN;
    if (rate < BS_SAMPLE_SPAN) {
        front->ready = 2 * BS_SAMPLE_SPAN + 1;
    } else if (rate > BS_SAMPLE_SPAN) {
        front->ready = (5 * rate + BS_SAMPLE_SPAN + 1) / 2;
        int32_t squared = (rate / 1000) * (rate / 1000);
        front->curve = BS_WHOLE_TAP / 8 + BS_WHOLE_TAP * (BS_RATE * BS_RATE / 24) / squared;
    } else {
        front->ready = BS_SAMPLE_SPAN;
        level = BS_FULL_LEVEL;
        far = BS_FULL_LEVEL + BS_FULL_LEVEL / 32;
    }
    front->rate = rate;
    front->inverse = (int32_t)(UINT32_MAX / (uint32_t)rate);
    front->reach = (int32_t)((level << BS_LEVEL_BITS) / (uint32_t)front->scale);
    front->far = (int32_t)((far << BS_LEVEL_BITS) / (uint32_t)front->scale);
    front->adc_min = adc_min;
    front->adc_max = adc_max;
    if (BS_LEADS(front) <
        BS_MAX_LEADS) { /* an unused lead is worked on too, which saves branches */
        front->channels[LAST_LEAD].low = INT32_MIN;
        front->channels[LAST_LEAD].span = -1;
    }
}

/* A level for any sample. At another rate than the core's, a missing one holds the last. */
static int32_t level_or_held(bs_front_end_t *front, int lead, int32_t counts)
{
    bs_channel_t *channel = &front->channels[lead];
    int32_t level = bs_level_of(front, channel, counts);
    if (level != BS_MISSING || !bs_resamples(front))
        return level;
    front->lost |= (channel->primed ? 1 : 0x55) << lead;
    return channel->history[3];
}

bs_frame_t bs_levels_of(bs_front_end_t *front, int32_t first, int32_t second)
{
    const bs_channel_t *one = &front->channels[0], *other = &front->channels[LAST_LEAD];
    bs_frame_t levels = {0, 0};
    if (bs_in_window(one, first) && (!LAST_LEAD || bs_in_window(other, second))) {
        levels.first = bs_scaled(front, one, first);
        levels.second = LAST_LEAD ? bs_scaled(front, other, second) : 0;
        return levels;
    }
    if (BS_RESAMPLER)
        front->lost = front->rate < BS_SAMPLE_SPAN ? front->lost << 2 & 255 : front->lost & 252;
    levels.first = level_or_held(front, 0, first);
    if (BS_LEADS(front) == 2)
        levels.second = level_or_held(front, LAST_LEAD, second);
    if (BS_RESAMPLER && front->lost)
        front->channels[0].span = 0; /* so that the next sample comes this way too */
    return levels;
}

static BS_INLINE bool scale_lead(const bs_front_end_t *front, int lead, const int32_t *counts,
                                 int32_t *levels)
{
    const bs_channel_t *channel = &front->channels[lead];
    int second_at = lead + BS_MAX_LEADS, third_at = lead + 2 * BS_MAX_LEADS;
    int32_t first = counts[lead], second = counts[second_at], third = counts[third_at];
    if (!bs_in_window(channel, first) || !bs_in_window(channel, second) ||
        !bs_in_window(channel, third))
        return false;
    first = bs_scaled(front, channel, first), second = bs_scaled(front, channel, second);
    levels[third_at] = bs_scaled(front, channel, third);
    levels[lead] = first, levels[second_at] = second;
    return true;
}

bool bs_scale_tick(const bs_front_end_t *front, const int32_t *counts, int32_t *levels)
{
    return scale_lead(front, 0, counts, levels) &&
           (!LAST_LEAD || scale_lead(front, LAST_LEAD, counts, levels));
}

#if BS_RESAMPLER
static const union {
    int16_t taps[BS_PLACES + 1][4];
    int32_t alignment;
} interpolating = {BS_INTERPOLATING_TAPS};

static BS_INLINE int32_t sixth_of_cube(int32_t x)
{
    return ((x * x >> BS_TAP_BITS) * x >> BS_TAP_BITS) * 10923 >> 16;
}

static BS_INLINE void shift_in(int16_t *history, int32_t level)
{
#ifdef BS_HAS_ARM_DSP
    __builtin_memmove(history, history + 1, 2 * sizeof *history);
#else
    history[0] = history[1];
    history[1] = history[2];
#endif
    history[2] = history[3];
    history[3] = bs_i16(level);
}

/* `lost` has a bit for each lead whose level is missing. */
static BS_INLINE bs_frame_t with_gaps(bs_frame_t frame, int32_t lost)
{
    return (bs_frame_t){lost & 1 ? BS_MISSING : frame.first, lost & 2 ? BS_MISSING : frame.second};
}

/* Both are aligned to four bytes. */
static BS_INLINE int32_t weighed(const int16_t *x, const int16_t *taps)
{
#ifdef BS_HAS_ARM_DSP
    typedef int16x2_t __attribute__((may_alias)) pair_t;
    const pair_t *xs = (const void *)x, *pairs = (const void *)taps;
    int32_t total = __smlad(xs[0], pairs[0], __smlad(xs[1], pairs[1], HALF_TAP));
#else
    int32_t total = HALF_TAP + x[0] * taps[0] + x[1] * taps[1] + x[2] * taps[2] + x[3] * taps[3];
#endif
    return BS_SATURATE_WIDE(total >> BS_TAP_BITS, BS_USUAL_LEVEL);
}

void bs_take_slower(bs_front_end_t *front, bs_frame_t levels)
{
    front->lag += BS_SAMPLE_SPAN;
    front->taken++;
    shift_in(front->channels[0].history, levels.first);
    if (LAST_LEAD)
        shift_in(front->channels[LAST_LEAD].history, levels.second);
}

bs_frame_t bs_interpolate(bs_front_end_t *front)
{
    int32_t lag = front->lag;
    front->lag = lag - front->rate;
    uint32_t place = ((uint32_t)lag * BS_PLACE_SCALE + (1u << 23) - (2u * BS_PLACES << 24)) >> 24;
    const int16_t *taps = interpolating.taps[place];
    bs_frame_t frame = {weighed(front->channels[0].history, taps),
                        LAST_LEAD ? weighed(front->channels[LAST_LEAD].history, taps) : 0};
    return front->lost ? with_gaps(frame, front->lost >> (place > BS_PLACES / 2 ? 4 : 2)) : frame;
}

/* Spreads each lead's step over the next three frames. */
void bs_take_faster(bs_front_end_t *front, bs_frame_t levels)
{
    int32_t first = levels.first;
    front->taken++;
    front->lag += BS_SAMPLE_SPAN;
    int32_t time = bs_max(front->lag - front->ready + front->rate - BS_SAMPLE_SPAN, 0);
    int32_t late = (int32_t)((uint32_t)time * (uint32_t)front->inverse >> (32 - BS_TAP_BITS));
    int32_t nearest = BS_WHOLE_TAP - sixth_of_cube(BS_WHOLE_TAP - late);
    int32_t farthest = sixth_of_cube(late), middle = BS_WHOLE_TAP + late - nearest - farthest;
    for (int lead = 0; lead < BS_LEADS(front); lead++, first = levels.second) {
        bs_channel_t *channel = &front->channels[lead];
        int32_t step = first - channel->history[3];
        channel->history[3] = bs_i16(first);
        channel->pending[0] += step * nearest;
        channel->pending[1] += step * middle;
        channel->pending[2] += step * farthest;
    }
}

static BS_FAST int32_t sharpened(bs_channel_t *channel, int32_t curve)
{
    int16_t *x = channel->history;
    int32_t *pending = channel->pending;
    int16_t smooth = BS_SATURATE(x[3] - ((pending[0] + HALF_TAP) >> BS_TAP_BITS), BS_USUAL_LEVEL);
    int32_t level = x[1] + (((2 * x[1] - x[0] - smooth) * curve + HALF_TAP) >> BS_TAP_BITS);
    pending[0] = pending[1];
    pending[1] = pending[2];
    pending[2] = 0;
    x[0] = x[1];
    x[1] = smooth;
    return BS_SATURATE_WIDE(level, BS_USUAL_LEVEL);
}

bs_frame_t bs_decimate(bs_front_end_t *front)
{
    front->lag -= front->rate;
    bs_frame_t frame = {sharpened(&front->channels[0], front->curve),
                        LAST_LEAD ? sharpened(&front->channels[LAST_LEAD], front->curve) : 0};
    int32_t lost = front->lost;
    if (!lost)
        return frame;
    front->lost = (lost << 2 | (lost & 3)) & 255;
    return with_gaps(frame, lost >> 4);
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
#endif
