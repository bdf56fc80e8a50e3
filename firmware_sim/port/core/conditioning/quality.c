/* SPDX-License-Identifier: MIT */
#include "quality.h"

static BS_INLINE int32_t activity_of(int32_t newest, int32_t newer, int32_t middle, int32_t older,
                                     int32_t oldest)
{
    int32_t sum = bs_magnitude(newer - older) + bs_magnitude(2 * middle - newest - oldest);
    return BS_SATURATE_WIDE(sum, 32768);
}

static BS_SMALL int32_t activity_at_rings_end(const int16_t *trace, uint32_t now)
{
    int32_t points[5];
    for (int k = 0; k < 5; k++, now -= BS_TICK)
        points[k] = trace[now & BS_TRACE_MASK];
    return activity_of(points[0], points[1], points[2], points[3], points[4]);
}

/* Returns the lead's part of the fused envelope. Neighbouring fields are read and written together,
 * which takes one instruction for two. */
static BS_INLINE int32_t follow_lead(bs_quality_t *quality, const int16_t *trace, uint32_t now,
                                     uint32_t tick)
{
    const int16_t *point = trace + (now & BS_TRACE_MASK);
    BS_KEEP(point);
    int32_t activity = (now & BS_TRACE_MASK) < 12
                           ? activity_at_rings_end(trace, now)
                           : activity_of(point[0], point[-3], point[-6], point[-9], point[-12]);
    int16_t *past = quality->activity;
    BS_KEEP(past);
    int32_t change = activity - past[(tick - BS_ENVELOPE_TICKS) & BS_ACTIVITY_MASK];
    past[tick & BS_ACTIVITY_MASK] = bs_i16(activity);
    int32_t sum = quality->window_sum, envelope = quality->envelope;
    BS_KEEP(envelope);
    sum += change;
    envelope = (envelope + sum) >> 1;
    quality->window_sum = sum, quality->envelope = envelope;
    int32_t noise = quality->floor, mean = quality->mean;
    mean += ((envelope << 4) - mean) >> 7;
    if (envelope << 4 > noise) {
        BS_KEEP(noise);
        noise += (noise >> 6) + 16;
    } else {
        noise -= noise >> 5;
    }
    quality->floor = noise, quality->mean = mean;
    bs_raise(&quality->peaks[0], envelope);
    return bs_weighted(quality, envelope);
}

int32_t bs_follow_envelope(bs_core_t *core)
{
    const int last = BS_MAX_LEADS - 1;
    uint32_t now = core->now, tick = core->tick;
    int32_t fused = follow_lead(&core->qualities[0], core->leads[0].trace, now, tick);
    if (BS_LEADS(core) == 2)
        fused += follow_lead(&core->qualities[last], core->leads[last].trace, now, tick);
    return fused;
}

void bs_start_peak_block(bs_quality_t *quality)
{
    int32_t newer = 0;
    for (int block = 0; block < BS_PEAK_BLOCKS; block++) {
        int32_t peak = quality->peaks[block];
        quality->peaks[block] = newer;
        newer = peak;
    }
}

/* Weighs each lead by the square of its clarity, as a matched filter would. */
static BS_SMALL void weigh_leads(bs_core_t *core)
{
    bs_quality_t *qualities = core->qualities;
    int count = BS_LEADS(core);
    int32_t total = 0;
    for (int index = 0; index < count; index++) {
        bs_quality_t *quality = &qualities[index];
        int32_t peak = 0;
        for (int block = 0; block < BS_PEAK_BLOCKS; block++)
            peak = bs_max(peak, quality->peaks[block]);
        quality->recent = bs_i16(bs_log2(peak + BS_LEAST_NOISE));
        if (!core->detector.beats_seen)
            quality->level = quality->recent;
        /* A lead that has gone quiet loses its weight before its level has had time to fall. */
        int32_t signal = bs_min(quality->level, quality->recent);
        int32_t noise = (quality->floor >> 4) + (bs_exp2(signal) >> 4) + 2 * BS_LEAST_NOISE;
        quality->clarity = bs_i16(bs_max(signal - bs_log2(noise), BS_FAILED));
        quality->crest = bs_i16(quality->recent - bs_log2((quality->mean >> 4) + BS_LEAST_NOISE));
        int other = count - 1 - index;
        bool hissing =
            quality->crest < BS_HISS_CREST && quality->crest < qualities[other].crest - BS_ONE / 2;
        if (hissing || (bs_is_dead(core, index) && !bs_is_dead(core, other)))
            quality->clarity = BS_FAILED;
        quality->weight = bs_i16(bs_exp2(2 * quality->clarity + 6 * BS_ONE - quality->erratic) + 1);
        total += quality->weight;
    }
    int32_t left = BS_ONE;
    for (int index = 0; index < count; index++) {
        bs_quality_t *quality = &qualities[index];
        quality->weight = bs_i16(index == count - 1 ? left : quality->weight * BS_ONE / total);
        left -= quality->weight;
        quality->gain =
            (quality->weight * bs_exp2(BS_FUSED_LEVEL + 10 * BS_ONE - quality->level)) >> 8;
    }
}

void bs_check_leads(bs_core_t *core)
{
    for (int index = 0; index < BS_LEADS(core); index++) {
        bs_quality_t *quality = &core->qualities[index];
        int32_t held = core->leads[index].held, rise = held - quality->probe;
        bool is_bent = (uint32_t)(rise - quality->rise + 1) > 2;
        quality->flat = bs_i16(rise ? 0 : bs_min(quality->flat + 1, BS_FLAT_CHECKS));
        quality->straight = bs_i16(is_bent ? 0 : bs_min(quality->straight + 1, BS_FLAT_CHECKS));
        quality->probe = bs_i16(held);
        quality->rise = BS_SATURATE(rise, 32768);
    }
    if (!(core->tick & BS_CHECK_TICKS && core->detector.beats_seen))
        weigh_leads(core);
}

void bs_learn_level(bs_quality_t *quality, int32_t height, int32_t correlation, int32_t beats_seen)
{
    bs_follow(&quality->erratic, bs_min((4096 - correlation) >> 1, 4 * BS_ONE), 3);
    int32_t target = bs_clamp(height, quality->level - 2 * BS_ONE, quality->level + 2 * BS_ONE);
    int32_t pace = bs_min(bs_top_bit(beats_seen + 1), 3); /* the first may have been an artefact */
    quality->level = bs_i16(beats_seen ? bs_approach(quality->level, target, pace) : height);
}
