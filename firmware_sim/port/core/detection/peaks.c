/* SPDX-License-Identifier: MIT */
#include "peaks.h"

#include "../conditioning/quality.h"

/* The adaptive threshold: a share of the beats' level, and a multiple of the noise floor. */
static bool stands_out(const bs_core_t *core, int32_t height)
{
    int32_t noise = 0, recent = 0, least = 0;
    for (int index = 0; index < BS_LEADS(core); index++) {
        const bs_quality_t *quality = &core->qualities[index];
        noise += bs_weighted(quality, quality->floor >> 4);
        recent += bs_weighted(quality, bs_exp2(quality->recent));
        least += bs_weighted(quality, BS_LEAST_HEIGHT);
    }
    const int32_t usual = 1 << (BS_FUSED_LEVEL / BS_ONE);
    /* In a fast, wide rhythm the beats are the floor. */
    int32_t over_floor = bs_clamp(usual / 2, noise, noise + (noise >> 2));
    int32_t share = bs_min(recent, usual) / 6;
    if (bs_elapsed(core->now, core->detector.last_at) > BS_SEARCH_TIME)
        share >>= 4;
    return height > share && height > over_floor && height > least;
}

static BS_SMALL void judge_peak(bs_core_t *core)
{
    bs_peak_picker_t *picker = &core->picker;
    int32_t height = picker->height;
    picker->height = 0;
    uint32_t centre_at = core->tick - (BS_HOLD_TICKS + BS_ENVELOPE_DELAY_TICKS);
    bool is_soon = centre_at - picker->centre_at < BS_SHADOW_TICKS;
    if ((is_soon && height < picker->shadow) || !stands_out(core, height))
        return;
    picker->ready = 1;
    core->rest = 0;
    picker->centre_at = centre_at;
    picker->shadow = bs_min(height >> 2, BS_DEEPEST_SHADOW);
}

void bs_pick_peak(bs_core_t *core, int32_t fused)
{
    bs_peak_picker_t *picker = &core->picker;
    int32_t last = picker->last, height = picker->height;
    BS_KEEP(height);
    picker->last = fused;
    if (fused > last && fused > height) {
        picker->height = fused;
        picker->age = 0;
    } else if (height && ++picker->age == BS_HOLD_TICKS) {
        judge_peak(core);
    }
}

BS_FAST int32_t bs_activity_between(const bs_core_t *core, int index, int32_t first, int32_t last)
{
    const int16_t *activity = core->qualities[index].activity;
    uint32_t tick = bs_after(core->picker.centre_at, first);
    uint32_t stop = bs_after(tick, last - first);
    int32_t total = 0;
    BS_KEEP(activity);
    do
        total += activity[tick & BS_ACTIVITY_MASK];
    while (++tick != stop);
    return total;
}

BS_SMALL uint32_t bs_find_anchor(bs_core_t *core, int widening)
{
    const bs_quality_t *first = core->qualities, *last = &first[BS_LEADS(core) - 1];
    uint32_t gain = (uint32_t)first->gain, last_gain = last == first ? 0 : (uint32_t)last->gain;
    uint32_t tick = core->picker.centre_at - BS_CENTROID_REACH;
    int16_t *activity = core->features;
    const int16_t *firsts = first->activity, *lasts = last->activity;
    BS_KEEP(firsts);
    BS_KEEP(lasts);
    int32_t top = 1;
    for (int16_t *point = activity; point <= activity + 2 * BS_CENTROID_REACH; tick++) {
        uint32_t place = tick & BS_ACTIVITY_MASK;
        uint32_t fused = (uint32_t)firsts[place] * gain + (uint32_t)lasts[place] * last_gain;
        int32_t own = BS_SATURATE_WIDE((int32_t)(fused >> 10), 32768);
        *point++ = bs_i16(own);
        bs_raise(&top, own);
    }
    int earliest = BS_CENTROID_REACH - BS_CENTROID_TICKS;
    int latest = BS_CENTROID_REACH + BS_CENTROID_TICKS;
    int soonest = earliest - widening, utmost = latest + widening;
    while (earliest > soonest && activity[earliest] > top >> 3)
        earliest--;
    while (latest < utmost && activity[latest] > top >> 3)
        latest++;
    int32_t shift = bs_max(bs_top_bit(top) - 8, 0);
    int32_t mass = 0, moment = 0; /* about the place before the earliest */
    for (const int16_t *point = activity + latest + 1; point != activity + earliest;) {
        int32_t size = *--point >> shift;
        moment += mass += size * size;
    }
    moment = BS_TICK * (moment + (earliest - 1) * mass);
    mass++;
    uint32_t ticks_back = core->tick - core->picker.centre_at + BS_CENTROID_REACH;
    int32_t offset = (moment + (mass >> 1)) / mass - core->phase - BS_ACTIVITY_DELAY;
    return bs_after(core->now - BS_TICK * ticks_back, offset);
}
