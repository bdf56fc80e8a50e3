#include "rhythm.h"

#include "evidence.h"

/* Four times a log ratio, within an octave and a half. */
static BS_SMALL int16_t relative(int32_t interval, int32_t reference)
{
    return bs_i16(4 * bs_clamp(interval - reference, -3 * BS_ONE / 2, 3 * BS_ONE / 2));
}

/* A change of log interval as the signed logarithm of its multiple of the usual change. */
static int16_t in_jitters(int32_t change, int32_t jitter)
{
    int32_t size = bs_max(bs_log2(bs_abs(change) + 2) - 3 * BS_ONE - jitter, 0);
    return bs_i16(change > 0 ? size : -size);
}

/* The irregular-rhythm state: restless intervals together with no steady P wave. */
static void follow_rhythm(bs_rhythm_t *state, int32_t interval, bool premature,
                          const int16_t *shape)
{
    state->dominant_run = bs_i16(shape[BS_IS_DOMINANT] ? bs_min(state->dominant_run + 1, 3) : 0);
    if (state->dominant_run == 3) {
        int32_t change = bs_abs(interval - state->previous);
        state->jitter =
            bs_approach(state->jitter, bs_log2(bs_min(change, BS_ONE / 2) + 2) - 3 * BS_ONE, 4);
        state->irregularity = bs_approach(state->irregularity, 4096 * (change > BS_STEADY), 5);
    }
    if (shape[BS_IS_DOMINANT]) {
        state->p_absence = bs_approach(state->p_absence, shape[BS_P_LIKE_PREVIOUS], 4);
        state->premature_share = bs_approach(state->premature_share, 4096 * premature, 5);
    }
    if (!premature) {
        state->run_length = state->run_onset = state->run_unusual_p = 0;
    } else if (!state->run_length) {
        state->run_length = 1;
        state->run_unusual_p = shape[BS_UNUSUAL_P];
        state->run_onset = relative(interval, state->previous);
    } else {
        state->run_length = bs_i16(bs_min(state->run_length + 1, 15));
        state->run_unusual_p = bs_approach(state->run_unusual_p, shape[BS_UNUSUAL_P], 2);
    }
}

BS_SMALL void bs_measure_rhythm(const bs_core_t *core, bs_rhythm_t *state, const bs_beat_t *beat,
                                const int16_t *shape, int16_t *out)
{
    int32_t sinus = beat->sinus;
    int32_t interval = beat->previous_rr ? bs_log_interval(beat->previous_rr) : sinus;
    if (!beat->previous_rr || core->rr.count <= 1) {
        sinus = interval;
        state->previous = state->second_previous = bs_i16(interval);
    }
    out[8] = in_jitters(interval - sinus, state->jitter);
    out[9] = state->jitter;
    follow_rhythm(state, interval, interval - sinus < BS_PREMATURE, shape);
    out[0] = bs_i16(2 * (interval - BS_LOG_SECOND));
    out[1] = relative(interval, sinus);
    out[2] = relative(interval, core->rr.count > 1 ? beat->median : interval);
    out[3] = relative(interval, bs_log2(core->rr.minute >> 8));
    out[4] = relative(interval, bs_log2(core->rr.twenty_minutes >> 16));
    out[5] = relative(interval, state->previous);
    out[6] = relative(state->previous, sinus);
    out[7] = relative(state->second_previous, sinus);
    out[10] = state->irregularity >> 2;
    out[11] = state->p_absence;
    out[12] = state->premature_share >> 2;
    out[13] = bs_i16(bs_log2(state->run_length + 1));
    out[14] = state->run_onset;
    out[15] = state->run_unusual_p;
    out[16] = state->previous_unusual_slope;
    out[17] = state->previous_unusual_p;
    state->second_previous = state->previous;
    state->previous = bs_i16(interval);
    state->previous_unusual_slope = shape[BS_UNUSUAL_SLOPE];
    state->previous_unusual_p = shape[BS_UNUSUAL_P];
}

BS_SMALL void bs_describe_next(const bs_beat_t *beat, const int16_t *own, const int16_t *following,
                               int16_t *out)
{
    int32_t interval = (own[BS_INTERVAL] >> 1) + BS_LOG_SECOND;
    int32_t after = bs_log_interval(beat->next_rr), span = after;
    if (beat->previous_rr)
        span = bs_log2(bs_min(beat->previous_rr + beat->next_rr, INT16_MAX)) - BS_ONE;
    out[0] = relative(after, beat->sinus);
    out[1] = relative(after, interval);
    out[2] = in_jitters(after - interval, own[BS_JITTER]);
    out[3] = bs_i16(bs_log2(bs_min(bs_abs(span - beat->sinus), BS_ONE) + 4) - 5 * BS_ONE);
    out[4] = following[BS_UNUSUAL_SLOPE];
    out[5] = following[BS_UNUSUAL_P];
    out[6] = following[BS_P_MISMATCH];
    out[7] = following[BS_P_LIKE_PREVIOUS];
    out[8] = following[BS_QRS_LIKE_PREVIOUS];
    out[9] = following[BS_DETECTOR_SCORE];
}
