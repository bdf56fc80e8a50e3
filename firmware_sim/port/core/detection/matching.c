/* SPDX-License-Identifier: MIT */
#include "matching.h"

#include "templates.h"

static BS_SMALL void load_window(bs_core_t *core, uint32_t anchor)
{
    for (int index = 0; index < BS_LEADS(core); index++) {
        int16_t *window = &core->features[index * BS_WINDOW_POINTS];
        bs_read_slopes(&core->leads[index], bs_after(anchor, -BS_TICK * BS_WINDOW_MIDDLE),
                       BS_WINDOW_POINTS, window);
        core->bank.window_norm[index] = bs_slopes_length(window + BS_WINDOW_MIDDLE);
    }
}

/* A cheap stand-in for the weighted correlation, good for ranking shifts and templates. */
static BS_SMALL int32_t agreement(const bs_core_t *core, int slot, int32_t ticks)
{
    int32_t total = 0;
    for (int index = 0; index < BS_LEADS(core); index++) {
        const int16_t *slopes =
            &core->features[index * BS_WINDOW_POINTS + BS_WINDOW_MIDDLE + ticks];
        int32_t product = bs_dot(slopes, core->bank.templates[slot].shape[index], BS_POINTS);
        int32_t size = product / (core->bank.window_norm[index] + 1); /* rounds towards zero */
        total += core->qualities[index].weight * bs_clamp(size, -2 * BS_UNIT, 2 * BS_UNIT);
    }
    return total;
}

/* In samples: the best tick, moved towards the top of a parabola through its neighbours. */
static int32_t best_shift(const bs_core_t *core, int slot)
{
    int32_t best = 0, before = 0, top = agreement(core, slot, 0), after = 0;
    if (top >= BS_IN_PLACE) {
        before = agreement(core, slot, -1);
        after = agreement(core, slot, 1);
    }
    if (top < BS_IN_PLACE || top < before || top < after) {
        int32_t older = 0, old = 0;
        top = -(1 << 30);
        for (int32_t ticks = -BS_WINDOW_MIDDLE; ticks <= BS_WINDOW_MIDDLE; ticks++) {
            int32_t newest = agreement(core, slot, ticks);
            if (ticks > -BS_REACH && old > top)
                best = ticks - 1, before = older, top = old, after = newest;
            older = old, old = newest;
        }
    }
    if (BS_TICK * bs_abs(after - before) <= 2 * top - before - after)
        return BS_TICK * best;
    return BS_TICK * best + (after > before ? 1 : -1);
}

/* Slides a template over the loaded window, and measures the fit. */
static BS_SMALL void line_up(bs_core_t *core, int slot, uint32_t anchor, bs_fit_t *fit)
{
    int16_t *slopes = &core->features[BS_FITTED];
    int32_t overall = 0;
    fit->slot = bs_i16(slot);
    fit->at = bs_after(anchor, best_shift(core, slot));
    for (int index = 0; index < BS_LEADS(core); index++) {
        bs_read_slopes(&core->leads[index], fit->at, BS_POINTS, slopes);
        int32_t length = bs_slopes_length(slopes);
        int32_t product = bs_dot(slopes, core->bank.templates[slot].shape[index], BS_POINTS);
        fit->correlation[index] = bs_i16(bs_cosine(product, length, BS_UNIT));
        fit->size[index] = bs_i16(bs_log2(length));
        overall += core->qualities[index].weight * fit->correlation[index];
    }
    fit->overall = bs_i16(overall >> 8);
}

BS_SMALL bool bs_fit_dominant(bs_core_t *core, bs_candidate_t *found)
{
    load_window(core, found->anchor);
    line_up(core, core->bank.dominant, found->anchor, &found->dominant);
    found->nearest = found->dominant;
    found->revision = core->bank.revision;
    return found->dominant.overall < BS_SAME_SHAPE;
}

BS_SMALL void bs_fit_nearest(bs_core_t *core, bs_candidate_t *found)
{
    int rival = BS_NO_SLOT;
    int32_t rival_score = 0;
    load_window(core, found->anchor);
    for (int slot = 0; slot < BS_SLOTS; slot++) {
        if (slot == core->bank.dominant || !core->bank.templates[slot].beats)
            continue;
        int32_t score = agreement(core, slot, 0);
        if (score > rival_score) {
            rival = slot;
            rival_score = score;
        }
    }
    if (rival == BS_NO_SLOT)
        return;
    line_up(core, rival, found->anchor, &found->nearest);
    /* The dominant keeps a near tie, or noise would split its beats among copies of it. */
    if (2 * (BS_UNIT - found->dominant.overall) <= 3 * (BS_UNIT - found->nearest.overall))
        found->nearest = found->dominant;
}
