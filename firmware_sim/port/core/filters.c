#include "filters.h"

/* Two running sums in series, as one exact recursion. */
static BS_INLINE int32_t double_boxcar(bs_low_pass_t *state, uint32_t now, int16_t sample,
                                       uint32_t first, uint32_t second)
{
    int16_t *x = state->x;
    int32_t y = 2 * state->y1 - state->y2 + sample - x[(now - first) & 15];
    y += x[(now - first - second) & 15] - x[(now - second) & 15];
    x[now & 15] = sample;
    state->y2 = state->y1;
    state->y1 = y;
    return y;
}

int32_t bs_low_pass(bs_low_pass_t *state, uint32_t now, int16_t sample)
{
    return double_boxcar(state, now, sample, 6, 6);
}

/* The change since the last sample (17 bits), or 0 where that change is not the heart's. */
static int32_t input_step(bs_conditioner_t *lead, int16_t sample)
{
    if (sample == BS_MISSING) {
        lead->lost = bs_i16(bs_min(lead->lost + 1, INT16_MAX));
        return 0;
    }
    int32_t step = sample - lead->held;
    if (step == 0 && (lead->pinned > 0 || bs_abs(lead->drift_free) > BS_RAIL_LEVEL)) {
        lead->pinned = bs_i16(bs_min(lead->pinned + 1, INT16_MAX));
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
static BS_INLINE int32_t smoothed(bs_conditioner_t *lead, uint32_t now, int32_t level)
{
    lead->drift_free = level;
    return double_boxcar(&lead->smoother, now, bs_i16(level >> 6), 6, 7) >> 5;
}

static BS_INLINE int32_t high_pass(const bs_conditioner_t *lead, int32_t step)
{
    return lead->drift_free - (lead->drift_free >> 7) + step * 256;
}

static BS_SMALL void condition_any(bs_conditioner_t *lead, uint32_t now, int16_t sample)
{
    int32_t level = high_pass(lead, input_step(lead, sample));
    int32_t smooth = smoothed(lead, now, bs_clamp(level, -BS_DRIFT_LIMIT, BS_DRIFT_LIMIT));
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
    lead->steady = !(lead->offset | lead->lost | lead->pinned | lead->settling);
}

/* The same, with a short cut for nearly every sample: no gap, no rail and nothing to saturate. */
static BS_INLINE void condition(bs_conditioner_t *lead, uint32_t now, int16_t sample)
{
    int32_t level = high_pass(lead, sample - lead->held);
    if (lead->steady && sample != BS_MISSING && level >= -BS_OFF_RAIL && level < BS_OFF_RAIL) {
        lead->held = sample;
        lead->trace[now & BS_TRACE_MASK] = bs_i16(smoothed(lead, now, level));
    } else {
        condition_any(lead, now, sample);
    }
}

void bs_condition(bs_conditioner_t *leads, int count, uint32_t now, int16_t first, int16_t second)
{
    condition(&leads[0], now, first);
    if (BS_MAX_LEADS == 2 && count == 2)
        condition(&leads[1], now, second);
}
