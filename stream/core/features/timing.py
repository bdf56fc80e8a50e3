"""A beat's timing against the patient's rhythm, and the state of that rhythm, as Q8 features."""

from stream.core.arithmetic.fixed import ONE, approach, clamp, log2
from stream.core.arithmetic.kernels import Array, Struct, kernel, struct
from stream.core.detection.evidence import LOG_SECOND, log_interval
from stream.core.detection.rr_tracker import PREMATURE, RECENT, SINUS_BAND

from .shape import (
    DETECTOR_SCORE,
    IS_DOMINANT,
    P_LIKE_PREVIOUS,
    P_MISMATCH,
    QRS_LIKE_PREVIOUS,
    SHAPE_FEATURES,
    TEMPLATE_MISMATCH,
    UNUSUAL_P,
    UNUSUAL_SLOPE,
)

RHYTHM_FEATURES = (
    "interval",
    "over_sinus",
    "over_slow",
    "over_median",
    "over_previous",
    "early_for_sinus",
    "early_for_slow",
    "early_for_previous",
    "off_previous",
    "previous_over_sinus",
    "prematurity_in_jitters",
    "jitter",
    "short_irregularity",
    "long_irregularity",
    "p_absence",
    "sinus_p_absence",
    "premature_share",
    "run_length",
    "run_onset",
    "run_unusual_p",
    "previous_unusual_slope",
    "previous_unusual_p",
    "unlike_run_length",
)
NEXT_FEATURES = (
    "next_over_sinus",
    "next_over_interval",
    "next_late",
    "next_off_interval",
    "next_change_in_jitters",
    "compensation",
    "next_unusual_slope",
    "next_unusual_p",
    "next_p_mismatch",
    "next_p_like_this",
    "next_qrs_like_this",
    "next_detector_score",
)
INTERVAL = len(SHAPE_FEATURES)
JITTER = INTERVAL + RHYTHM_FEATURES.index("jitter")
ECHO_REACH = 5
"""Earlier intervals among which one of a patterned rhythm, such as trigeminy, finds its like."""

RHYTHM = struct(
    ("previous", "i2"),  # Q8 log2 interval
    ("slow", "i2"),  # Q8 log2; leans to the longer intervals between dominant beats
    ("jitter", "i2"),  # Q8 log2 of the usual change between such intervals
    ("short_irregularity", "i2"),  # Q8 log2 of their usual distance from the most like recent one
    ("long_irregularity", "i2"),
    ("p_absence", "i2"),  # the usual P mismatch between successive beats
    ("sinus_p_absence", "i2"),  # and between an on-time beat and the sinus wave
    ("premature_share", "i2"),  # Q12
    ("run_length", "i2"),  # premature beats in a row; saturates, so that long runs look alike
    ("run_onset", "i2"),  # how abruptly that run began
    ("run_unusual_p", "i2"),
    ("previous_unusual_slope", "i2"),
    ("previous_unusual_p", "i2"),
    ("dominant_run", "i2"),
)


