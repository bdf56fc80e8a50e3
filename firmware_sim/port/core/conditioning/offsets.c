/* SPDX-License-Identifier: MIT */
#include "offsets.h"

static void anchor(const bs_front_end_t *front, bs_channel_t *channel, int32_t counts,
                   int32_t level)
{
    uint32_t rounded = (uint32_t)(2 * level + 1) << (BS_LEVEL_BITS - 1);
    channel->bias = rounded - (uint32_t)counts * (uint32_t)front->scale;
}

static int32_t longest_gap(const bs_front_end_t *front)
{
    return BS_JUMP_FRAMES * (BS_RESAMPLER ? front->rate : BS_SAMPLE_SPAN);
}

static int32_t lose(const bs_front_end_t *front, bs_channel_t *channel)
{
    channel->gap = bs_min(channel->gap + BS_SAMPLE_SPAN, longest_gap(front));
    return BS_MISSING;
}

/* At a rate other than the core's. After a break, the level goes on from where it was. */
static void follow_drift(const bs_front_end_t *front, bs_channel_t *channel, int32_t counts,
                         bool broken)
{
    channel->centre = counts;
    if (broken)
        anchor(front, channel, counts, channel->history[3]);
    int32_t level = bs_scaled(front, channel, counts);
    if (bs_abs(level) > BS_DRIFTED_LEVEL) {
        anchor(front, channel, counts, 0);
        for (int k = 0; k < 4; k++)
            channel->history[k] = BS_SATURATE(channel->history[k] - level, BS_USUAL_LEVEL);
    }
}

/* `wanted`, or fewer if not as many counts lie between `low` and `high`. */
static int32_t between(int32_t low, int32_t high, int32_t wanted)
{
    uint32_t room = (uint32_t)high - (uint32_t)low - 1;
    return room < (uint32_t)wanted ? (int32_t)room : wanted;
}

static void open_window(bs_front_end_t *front, bs_channel_t *channel, int32_t counts)
{
    int32_t away = bs_elapsed((uint32_t)counts, (uint32_t)channel->centre);
    int32_t below = between(front->adc_min, counts, front->reach + away);
    channel->low = counts - below;
    channel->span = below + between(counts, front->adc_max, front->reach - away) + 1;
    channel->gap = 0;
    channel->primed = 1;
    bool plain = !bs_resamples(front) && front->scale == 1 << BS_LEVEL_BITS;
    plain = plain && front->adc_min < -BS_USUAL_LEVEL && front->adc_max >= BS_USUAL_LEVEL;
    for (int lead = 0; lead < BS_LEADS(front); lead++)
        plain = plain && front->channels[lead].span && !front->channels[lead].centre;
    front->plain_span = plain ? 2 * BS_USUAL_LEVEL : 0;
}

BS_SMALL int32_t bs_level_of(bs_front_end_t *front, bs_channel_t *channel, int32_t counts)
{
    if (bs_in_window(channel, counts))
        return bs_scaled(front, channel, counts);
    channel->span = front->plain_span = 0;
    if (channel->off || counts <= front->adc_min || counts >= front->adc_max)
        return lose(front, channel);
    int32_t away = bs_elapsed((uint32_t)counts, (uint32_t)channel->centre);
    bool far = !bs_within(away, -front->far, 2 * front->far + 1);
    bool long_gap = channel->gap >= longest_gap(front);
    if (far && channel->primed && (!long_gap || counts == channel->parked)) {
        channel->parked = counts; /* an amplifier that stays on one count is at its rail */
        return lose(front, channel);
    }
    if (!bs_resamples(front)) {
        if (far || bs_abs(away) > front->reach) {
            if (channel->primed && !far && away < 0 &&
                (uint32_t)-away * (uint32_t)front->scale <= 1u << 31)
                return -BS_FULL_LEVEL; /* for the last value of int16, which would be BS_MISSING */
            channel->centre = counts;
        }
        anchor(front, channel, channel->centre, 0);
    } else {
        follow_drift(front, channel, counts, far || long_gap || !channel->primed);
    }
    open_window(front, channel, counts);
    return bs_scaled(front, channel, counts);
}
