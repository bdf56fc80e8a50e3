/* SPDX-License-Identifier: MIT */
#include "delineator.h"

#include "spline_wavelet.h"

/* Where the slope is largest in the direction of `sign`, or in either if that is 0. */
static BS_FAST int32_t steepest(const int32_t *slopes, int32_t start, int32_t stop, int32_t sign)
{
    int32_t best = INT32_MIN, where = start;
    for (int32_t i = start; i < stop; i++) {
        int32_t slope = sign ? slopes[i] * sign : bs_abs(slopes[i]);
        if (slope > best) {
            best = slope;
            where = i;
        }
    }
    return where;
}

/* Walks towards `stop` to the first of `run` slopes at or under `level`; -1 if there is none. */
static BS_FAST int32_t fade(const int32_t *slopes, int32_t start, int32_t stop, int32_t level,
                            int32_t run)
{
    int32_t step = stop > start ? 1 : -1, quiet = 0;
    for (int32_t i = start; i != stop; i += step) {
        quiet = bs_abs(slopes[i]) <= level ? quiet + 1 : 0;
        if (quiet == run)
            return i - step * (run - 1);
    }
    return -1;
}

static int transform(const int16_t *window, int32_t *slopes, int scale)
{
    for (int i = 0; i < BS_DELINEATED; i++)
        slopes[i] = window[i];
    return bs_spline_transform(slopes, BS_DELINEATED, scale);
}

static bool find_qrs(bs_boundaries_t *waves, const int32_t *slopes)
{
    const int32_t peak = BS_QRS_PEAK, reach = BS_QRS_BOUNDARY_REACH;
    int32_t middle = steepest(slopes, peak - BS_QRS_CORE, peak + BS_QRS_CORE, 0);
    int32_t level = bs_abs(slopes[middle]) >> 3;
    int32_t onset = fade(slopes, bs_min(middle, peak), peak - reach, level, BS_QRS_QUIET);
    int32_t offset = fade(slopes, bs_max(middle, peak), peak + reach, level, BS_QRS_QUIET);
    waves->qrs_onset = bs_i16(onset - peak);
    waves->qrs_offset = bs_i16(offset - peak);
    return level > 0 && onset >= 0 && offset >= 0;
}

static bool find_t(bs_boundaries_t *waves, const int32_t *slopes, int32_t count, int32_t rr)
{
    int32_t start = BS_SLOW_PEAK + waves->qrs_offset + BS_ST_GAP;
    int32_t stop = bs_min(count, BS_SLOW_PEAK + (rr * 5 >> 3)); /* short of the next P wave */
    if (start >= stop)
        return false;
    int32_t last = steepest(slopes, start, stop, 0), largest = bs_abs(slopes[last]);
    int32_t back = steepest(slopes, last, stop, slopes[last] > 0 ? -1 : 1);
    if ((slopes[back] > 0) != (slopes[last] > 0) && 2 * bs_abs(slopes[back]) > largest)
        last = back;
    int32_t offset = fade(slopes, last, count, bs_abs(slopes[last]) * 3 >> 3, 1);
    waves->t_offset = bs_i16(offset - BS_SLOW_PEAK);
    return largest >= BS_LEAST_WAVE_SLOPE && offset >= 0;
}

static void find_p(bs_boundaries_t *waves, const int32_t *slopes)
{
    waves->p_onset = waves->p_offset = 0;
    int32_t qrs_onset = BS_SLOW_PEAK + waves->qrs_onset;
    int32_t start = bs_max(qrs_onset - BS_P_ONSET_REACH, 1), stop = qrs_onset - BS_PR_GAP;
    int32_t rise = steepest(slopes, start, stop, 1), fall = steepest(slopes, start, stop, -1);
    int32_t first = bs_min(rise, fall), last = bs_max(rise, fall);
    /* A slope that is steepest at the start of the search is the tail of the last T wave. */
    if (first == start || bs_min(slopes[rise], -slopes[fall]) < 2 * BS_LEAST_WAVE_SLOPE)
        return;
    int32_t onset = fade(slopes, first, 0, bs_abs(slopes[first]) >> 1, 1);
    int32_t offset = fade(slopes, last, qrs_onset, bs_abs(slopes[last]) >> 1, 1);
    if (onset >= 0) {
        waves->p_onset = bs_i16(onset - BS_SLOW_PEAK);
        waves->p_offset = bs_i16((offset >= 0 ? offset : qrs_onset) - BS_SLOW_PEAK);
    }
}

bool bs_delineate(bs_boundaries_t *waves, const int16_t *window, int32_t *slopes, int32_t rr)
{
    transform(window, slopes, BS_QRS_SCALE);
    if (!find_qrs(waves, slopes))
        return false;
    int count = transform(window, slopes, BS_SLOW_SCALE);
    find_p(waves, slopes);
    return find_t(waves, slopes, count, rr);
}
