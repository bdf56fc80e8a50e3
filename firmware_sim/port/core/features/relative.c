/* SPDX-License-Identifier: MIT */
#include "relative.h"

#include "../detection/templates.h"

int16_t bs_known_interval(int32_t interval, int32_t usual)
{
    return bs_i16(interval ? bs_min(interval, BS_LONGEST) : usual);
}

int16_t bs_log_ratio(int32_t interval, int32_t usual)
{
    int32_t ratio = bs_log2(bs_known_interval(interval, usual)) - bs_log2(usual);
    return bs_i16(4 * bs_clamp(ratio, -2 * BS_ONE, 2 * BS_ONE));
}

int16_t bs_local_ratio(const bs_rr_t *rr, int32_t usual)
{
    int32_t total = 0;
    for (int k = 0; k < BS_RECENT; k++)
        total += rr->recent[k];
    return bs_i16(4 * bs_clamp(total / BS_RECENT - bs_log2(usual), -2 * BS_ONE, 2 * BS_ONE));
}

/* Whether the beat matched a template that is common and on time, though not the dominant. */
static bool is_second_normal(const bs_core_t *core, const bs_candidate_t *found)
{
    const bs_template_t *own = &core->bank.templates[found->slot];
    const bs_template_t *dominant = &core->bank.templates[found->dominant.slot];
    bool is_common = own->count >= bs_max(BS_FAMILIAR, dominant->count >> 2);
    return found->nearest.slot == found->slot && is_common && own->timing > BS_TEMPLATE_ON_TIME;
}

static int16_t less_usual(int32_t value, int16_t *usual, bool on_time)
{
    int16_t excess = bs_i16(value - *usual);
    if (on_time)
        *usual = bs_i16(*usual + bs_clamp(excess, -BS_FALL, BS_RISE));
    return excess;
}

void bs_describe_relative(const bs_core_t *core, int16_t *usual, const bs_beat_t *beat,
                          int16_t *out)
{
    const bs_candidate_t *found = &beat->found;
    const bs_fit_t *fit = is_second_normal(core, found) ? &found->nearest : &found->dominant;
    const bs_template_t *normal = &core->bank.templates[fit->slot];
    int32_t timing =
        beat->previous_rr ? bs_clamp(bs_log2(beat->previous_rr) - beat->sinus, -BS_ONE, 0) : 0;
    bool on_time = timing > BS_ON_TIME;
    /* The first beat founds the dominant template, and had nothing to be compared with. */
    bool is_first = found->slot == fit->slot && !fit->overall;
    int32_t unusual = 0, size_change = 0;
    for (int index = 0; index < BS_LEADS(core); index++) {
        int32_t weight = core->qualities[index].weight;
        int32_t unlike = is_first ? 0 : bs_mismatch(fit->correlation[index]) + 6 * BS_ONE;
        unusual +=
            weight * bs_max(less_usual(unlike, &usual[BS_TRACKED_MISMATCH_1 + index], on_time), 0);
        size_change += weight * bs_min(bs_abs(fit->size[index] - normal->size[index]), 2 * BS_ONE);
    }
    out[BS_RELATIVE_MISMATCH] = bs_i16(unusual >> 8);
    out[BS_RELATIVE_WIDTH_CHANGE] =
        less_usual(4 * bs_clamp(found->width - normal->width, -BS_ONE, BS_ONE),
                   &usual[BS_TRACKED_WIDTH_CHANGE], on_time);
    out[BS_RELATIVE_SIZE_CHANGE] =
        less_usual(size_change >> 7, &usual[BS_TRACKED_SIZE_CHANGE], on_time);
    out[BS_RELATIVE_TEMPLATE_TIMING] = bs_i16(4 * core->bank.templates[found->slot].timing);
    out[BS_RELATIVE_PREMATURITY] = bs_i16(4 * timing);
}
