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

static BS_INLINE int32_t high_pass(const bs_conditioner_t *lead, int32_t step)
{
    return lead->drift_free - (lead->drift_free >> 7) + step * 256;
}

/* No gap, no rail and nothing to saturate. */
static BS_INLINE bool stays_steady(const bs_conditioner_t *lead, int32_t level)
{
    return (uint32_t)(level + BS_OFF_RAIL) < (uint32_t)lead->steady;
}

static BS_SMALL void condition_any(bs_conditioner_t *lead, uint32_t now, int32_t sample)
{
    int32_t level = high_pass(lead, sample - lead->held);
    if (stays_steady(lead, level))
        lead->held = sample;
    else
        level = high_pass(lead, input_step(lead, sample));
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
static BS_INLINE bool condition_steady(bs_conditioner_t *lead, uint32_t now, places_t at,
                                       int32_t sample)
{
    int32_t level = high_pass(lead, sample - lead->held);
    if (!stays_steady(lead, level))
        return false;
    lead->held = sample;
    lead->trace[now & BS_TRACE_MASK] = bs_i16(smoothed(lead, at, level));
    return true;
}

void bs_condition(bs_core_t *core, uint32_t now, int32_t first, int32_t second)
{
    bs_conditioner_t *lead = core->leads;
    places_t at = places_at(now, 6, 7);
    BS_KEEP(lead);
    if (!condition_steady(lead, now, at, first)) {
        condition_all(core, first, second);
    } else if (BS_MAX_LEADS == 2) {
        lead++; /* which is never steady if it is not used */
        BS_KEEP(lead);
        if (!condition_steady(lead, now, at, second) && BS_LEADS(core) == 2)
            condition_any(lead, core->now, second);
    }
}
