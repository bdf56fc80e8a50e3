/* SPDX-License-Identifier: MIT */
#include "timing.h"

#include "../detection/evidence.h"

/* Four times a log ratio, within an octave and a half. */
static BS_SMALL int16_t relative(int32_t interval, int32_t reference)
{
    return bs_i16(4 * bs_clamp(interval - reference, -3 * BS_ONE / 2, 3 * BS_ONE / 2));
}

/* Eight times what a log interval lacks of the reference, from none to half an octave. */
static BS_SMALL int16_t shortfall(int32_t interval, int32_t reference)
{
    return bs_i16(8 * bs_clamp(reference - interval, 0, BS_ONE / 2));
}

#if BS_RHYTHMS
static BS_SMALL int16_t bounded(int32_t odds)
{
    return BS_SATURATE(odds, 8 * BS_ONE) >> 1;
}
#endif

/* A change of log interval as the signed logarithm of its multiple of the usual change. */
static int16_t in_jitters(int32_t change, int32_t jitter)
{
    int32_t size = bs_max(bs_log2(bs_abs(change) + 2) - 3 * BS_ONE - jitter, 0);
    return bs_i16(change > 0 ? size : -size);
}

/* The irregular-rhythm state: intervals with no pattern, and no steady P wave. */
static void follow_irregularity(bs_cadence_t *state, const bs_rr_t *rr, int32_t interval,
                                const int16_t *shape)
{
    state->dominant_run =
        bs_i16(shape[BS_SHAPE_IS_DOMINANT] ? bs_min(state->dominant_run + 1, 3) : 0);
    if (state->dominant_run >= 1)
        bs_follow(&state->p_absence, shape[BS_SHAPE_P_LIKE_PREVIOUS], 4);
    if (state->dominant_run >= 2 || bs_abs(interval - rr->sinus) <= BS_SINUS_BAND)
        bs_follow(&state->slow, interval, interval > state->slow ? 2 : 5);
    if (state->dominant_run >= 2) {
        int32_t nearest = BS_ONE;
        for (int k = 1; k <= BS_ECHO_REACH; k++)
            nearest = bs_min(nearest, bs_abs(rr->recent[k] - rr->recent[0]));
        int32_t distance = bs_log2(nearest + 1);
        bs_follow(&state->short_irregularity, distance, 3);
        bs_follow(&state->long_irregularity, distance, 5);
    }
    if (state->dominant_run == 3) {
        int32_t change = bs_min(bs_abs(interval - state->previous), BS_ONE / 2);
        bs_follow(&state->jitter, bs_log2(change + 2) - 3 * BS_ONE, 4);
    }
}

static void follow_runs(bs_cadence_t *state, int32_t interval, bool premature, const int16_t *shape)
{
    if (shape[BS_SHAPE_IS_DOMINANT]) {
        bs_follow(&state->premature_share, 4096 * premature, 5);
        if (!premature)
            bs_follow(&state->sinus_p_absence, shape[BS_SHAPE_P_MISMATCH], 3);
    }
    bool conducted =
        !shape[BS_SHAPE_IS_DOMINANT] && !premature && shape[BS_SHAPE_P_NEARBY] < BS_P_FOUND;
    state->conducted_run =
        bs_i16(conducted ? bs_min(state->conducted_run + 1, 6) : state->conducted_run >> 1);
    if (!premature) {
        state->run_length = state->run_onset = state->run_unusual_p = 0;
    } else if (!state->run_length) {
        state->run_length = 1;
        state->run_unusual_p = shape[BS_SHAPE_UNUSUAL_P_RESIDUAL];
        state->run_onset = relative(interval, state->previous);
    } else {
        bs_count(&state->run_length, 15);
        bs_follow(&state->run_unusual_p, shape[BS_SHAPE_UNUSUAL_P_RESIDUAL], 2);
    }
}

