/* SPDX-License-Identifier: MIT */
#include "rr_tracker.h"

BS_SMALL void bs_set_all_means(bs_rr_t *rr, int32_t interval)
{
    rr->minute = interval << 8;
    rr->twenty_minutes = interval << 16;
    rr->median = bs_i16(bs_log2(interval));
    rr->sinus = rr->median;
    for (int k = 0; k < BS_RECENT; k++)
        rr->recent[k] = rr->median;
}

static int32_t toward(int32_t mean, int32_t target, int32_t divisor)
{
    return mean + (target - mean) / divisor; /* the step rounds towards zero */
}

static int16_t median_of_recent(const bs_rr_t *rr)
{
    int16_t sorted[BS_RECENT];
    for (int k = 0; k < BS_RECENT; k++) {
        int place = k;
        for (; place > 0 && sorted[place - 1] > rr->recent[k]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = rr->recent[k];
    }
    return bs_i16((sorted[BS_RECENT / 2 - 1] + sorted[BS_RECENT / 2]) >> 1);
}

/* The 1- and 20-minute means are plain averages until that much time has passed, and then
 * exponential with the same mean age as such a window, which needs no history. */
BS_SMALL void bs_add_interval(bs_rr_t *rr, int32_t interval)
{
    interval = bs_min(interval, BS_LONGEST);
    if (rr->count == 0)
        bs_set_all_means(rr, interval);
    if (rr->total >= 1 << 30) {
        rr->total >>= 1;
        rr->count >>= 1;
    }
    rr->total += interval;
    rr->count++;
    int32_t beats_a_minute = (BS_MINUTE << 8) / rr->minute;
    rr->minute = toward(rr->minute, interval << 8, bs_min(rr->count, beats_a_minute >> 1));
    rr->twenty_minutes =
        toward(rr->twenty_minutes, interval << 16, bs_min(rr->count, 10 * beats_a_minute));

    int16_t newer = bs_i16(bs_log2(interval));
    bs_follow(&rr->scatter, bs_min(bs_abs(newer - rr->median), BS_ONE), 3);
    for (int k = 0; k < BS_RECENT; k++) {
        int16_t size = rr->recent[k];
        rr->recent[k] = newer;
        newer = size;
    }
    for (int32_t k = rr->count; k < BS_RECENT;
         k++) /* until there are enough, those so far repeat */
        rr->recent[k] = rr->recent[k - rr->count];
    rr->median = median_of_recent(rr);
    if (rr->count <= BS_RECENT)
        rr->sinus = rr->median;
}

/* Ectopic runs are faster than the sinus node, so the reference rises readily, but falls to an
 * abruptly faster rhythm only when that has lasted. Beats of another shape may be conducted too,
 * so they carry it along for as long as they stay on time. If far later beats keep coming, it has
 * settled on atrial runs, as it does when they come first, and it leaps to the slow beats. */
void bs_follow_sinus(bs_rr_t *rr, bool dominant)
{
    int32_t offset = rr->recent[0] - rr->sinus, previous = rr->recent[1] - rr->sinus;
    if (!dominant && bs_max(bs_abs(offset), bs_abs(previous)) > BS_SINUS_BAND)
        return;
    int32_t lateness = bs_max(rr->lateness - 1, 0);
    if (offset > BS_FAR_LATE && bs_abs(offset - BS_ONE) > BS_DOUBLED && previous >= BS_PREMATURE)
        lateness += BS_LATE_BEAT;
    rr->lateness = (uint8_t)lateness;
    if (lateness >= BS_LATE_ENOUGH) {
        rr->lateness = rr->off_time = 0;
        rr->sinus = bs_i16(rr->sinus + bs_min(offset, BS_LONGEST_LEAP));
        return;
    }
    if (bs_abs(offset) <= BS_SINUS_BAND) {
        rr->off_time = 0;
        rr->sinus = bs_i16(rr->sinus + ((offset + 2) >> 2));
        return;
    }
    rr->off_time = (uint8_t)(rr->off_time + (rr->off_time < 255));
    if (offset > 0)
        rr->sinus = bs_i16(rr->sinus + (bs_min(offset, 2 * BS_SINUS_BAND) >> 3));
    else
        rr->sinus = bs_i16(rr->sinus - bs_clamp(rr->off_time >> 4, 1, 8));
}

int32_t bs_mean_so_far(const bs_rr_t *rr)
{
    return rr->count ? rr->total / rr->count : BS_ASSUMED;
}
