#include "peaks.h"

#include "filters.h"
#include "quality.h"

/* The adaptive threshold: a share of the beats' level, and a multiple of the noise floor. */
static BS_SMALL bool stands_out(const bs_core_t *core, int32_t height)
{
    int32_t noise = 0, recent = 0, least = 0;
    for (int index = 0; index < BS_LEADS(core); index++) {
        const bs_quality_t *quality = &core->qualities[index];
        noise += bs_weighted(quality, quality->floor >> 4);
        recent += bs_weighted(quality, bs_exp2(quality->recent));
        least += bs_weighted(quality, BS_LEAST_HEIGHT);
    }
    int32_t over_floor = core->watch.unusable ? 2 * noise : noise + (noise >> 2);
    int32_t share = bs_min(recent, 1 << (BS_FUSED_LEVEL / BS_ONE)) / 6;
    return height > share && height > over_floor && height > least;
}

void bs_pick_peak(bs_core_t *core, int32_t fused)
{
    bs_peak_picker_t *picker = &core->picker;
    if (picker->shadow_ticks)
        picker->shadow_ticks--;
    if (fused > picker->last && fused > picker->height) {
        picker->height = fused;
        picker->age = 0;
    } else if (picker->height && ++picker->age == BS_HOLD_TICKS) {
        bool shadowed = picker->shadow_ticks && picker->height < picker->shadow;
        if (!shadowed && stands_out(core, picker->height)) {
            picker->ready = 1;
            picker->centre_at = core->tick - (BS_HOLD_TICKS + BS_ENVELOPE_DELAY_TICKS);
            picker->shadow = bs_min(picker->height >> 2, BS_DEEPEST_SHADOW);
            picker->shadow_ticks = BS_SHADOW_TICKS;
        }
        picker->height = 0;
    }
    picker->last = fused;
}

BS_FAST int32_t bs_activity_between(const bs_core_t *core, int index, int32_t first, int32_t last)
{
    const int16_t *activity = core->qualities[index].activity;
    uint32_t tick = bs_after(core->picker.centre_at, first);
    int32_t total = 0;
    for (uint32_t stop = bs_after(tick, last - first); tick != stop; tick++)
        total += activity[tick & BS_ACTIVITY_MASK];
    return total;
}

BS_FAST uint32_t bs_find_anchor(bs_core_t *core)
{
    int32_t top = 1;
    for (int k = 0; k <= 2 * BS_CENTROID_TICKS; k++) {
        uint32_t place = bs_after(core->picker.centre_at, k - BS_CENTROID_TICKS) & BS_ACTIVITY_MASK;
        int32_t fused = bs_weighted(&core->qualities[0], core->qualities[0].activity[place]);
        if (BS_LEADS(core) == 2)
            fused += bs_weighted(&core->qualities[1], core->qualities[1].activity[place]);
        core->features[k] = bs_i16(bs_min(fused, INT16_MAX));
        top = bs_max(top, core->features[k]);
    }
    int32_t shift = bs_max((bs_log2(top) >> 8) - 8, 0);
    int32_t mass = 1, moment = 0;
    for (int k = 0; k <= 2 * BS_CENTROID_TICKS; k++) {
        int32_t power = (core->features[k] >> shift) * (core->features[k] >> shift);
        mass += power;
        moment += power * BS_TICK * k;
    }
    uint32_t ticks_back = core->tick - core->picker.centre_at + BS_CENTROID_TICKS;
    int32_t offset = (moment + (mass >> 1)) / mass - core->phase - BS_ACTIVITY_DELAY;
    return bs_after(core->now - BS_TICK * ticks_back, offset);
}

/* The template picks the deflection, so marks do not alternate between an R and an S of like size.
 */
uint32_t bs_find_mark(const bs_core_t *core, const bs_candidate_t *found)
{
    int index = BS_LEADS(core) == 2 && core->qualities[0].weight < BS_ONE / 8;
    const int16_t *shape = core->bank.templates[found->slot].shape[index];
    int32_t tilt = 0;
    for (int k = 0; k < BS_POINTS; k++)
        tilt += shape[k];
    int32_t height = 0, top = 0, bottom = 0;
    int top_at = BS_POINTS_BEFORE, bottom_at = BS_POINTS_BEFORE;
    for (int k = 0; k < BS_POINTS - 4; k++) {
        height += 2 * BS_POINTS * shape[k] - tilt;
        if (k >= 2 && height > top) {
            top = height;
            top_at = k;
        }
        if (k >= 2 && height < bottom) {
            bottom = height;
            bottom_at = k;
        }
    }
    bool upright = top_at < bottom_at ? 2 * top > -bottom : top > -2 * bottom;
    int32_t sign = upright ? 1 : -1;
    int32_t centre = BS_TICK * ((upright ? top_at : bottom_at) - BS_POINTS_BEFORE) + 2;
    const bs_conditioner_t *lead = &core->leads[index];
    int32_t best = centre, extreme = sign * bs_trace(lead, found->at, centre);
    for (int32_t offset = centre - BS_MARK_REACH; offset <= centre + BS_MARK_REACH; offset++) {
        int32_t value = sign * bs_trace(lead, found->at, offset);
        if (value > extreme) {
            extreme = value;
            best = offset;
        }
    }
    return bs_after(found->at, best - BS_TRACE_DELAY);
}
