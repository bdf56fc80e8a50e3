/* SPDX-License-Identifier: MIT */
#include "silence.h"

#include "../conditioning/quality.h"

bool bs_is_noisy(const bs_core_t *core)
{
    const bs_quality_t *quality = &core->qualities[bs_better_lead(core)];
    BS_KEEP(quality);
    int32_t mean = quality->mean >> 4;
    if (core->watch.unusable)
        mean += mean >> 1; /* hysteresis */
    return mean > BS_NOISY_MEAN && bs_log2(mean) - quality->level > BS_NOISY_SHARE;
}

/* Whether a lead's input swings, hums or is a drawn line, which the trace hides.
 * Follows its baseline. */
static bool is_adrift(bs_quality_t *quality, const bs_conditioner_t *lead)
{
    if (bs_abs(lead->held - quality->baseline) > BS_SWING) {
        quality->baseline = bs_i16(lead->held);
        return true;
    }
    bs_follow(&quality->baseline, lead->held, 6);
    int32_t low = INT16_MAX, high = INT16_MIN;
    for (int k = 0; k < BS_LENGTH(lead->smoother.x); k++) {
        low = bs_min(low, lead->smoother.x[k]);
        high = bs_max(high, lead->smoother.x[k]);
    }
    return high - low > BS_HUM || quality->straight == BS_FLAT_CHECKS;
}

BS_SMALL bool bs_is_disturbed(bs_core_t *core)
{
    bool working = false, burst = false;
    for (int index = 0; index < BS_LEADS(core); index++) {
        bs_quality_t *quality = &core->qualities[index];
        int other = BS_LEADS(core) - 1 - index;
        bool distrusted = quality->erratic > core->qualities[other].erratic + BS_DISTRUSTED;
        if (bs_is_dead(core, index) || (distrusted && !bs_is_dead(core, other)))
            continue;
        bool tall = bs_log2(quality->envelope) - quality->level > BS_BURST_SHARE;
        burst |= tall && quality->envelope > 3 * (quality->floor >> 4) + BS_NOISY_MEAN;
        working |= !is_adrift(quality, &core->leads[index]);
    }
    return burst || !working;
}
