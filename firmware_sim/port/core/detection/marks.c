/* SPDX-License-Identifier: MIT */
#include "marks.h"

#include "../conditioning/filters.h"
#include "templates.h"

static BS_INLINE int32_t add_jerk(int32_t total, const int16_t *points)
{
#ifdef BS_HAS_ARM_DSP
    total = __smlad(bs_pair(points + 2), 0x1FFFD, total); /* -3 and 1 */
    return __smlad(bs_pair(points), 0x3FFFF, total); /* -1 and 3 */
#else
    return total + points[3] - points[0] + 3 * (points[1] - points[2]);
#endif
}

BS_SMALL int32_t bs_greatest_jerk(const bs_conditioner_t *lead, uint32_t at)
{
    uint32_t first = (at - BS_SPIKE_REACH - 1) & BS_TRACE_MASK;
    int16_t joined[2 * BS_SPIKE_REACH + 2];
    const int16_t *point = &lead->trace[first];
    if (BS_SELDOM(first > BS_TRACE_MASK + 1 - BS_LENGTH(joined))) {
        for (int k = 0; k < BS_LENGTH(joined); k++)
            joined[k] = bs_i16(bs_trace(lead, first, k));
        point = joined;
    }
    const int16_t *end = point + BS_LENGTH(joined) - 3;
    int32_t greatest = 0;
    do {
        int32_t raised = add_jerk(greatest, point);
        BS_KEEP(raised);
        if (BS_SELDOM((uint32_t)raised > 2 * (uint32_t)greatest))
            greatest = bs_abs(raised - greatest);
    } while (++point != end);
    return greatest;
}

static BS_SMALL int32_t point_at(const bs_conditioner_t *lead, uint32_t at, int32_t samples)
{
    return bs_trace(lead, at, samples);
}

/* If the peak at `at` is a spike with a wave behind it, samples to that wave's peak; else 0. */
static int32_t past_spike(const bs_conditioner_t *lead, uint32_t at)
{
    int32_t level = point_at(lead, at, -BS_SPIKE_REACH), peak = point_at(lead, at, 0);
    int32_t height = bs_abs(peak - level);
    int32_t bend = 2 * peak - point_at(lead, at, -2) - point_at(lead, at, 2);
    if (4 * bs_abs(bend) < height)
        return 0;
    int32_t jerk = bs_greatest_jerk(lead, at);
    if (height <= 4 * jerk || height >= BS_SPIKE_JERKS * jerk)
        return 0;
    uint32_t earlier = at - (2 * BS_SPIKE_REACH + 2);
    int32_t climb = bs_abs(level - point_at(lead, earlier, 0));
    if (3 * climb > height || 3 * bs_greatest_jerk(lead, earlier) > jerk)
        return 0; /* a notch on a complex, or noise */
    int32_t best = 0, tallest = height >> 2;
    for (int32_t offset = BS_CAPTURE_FROM; offset < BS_CAPTURE_TO; offset++) {
        int32_t wave = bs_abs(bs_trace(lead, at, offset) - level);
        if (wave > tallest)
            best = offset, tallest = wave;
    }
    return best == BS_CAPTURE_FROM ? 0 : best; /* the tail of an S wave is no peak */
}

/* Samples from where a shape lines up to its main deflection, whose height has the sign of `*side`.
 * Any earlier `peak` stays until another is four times as tall, or the marks of one shape would
 * hop between an R and an S of like size. */
static int32_t main_deflection(const int16_t *shape, int32_t peak, int32_t *side)
{
    const int32_t first = 2 - BS_TICK * BS_POINTS_BEFORE;
    int32_t travel, tilt = bs_rise(shape, &travel), held = 0;
    uint32_t place = (uint32_t)(peak + 1 - first) / BS_TICK;
    if (place < BS_POINTS) {
        for (const int16_t *point = shape; point <= shape + place;)
            held += *point++;
        held = 2 * BS_POINTS * held - ((int32_t)place + 1) * tilt;
    }
    int32_t height = 2 * BS_POINTS * (shape[0] + shape[1]) - 2 * tilt, top = 0, bottom = 0;
    int32_t top_at = 0, bottom_at = 0;
    shape += 2;
    for (int32_t offset = first + 2 * BS_TICK; offset != first + BS_TICK * (BS_POINTS - 4);
         offset += BS_TICK) {
        height += 2 * BS_POINTS * *shape++ - tilt;
        if (height > top)
            top = height, top_at = offset;
        else if (height < bottom)
            bottom = height, bottom_at = offset;
    }
    *side = held;
    if (4 * bs_abs(held) > bs_max(top, -bottom))
        return peak;
    *side = top_at < bottom_at ? 2 * top + bottom : top + 2 * bottom;
    return *side > 0 ? top_at : bottom_at;
}

static BS_SMALL void set_peak(bs_template_t *own, int32_t peak)
{
    own->peak = (int8_t)bs_clamp(peak, -BS_FURTHEST_PEAK, BS_FURTHEST_PEAK);
}

/* Moves a template's peak to that of the beat which lines up with it at `at`. */
static void follow_peak(bs_template_t *model, const bs_conditioner_t *lead, int index, uint32_t at,
                        bool is_usual)
{
    int32_t side, held = is_usual ? model->peak : BS_NO_PEAK;
    int32_t centre = main_deflection(model->shape[index], held, &side);
    bool is_new = centre != model->peak;
    int32_t sign = side > 0 ? 1 : -1, reach = is_new ? BS_MARK_REACH : BS_MARK_DRIFT;
    int32_t best = centre, extreme = sign * bs_trace(lead, at, centre);
    for (int32_t offset = centre - reach; offset <= centre + reach; offset++) {
        int32_t value = sign * bs_trace(lead, at, offset);
        if (value > extreme)
            extreme = value, best = offset;
    }
    set_peak(model, is_new ? best + past_spike(lead, bs_after(at, best)) : best);
}

/* A lone lead has all the weight. */
static bool is_faint(const bs_core_t *core, int index)
{
    return BS_MAX_LEADS == 2 && core->qualities[index].weight < BS_FAINT;
}

uint32_t bs_find_mark(bs_core_t *core, const bs_candidate_t *found)
{
    bs_template_t *own = &core->bank.templates[found->slot];
    bs_template_t *dominant = &core->bank.templates[found->dominant.slot], *model = dominant;
    BS_KEEP(own);
    BS_KEEP(model);
    uint32_t at = found->dominant.at;
    if (found->dominant.overall < BS_SAME_MARK || !model->marked_lead)
        model = own, at = found->at;
    bool known = model->marked_lead;
    if (!known) {
        model->marked_lead = (int8_t)(1 + is_faint(core, 0));
        model->peak = BS_NO_PEAK;
    }
    own->marked_lead = model->marked_lead;
    int index = (model->marked_lead - 1) & (BS_LEADS(core) - 1);
    if (!known || !is_faint(core, index))
        follow_peak(model, &core->leads[index], index, at, model == dominant);
    at = bs_after(at, model->peak);
    set_peak(own, bs_elapsed(at, found->at));
    return at - BS_TRACE_DELAY;
}
