/* SPDX-License-Identifier: MIT */
#include "templates.h"

#include "../conditioning/filters.h"

BS_SMALL int16_t bs_mismatch(int32_t correlation)
{
    return bs_i16(bs_log2(BS_UNIT + 16 - correlation) - 12 * BS_ONE);
}

BS_SMALL int16_t bs_experience(int32_t beats)
{
    return bs_i16(bs_log2(bs_min(beats, 15) + 1));
}

BS_FAST int32_t bs_slopes_length(const int16_t *slopes)
{
    return bs_sqrt(bs_dot(slopes, slopes, BS_POINTS));
}

BS_FAST int32_t bs_rise(const int16_t *slopes, int32_t *travel)
{
    int32_t rise = 0, total = 1;
    for (const int16_t *end = slopes + BS_POINTS; slopes != end; slopes += 2) {
#ifdef BS_HAS_ARM_DSP
        rise = __smlad(bs_pair(slopes), 0x10001, rise);
        total = bs_add_distances(total, bs_pair(slopes), 0);
#else
        rise += slopes[0] + slopes[1];
        total += bs_abs(slopes[0]) + bs_abs(slopes[1]);
#endif
    }
    *travel = total;
    return rise;
}

BS_FAST void bs_read_slopes(const bs_conditioner_t *lead, uint32_t at, int count, int16_t *slopes)
{
    uint32_t time = at - (BS_TICK * BS_POINTS_BEFORE + 1);
    const int16_t *point = &lead->trace[time & BS_TRACE_MASK], *end = slopes + count;
    int32_t first = *point;
    if ((time & BS_TRACE_MASK) + BS_TICK * (uint32_t)count <= BS_TRACE_MASK) {
        do { /* short of the ring's end, nothing needs masking */
            int32_t second = *(point += BS_TICK);
            *slopes++ = BS_SATURATE(second - first, BS_SLOPE_LIMIT);
            first = *(point += BS_TICK);
            *slopes++ = BS_SATURATE(first - second, BS_SLOPE_LIMIT);
        } while (slopes != end);
        return;
    }
    do {
        int32_t next = bs_trace(lead, time += BS_TICK, 0);
        *slopes++ = BS_SATURATE(next - first, BS_SLOPE_LIMIT);
        first = next;
    } while (slopes != end);
}

/* Q8 log2 of the beat's area over its total rise and fall: a time scale, in ticks. */
static BS_FAST int32_t shape_width(const int16_t *points)
{
    int32_t travel, tilt = bs_rise(points, &travel), height = 0, area = 0, count = BS_POINTS;
    BS_KEEP(count);
    for (const int16_t *end = points + BS_POINTS; points != end;) {
        height += count * *points++;
        area += bs_magnitude(height -= tilt);
    }
    return bs_clamp(bs_log2(area) - bs_log2(BS_POINTS * travel), -2 * BS_ONE, 4 * BS_ONE);
}

/* Moves a unit-length shape 2^-shift of the way to that of `points`, and restores its length. */
static BS_FAST void blend_shape(int16_t *shape, const int16_t *points, int32_t shift)
{
    int32_t scale = (BS_UNIT << 14) / (bs_slopes_length(points) + 1);
    for (int k = 0; k < BS_POINTS; k++)
        shape[k] = bs_approach(shape[k], (points[k] * scale) >> 14, shift);
    scale = (BS_UNIT << 14) / (bs_slopes_length(shape) + 1);
    for (int k = 0; k < BS_POINTS; k++)
        shape[k] = bs_i16((shape[k] * scale + (1 << 13)) >> 14);
}

void bs_revise(bs_bank_t *bank)
{
    bank->revision = bs_i16((bank->revision + 1) & INT16_MAX);
}

/* Empties the least used slot, sparing the dominant. */
static int16_t free_slot(bs_bank_t *bank)
{
    int least = bank->dominant;
    if (bank->templates[least].beats) {
        least = (least + 1) % BS_SLOTS;
        for (int slot = 0; slot < BS_SLOTS; slot++)
            if (slot != bank->dominant &&
                bank->templates[slot].count < bank->templates[least].count)
                least = slot;
    }
    bank->templates[least].beats = 0;
    bank->templates[least].count = 0;
    bank->templates[least].reign = 0;
    bank->templates[least].marked_lead = 0;
    bs_revise(bank);
    return bs_i16(least);
}

BS_SMALL void bs_learn(bs_core_t *core, bs_candidate_t *beat, int32_t timing)
{
    bs_bank_t *bank = &core->bank;
    const bs_quality_t *qualities = core->qualities;
    int32_t distance = BS_UNIT - beat->nearest.overall;
    if (distance <= bs_clamp(3 * bank->mismatch, BS_TIGHTEST, BS_LOOSEST)) {
        beat->slot = beat->nearest.slot;
        beat->at = beat->nearest.at;
    } else {
        beat->slot = free_slot(bank);
        beat->at = beat->anchor;
    }
    bs_follow(&bank->mismatch, bs_min(distance, 2 * bank->mismatch + BS_TIGHTEST), 4);
    bs_template_t *own = &bank->templates[beat->slot];
    BS_KEEP(own);
    bs_count(&own->beats, 255);
    int32_t shift = bs_min(bs_top_bit(own->beats), 3);
    int32_t width = 0;
    for (int index = 0; index < BS_LEADS(core); index++) {
        int16_t *points = core->features;
        bs_read_slopes(&core->leads[index], beat->at, BS_POINTS, points);
        /* A noisy lead teaches slowly, so that a template outlasts the noise. */
        int32_t pace = shift == 3 && qualities[index].clarity < 2 * BS_ONE ? shift + 2 : shift;
        if (shift < 3 || beat->nearest.correlation[index] < BS_NOTHING_NEW)
            blend_shape(own->shape[index], points, pace);
        bs_follow(&own->size[index], beat->nearest.size[index], pace);
        width += qualities[index].weight * shape_width(points);
    }
    beat->width = bs_i16(width >> 8);
    bs_follow(&own->width, beat->width, shift);
    bs_follow(&own->timing, timing, shift);
    bs_follow(&own->trust, beat->score, shift);
    for (int slot = 0; slot < BS_SLOTS; slot++) {
        bs_template_t *each = &bank->templates[slot];
        each->count = bs_i16(each->count - ((each->count + 127) >> BS_FORGETTING));
    }
    own->count = bs_i16(own->count + BS_BEAT_WEIGHT);
}