@kernel
def relative(interval: int, reference: int) -> int:
    """Four times a log ratio, within an octave and a half."""
    return 4 * clamp(interval - reference, -3 * ONE // 2, 3 * ONE // 2)


@kernel
def shortfall(interval: int, reference: int) -> int:
    """Eight times what a log interval lacks of the reference, from none to half an octave."""
    return 8 * clamp(reference - interval, 0, ONE // 2)


@kernel
def log_distance(interval: int, reference: int) -> int:
    return log2(min(abs(interval - reference), ONE) + 4) - 5 * ONE


@kernel
def in_jitters(change: int, jitter: int) -> int:
    """A change of log interval as the signed logarithm of its multiple of the usual change."""
    size = max(log2(abs(change) + 2) - 3 * ONE - jitter, 0)
    return size if change > 0 else -size


@kernel
def follow_irregularity(state: Struct, rr: Struct, interval: int, shape: Array) -> None:
    """The irregular-rhythm state: intervals with no pattern, and no steady P wave."""
    state.dominant_run = min(state.dominant_run + 1, 3) if shape[IS_DOMINANT] else 0
    if state.dominant_run >= 1:
        state.p_absence = approach(state.p_absence, shape[P_LIKE_PREVIOUS], 4)
    if state.dominant_run >= 2 or abs(interval - rr.sinus) <= SINUS_BAND:
        state.slow = approach(state.slow, interval, 2 if interval > state.slow else 5)
    if state.dominant_run >= 2:
        nearest = ONE
        for k in range(1, ECHO_REACH + 1):
            nearest = min(nearest, abs(rr.recent[k] - rr.recent[0]))
        state.short_irregularity = approach(state.short_irregularity, log2(nearest + 1), 3)
        state.long_irregularity = approach(state.long_irregularity, log2(nearest + 1), 5)
    if state.dominant_run == 3:
        change = min(abs(interval - state.previous), ONE // 2)
        state.jitter = approach(state.jitter, log2(change + 2) - 3 * ONE, 4)


@kernel
def follow_runs(state: Struct, interval: int, premature: bool, shape: Array) -> None:
    if shape[IS_DOMINANT]:
        state.premature_share = approach(state.premature_share, 4096 * premature, 5)
        if not premature:
            state.sinus_p_absence = approach(state.sinus_p_absence, shape[P_MISMATCH], 3)
    if not premature:
        state.run_length, state.run_onset, state.run_unusual_p = 0, 0, 0
    elif not state.run_length:
        state.run_length, state.run_unusual_p = 1, shape[UNUSUAL_P]
        state.run_onset = relative(interval, state.previous)
    else:
        state.run_length = min(state.run_length + 1, 15)
        state.run_unusual_p = approach(state.run_unusual_p, shape[UNUSUAL_P], 2)


@kernel
def measure_rhythm(core: Struct, state: Struct, beat: Struct, out: Array, k: int) -> None:
    """Write RHYTHM_FEATURES from `out[k]`, after the shape's. An unknown interval is on time."""
    sinus, median = beat.sinus, beat.median
    interval = log_interval(beat.previous_rr) if beat.previous_rr else sinus
    if not beat.previous_rr or core.rr.count <= 1:
        sinus, median, state.previous = interval, interval, interval
    if not beat.previous_rr or core.rr.count <= RECENT:
        state.slow = sinus
    out[k + 10] = in_jitters(interval - sinus, state.jitter)
    out[k + 11] = state.jitter
    follow_irregularity(state, core.rr, interval, out)
    follow_runs(state, interval, interval - sinus < PREMATURE, out)
    out[k] = 2 * (interval - LOG_SECOND)
    out[k + 1] = relative(interval, sinus)
    out[k + 2] = relative(interval, state.slow)
    out[k + 3] = relative(interval, median)
    out[k + 4] = relative(interval, state.previous)
    out[k + 5] = shortfall(interval, sinus)
    out[k + 6] = shortfall(interval, state.slow)
    out[k + 7] = shortfall(interval, state.previous)
    out[k + 8] = log_distance(interval, state.previous)
    out[k + 9] = relative(state.previous, sinus)
    out[k + 12] = state.short_irregularity
    out[k + 13] = state.long_irregularity
    out[k + 14] = state.p_absence
    out[k + 15] = state.sinus_p_absence
    out[k + 16] = state.premature_share >> 2
    out[k + 17] = log2(state.run_length + 1)
    out[k + 18] = state.run_onset
    out[k + 19] = state.run_unusual_p
    out[k + 20] = state.previous_unusual_slope
    out[k + 21] = state.previous_unusual_p
    # A run of beats unlike the dominant says V, where one of beats like it says S.
    out[k + 22] = (out[k + 17] * clamp(out[TEMPLATE_MISMATCH] + 5 * ONE, 0, 2 * ONE)) >> 9
    state.previous = interval
    state.previous_unusual_slope, state.previous_unusual_p = out[UNUSUAL_SLOPE], out[UNUSUAL_P]


@kernel
def describe_next(beat: Struct, following: Array, out: Array, k: int) -> None:
    """Write NEXT_FEATURES from `out[k]`, after the beat's own, given the following beat's."""
    interval = (out[INTERVAL] >> 1) + LOG_SECOND
    after = log_interval(beat.next_rr)
    span = log2(min(beat.previous_rr + beat.next_rr, 32767)) - ONE if beat.previous_rr else after
    # A beat with no interval of its own was taken to be on time, so the next one is as well.
    sinus = beat.sinus if beat.previous_rr else after
    interval = interval if beat.previous_rr else after
    out[k] = relative(after, sinus)
    out[k + 1] = relative(after, interval)
    out[k + 2] = shortfall(interval, after)
    out[k + 3] = log_distance(after, interval)
    out[k + 4] = in_jitters(after - interval, out[JITTER])
    out[k + 5] = log_distance(span, sinus)
    out[k + 6] = following[UNUSUAL_SLOPE]
    out[k + 7] = following[UNUSUAL_P]
    out[k + 8] = following[P_MISMATCH]
    out[k + 9] = following[P_LIKE_PREVIOUS]
    out[k + 10] = following[QRS_LIKE_PREVIOUS]
    out[k + 11] = following[DETECTOR_SCORE]
