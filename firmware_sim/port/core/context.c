#include "context.h"

#include "templates.h"

int16_t bs_known_interval(int32_t interval, int32_t usual)
{
    return bs_i16(interval ? bs_min(interval, BS_LONGEST) : usual);
}

int16_t bs_log_ratio(int32_t interval, int32_t usual)
{
    int32_t ratio = bs_log2(bs_known_interval(interval, usual)) - bs_log2(usual);
    return bs_i16(4 * bs_clamp(ratio, -2 * BS_ONE, 2 * BS_ONE));
}

void bs_describe_relative(const bs_core_t *core, const bs_beat_t *beat, int16_t *out)
{
    const bs_candidate_t *found = &beat->found;
    const bs_template_t *own = &core->bank.templates[found->slot];
    const bs_template_t *dominant = &core->bank.templates[found->dominant.slot];
    int32_t size_change = 0;
    for (int index = 0; index < core->lead_count; index++) {
        int32_t change = bs_abs(found->dominant.size[index] - dominant->size[index]);
        size_change += core->qualities[index].weight * bs_min(change, 2 * BS_ONE);
    }
    /* The first beat founds the dominant template, and had nothing to be compared with. */
    bool is_first = own == dominant && !found->dominant.overall;
    int32_t timing = beat->previous_rr ? bs_log2(beat->previous_rr) - beat->sinus : 0;
    out[0] = bs_i16(bs_mismatch(is_first ? BS_UNIT : found->dominant.overall));
    out[1] = bs_i16(bs_max(out[0] - bs_mismatch(BS_UNIT - core->bank.mismatch), 0));
    out[2] = bs_i16(4 * bs_clamp(found->width - dominant->width, -BS_ONE, BS_ONE));
    out[3] = bs_i16(size_change >> 7);
    out[4] = bs_i16(4 * own->timing);
    out[5] = bs_i16(4 * bs_clamp(timing, -BS_ONE, 0));
}
