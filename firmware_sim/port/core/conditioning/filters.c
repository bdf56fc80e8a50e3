/* SPDX-License-Identifier: MIT */
#include "filters.h"

/* Where a low-pass filter's ring holds the inputs that it needs. The leads share them. */
typedef struct {
    uint32_t newest, first, second, oldest;
} places_t;

static BS_INLINE places_t places_at(uint32_t now, uint32_t first, uint32_t second)
{
    return (places_t){now & 15, (now - first) & 15, (now - second) & 15,
                      (now - first - second) & 15};
}

/* Two running sums in series, as one exact recursion. */
static BS_INLINE int32_t double_boxcar(bs_low_pass_t *state, places_t at, int32_t sample)
{
    int16_t *x = state->x;
    BS_KEEP(sample);
    int32_t y = 2 * state->y1 - state->y2 + sample - x[at.first] - x[at.second] + x[at.oldest];
    x[at.newest] = bs_i16(sample);
    state->y2 = state->y1;
    state->y1 = y;
    return y;
}

int32_t bs_low_pass(bs_low_pass_t *state, uint32_t now, int16_t sample)
{
    return double_boxcar(state, places_at(now, 6, 6), sample);
}

/* The change since the last sample (17 bits), or 0 where that change is not the heart's. */
static int32_t input_step(bs_conditioner_t *lead, int32_t sample)
{
    if (sample == BS_MISSING) {
        bs_count(&lead->lost, INT16_MAX);
        return 0;
    }
    int32_t step = sample - lead->held;
    if (step == 0 && (lead->pinned > 0 || bs_abs(lead->drift_free) > BS_RAIL_LEVEL)) {
        bs_count(&lead->pinned, INT16_MAX);
        lead->lost = lead->pinned >= BS_RAIL_TIME ? lead->pinned : 0;
        return 0;
    }
    if (lead->lost > BS_BRIDGED || !lead->primed) {
        step = 0;
        lead->settling = BS_SETTLING;
        lead->primed = 1;
    }
    lead->held = sample;
    lead->lost = 0;
    lead->pinned = bs_abs(step) > BS_LARGEST_STEP;
    return lead->pinned ? 0 : step;
}

/* Sums of 6 and 7 samples of the high-pass filter's Q8 output. */
static BS_INLINE int32_t smoothed(bs_conditioner_t *lead, places_t at, int32_t level)
{
    lead->drift_free = level;
    return double_boxcar(&lead->smoother, at, level >> 6) >> 5;
}

static BS_INLINE int32_t high_pass(int32_t level, int32_t step)
{
    return level - (level >> 7) + step * 256;
}

/* No gap, no rail and nothing to saturate. */
static BS_INLINE bool stays_steady(const bs_conditioner_t *lead, int32_t level)
{
    return (uint32_t)(level + BS_OFF_RAIL) < (uint32_t)lead->steady;
}

static BS_SMALL void condition_any(bs_conditioner_t *lead, uint32_t now, int32_t sample)
{
    int32_t level = high_pass(lead->drift_free, sample - lead->held);
    if (stays_steady(lead, level))
        lead->held = sample;
    else
        level = high_pass(lead->drift_free, input_step(lead, sample));
    int32_t smooth =
        smoothed(lead, places_at(now, 6, 7), bs_clamp(level, -BS_DRIFT_LIMIT, BS_DRIFT_LIMIT));
    if (lead->lost > BS_BRIDGED || lead->settling) {
        int32_t still = bs_trace(lead, now, -1);
        if (lead->settling) {
            lead->settling--;
            lead->offset = still - smooth;
        }
        smooth = still;
    } else if (lead->offset) {
        smooth = bs_clamp(smooth + lead->offset, -INT16_MAX, INT16_MAX);
        lead->offset -= (lead->offset >> 7) + (lead->offset > 0);
    }
    lead->trace[now & BS_TRACE_MASK] = bs_i16(smooth);
    lead->steady = lead->offset | lead->lost | lead->pinned | lead->settling ? 0 : 2 * BS_OFF_RAIL;
}

static BS_SMALL void condition_all(bs_core_t *core, int32_t first, int32_t second)
{
    for (int index = 0; index < BS_LEADS(core); index++, first = second)
        condition_any(&core->leads[index], core->now, first);
}