BS_SMALL void bs_measure_timing(const bs_core_t *core, bs_cadence_t *state, const bs_beat_t *beat,
                                const int16_t *shape, int16_t *out)
{
    int32_t sinus = beat->sinus, median = beat->median;
    int32_t interval = beat->previous_rr ? bs_log_interval(beat->previous_rr) : sinus;
    if (!beat->previous_rr || core->rr.count <= 1)
        sinus = median = state->previous = bs_i16(interval);
    if (!beat->previous_rr || core->rr.count <= BS_RECENT)
        state->slow = bs_i16(sinus);
    out[BS_TIMING_PREMATURITY_IN_JITTERS] = in_jitters(interval - sinus, state->jitter);
    out[BS_TIMING_JITTER] = state->jitter;
    follow_irregularity(state, &core->rr, interval, shape);
    follow_runs(state, interval, interval - sinus < BS_PREMATURE, shape);
    out[BS_TIMING_INTERVAL] = bs_i16(2 * (interval - BS_LOG_SECOND));
    out[BS_TIMING_OVER_SINUS] = relative(interval, sinus);
    out[BS_TIMING_OVER_SLOW] = relative(interval, state->slow);
    out[BS_TIMING_OVER_MEDIAN] = relative(interval, median);
    out[BS_TIMING_OVER_PREVIOUS] = relative(interval, state->previous);
    out[BS_TIMING_EARLY_FOR_SINUS] = shortfall(interval, sinus);
    out[BS_TIMING_EARLY_FOR_SLOW] = shortfall(interval, state->slow);
    out[BS_TIMING_EARLY_FOR_PREVIOUS] = shortfall(interval, state->previous);
    out[BS_TIMING_OFF_PREVIOUS] = bs_log_distance(interval, state->previous, BS_FINE);
    out[BS_TIMING_PREVIOUS_OVER_SINUS] = relative(state->previous, sinus);
    out[BS_TIMING_SHORT_IRREGULARITY] = state->short_irregularity;
    out[BS_TIMING_LONG_IRREGULARITY] = state->long_irregularity;
    out[BS_TIMING_P_ABSENCE] = state->p_absence;
    out[BS_TIMING_SINUS_P_ABSENCE] = state->sinus_p_absence;
    out[BS_TIMING_PREMATURE_SHARE] = state->premature_share >> 2;
    out[BS_TIMING_RUN_LENGTH] = bs_i16(bs_log2(state->run_length + 1));
    out[BS_TIMING_RUN_ONSET] = state->run_onset;
    out[BS_TIMING_RUN_UNUSUAL_P] = state->run_unusual_p;
    out[BS_TIMING_PREVIOUS_UNUSUAL_SLOPE] = state->previous_unusual_slope;
    out[BS_TIMING_PREVIOUS_UNUSUAL_P] = state->previous_unusual_p;
    /* A run of beats unlike the dominant says V, where one of beats like it says S. */
    int32_t unlike = bs_clamp(shape[BS_SHAPE_TEMPLATE_MISMATCH] + 5 * BS_ONE, 0, 2 * BS_ONE);
    out[BS_TIMING_UNLIKE_RUN_LENGTH] = bs_i16((out[BS_TIMING_RUN_LENGTH] * unlike) >> 9);
    /* So does a run of beats of another template that is still akin to it: rate has changed them.
     */
    int32_t akin = bs_clamp(-7 * BS_ONE / 4 - shape[BS_SHAPE_TEMPLATE_MISMATCH], 0, 3 * BS_ONE / 4);
    out[BS_TIMING_AKIN_RUN_LENGTH] =
        bs_i16(shape[BS_SHAPE_IS_DOMINANT] ? 0 : (out[BS_TIMING_RUN_LENGTH] * akin) >> 8);
    out[BS_TIMING_CONDUCTED_RUN] = bs_i16(bs_max(state->conducted_run - 1, 0) * BS_ONE);
#if BS_RHYTHMS
    const bs_intervals_t *odds = &core->intervals;
    out[BS_TIMING_HAS_ODDS] = odds->af_odds || odds->s_odds ? BS_ONE : 0;
    out[BS_TIMING_AF_ODDS] = bounded(odds->af_odds);
    out[BS_TIMING_S_ODDS] = bounded(odds->s_odds);
#endif
    state->previous = bs_i16(interval);
    state->previous_unusual_slope = shape[BS_SHAPE_UNUSUAL_SLOPE_MISMATCH];
    state->previous_unusual_p = shape[BS_SHAPE_UNUSUAL_P_RESIDUAL];
}

BS_SMALL void bs_describe_next(const bs_core_t *core, const bs_beat_t *beat, const int16_t *own,
                               const int16_t *following, int16_t *out)
{
    const int16_t *timing = &own[BS_SHAPE_COUNT];
    /* A beat with no interval of its own was taken to be on time, so the next one is as well. */
    int32_t after = bs_log_interval(beat->next_rr), interval = after, sinus = after, span = after;
    if (beat->previous_rr) {
        interval = (timing[BS_TIMING_INTERVAL] >> 1) + BS_LOG_SECOND;
        sinus = beat->sinus;
        span = bs_log2(bs_min(beat->previous_rr + beat->next_rr, INT16_MAX)) - BS_ONE;
    }
    out[BS_AFTER_NEXT_OVER_SINUS] = relative(after, sinus);
    out[BS_AFTER_NEXT_OVER_INTERVAL] = relative(after, interval);
    out[BS_AFTER_NEXT_LATE] = shortfall(interval, after);
    out[BS_AFTER_NEXT_OFF_INTERVAL] = bs_log_distance(after, interval, BS_FINE);
    out[BS_AFTER_NEXT_CHANGE_IN_JITTERS] = in_jitters(after - interval, timing[BS_TIMING_JITTER]);
    out[BS_AFTER_COMPENSATION] = bs_log_distance(span, sinus, BS_FINE);
    out[BS_AFTER_NEXT_UNUSUAL_SLOPE] = following[BS_SHAPE_UNUSUAL_SLOPE_MISMATCH];
    out[BS_AFTER_NEXT_UNUSUAL_P] = following[BS_SHAPE_UNUSUAL_P_RESIDUAL];
    out[BS_AFTER_NEXT_P_MISMATCH] = following[BS_SHAPE_P_MISMATCH];
    out[BS_AFTER_NEXT_P_LIKE_THIS] = following[BS_SHAPE_P_LIKE_PREVIOUS];
    out[BS_AFTER_NEXT_QRS_LIKE_THIS] = following[BS_SHAPE_QRS_LIKE_PREVIOUS];
    out[BS_AFTER_NEXT_DETECTOR_SCORE] = following[BS_SHAPE_DETECTOR_SCORE];
    out[BS_AFTER_NEXT_TEMPLATE_MISMATCH] = following[BS_SHAPE_TEMPLATE_MISMATCH];
    out[BS_AFTER_SPAN_OFF_SINGLE] = bs_log_distance(span + BS_ONE, sinus, BS_FINE);
    out[BS_AFTER_REVISED_S_ODDS] = timing[BS_TIMING_S_ODDS];
#if BS_RHYTHMS
    if (core->measured != core->announced)
        out[BS_AFTER_REVISED_S_ODDS] = bounded(core->intervals.previous_s_odds);
#else
    (void)core;
#endif
    out[BS_AFTER_NEXT_S_ODDS] = following[BS_SHAPE_COUNT + BS_TIMING_S_ODDS];
    out[BS_AFTER_IS_FOLLOWED] = BS_ONE;
}