/* The short cut that nearly every sample takes. Returns false, having done nothing, for the rest.
 */
static BS_INLINE bool condition_steady(bs_conditioner_t *lead, uint32_t now, int32_t sample)
{
    int32_t level = high_pass(lead->drift_free, sample - lead->held);
    if (!stays_steady(lead, level))
        return false;
    lead->held = sample;
    lead->trace[now & BS_TRACE_MASK] = bs_i16(smoothed(lead, places_at(now, 6, 7), level));
    return true;
}

void bs_condition(bs_core_t *core, uint32_t now, int32_t first, int32_t second)
{
    bs_conditioner_t *lead = core->leads;
    BS_KEEP(lead);
    if (!condition_steady(lead, now, first)) {
        condition_all(core, first, second);
    } else if (BS_MAX_LEADS == 2) {
        lead++; /* which is never steady if it is not used */
        BS_KEEP(lead);
        if (!condition_steady(lead, now, second) && BS_LEADS(core) == 2)
            condition_any(lead, core->now, second);
    }
}

/* Places in a low-pass filter's ring: looking one up is quicker than masking it. */
static const uint8_t ring[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14,
                               15, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};

/* Stores a level, and returns the terms of double_boxcar that are the newest and the oldest. */
static BS_INLINE int32_t outer_terms(int16_t *x, const uint8_t *place, int32_t level)
{
    level >>= 6;
    x[*place] = bs_i16(level);
    return level + x[place[16 - 13]];
}

/* condition_steady for a whole tick, which keeps the filters in registers. */
static BS_INLINE bool condition_steady_tick(bs_conditioner_t *lead, uint32_t at,
                                            const uint8_t *place, const int32_t *levels)
{
    int32_t first = levels[0], second = levels[BS_MAX_LEADS], third = levels[2 * BS_MAX_LEADS];
    int32_t a = high_pass(lead->drift_free, first - lead->held);
    int32_t b = high_pass(a, second - first), c = high_pass(b, third - second);
    if (!stays_steady(lead, a) || !stays_steady(lead, b) || !stays_steady(lead, c))
        return false;
    lead->drift_free = c, lead->held = third;
    int16_t *x = lead->smoother.x;
    a = outer_terms(x, place, a) - x[place[16 - 7]];
    BS_KEEP(a);
    int32_t shared = x[place[16 - 6]];
    a -= shared;
    b = outer_terms(x, place + 1, b) - shared;
    BS_KEEP(b);
    shared = x[place[16 - 5]];
    b -= shared;
    c = outer_terms(x, place + 2, c) - shared - x[place[16 - 4]];
    BS_KEEP(c);
    int32_t y = lead->smoother.y1, older = lead->smoother.y2;
    a += 2 * y - older;
    b += 2 * a - y;
    c += 2 * b - a;
    lead->smoother.y1 = c, lead->smoother.y2 = b;
    int16_t *trace = &lead->trace[at];
    BS_KEEP(trace);
    trace[0] = bs_i16(a >> 5), trace[1] = bs_i16(b >> 5), trace[2] = bs_i16(c >> 5);
    return true;
}

static BS_SMALL void condition_any_tick(bs_conditioner_t *lead, uint32_t now, const int32_t *levels)
{
    for (int k = 0; k < BS_TICK; k++)
        condition_any(lead, ++now, levels[k * BS_MAX_LEADS]);
}

void bs_condition_tick(bs_core_t *core, uint32_t now, const int32_t *levels)
{
    uint32_t at = (now + 1) & BS_TRACE_MASK;
    const uint8_t *place = &ring[at & 15];
    bool wraps = at > BS_TRACE_MASK + 1 - BS_TICK;
    bs_conditioner_t *lead = core->leads;
    BS_KEEP(place);
    BS_KEEP(lead);
    if (wraps || !condition_steady_tick(lead, at, place, levels))
        condition_any_tick(lead, now, levels);
#if BS_MAX_LEADS == 2
    lead++;
    BS_KEEP(lead);
    if (wraps || !condition_steady_tick(lead, at, place, levels + 1))
        condition_any_tick(lead, now, levels + 1);
#endif
}
