"""A beat's timing against the patient's rhythm, and the state of that rhythm, as Q8 features."""

from .evidence import LOG_SECOND, log_interval
from .fixed import ONE, approach, clamp, log2
from .jit import Array, Struct, kernel, struct
from .morphology import (
    DETECTOR_SCORE,
    IS_DOMINANT,
    P_LIKE_PREVIOUS,
    P_MISMATCH,
    PREMATURE,
    QRS_LIKE_PREVIOUS,
    SHAPE_FEATURES,
    UNUSUAL_P,
    UNUSUAL_SLOPE,
)

RHYTHM_FEATURES = (
    "interval",
    "over_sinus",
    "over_median",
    "over_minute",
    "over_twenty_minutes",
    "over_previous",
    "previous_over_sinus",
    "second_previous_over_sinus",
    "prematurity_in_jitters",
    "jitter",
    "irregularity",
    "p_absence",
    "premature_share",
    "run_length",
    "run_onset",
    "run_unusual_p",
    "previous_unusual_slope",
    "previous_unusual_p",
)
NEXT_FEATURES = (
    "next_over_sinus",
    "next_over_interval",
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
STEADY = 16
"""Q8 log2: successive sinus intervals mostly differ by less than these 4%."""

RHYTHM = struct(
    ("previous", "i2"),  # Q8 log2 intervals
    ("second_previous", "i2"),
    ("jitter", "i2"),  # Q8 log2 of the usual change between intervals of dominant beats
    ("irregularity", "i2"),  # Q12; the share of such changes that are not steady
    ("p_absence", "i2"),  # the recent P mismatch of dominant beats, early or not
    ("premature_share", "i2"),  # Q12
    ("run_length", "i2"),  # premature beats in a row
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
def in_jitters(change: int, jitter: int) -> int:
    """A change of log interval as the signed logarithm of its multiple of the usual change."""
    size = max(log2(abs(change) + 2) - 3 * ONE - jitter, 0)
    return size if change > 0 else -size


@kernel
def follow_rhythm(state: Struct, interval: int, premature: bool, shape: Array) -> None:
    """The irregular-rhythm state: restless intervals together with no steady P wave."""
    state.dominant_run = min(state.dominant_run + 1, 3) if shape[IS_DOMINANT] else 0
    if state.dominant_run == 3:
        change = abs(interval - state.previous)
        state.jitter = approach(state.jitter, log2(min(change, ONE // 2) + 2) - 3 * ONE, 4)
        state.irregularity = approach(state.irregularity, 4096 * (change > STEADY), 5)
    if shape[IS_DOMINANT]:
        state.p_absence = approach(state.p_absence, shape[P_LIKE_PREVIOUS], 4)
        state.premature_share = approach(state.premature_share, 4096 * premature, 5)
    if not premature:
        state.run_length, state.run_onset, state.run_unusual_p = 0, 0, 0
    elif not state.run_length:
        state.run_length, state.run_unusual_p = 1, shape[UNUSUAL_P]
        state.run_onset = relative(interval, state.previous)
    else:
        state.run_length = min(state.run_length + 1, 255)
        state.run_unusual_p = approach(state.run_unusual_p, shape[UNUSUAL_P], 2)


@kernel
def measure_rhythm(core: Struct, state: Struct, beat: Struct, out: Array, k: int) -> None:
    """Write RHYTHM_FEATURES from `out[k]`, after the shape's. An unknown interval is on time."""
    sinus = beat.sinus
    interval = log_interval(beat.previous_rr) if beat.previous_rr else sinus
    if not beat.previous_rr or core.rr.count <= 1:
        sinus = interval
        state.previous, state.second_previous = interval, interval
    out[k + 8] = in_jitters(interval - sinus, state.jitter)
    out[k + 9] = state.jitter
    follow_rhythm(state, interval, interval - sinus < PREMATURE, out)
    out[k] = 2 * (interval - LOG_SECOND)
    out[k + 1] = relative(interval, sinus)
    out[k + 2] = relative(interval, beat.median if core.rr.count > 1 else interval)
    out[k + 3] = relative(interval, log2(core.rr.minute >> 8))
    out[k + 4] = relative(interval, log2(core.rr.twenty_minutes >> 16))
    out[k + 5] = relative(interval, state.previous)
    out[k + 6] = relative(state.previous, sinus)
    out[k + 7] = relative(state.second_previous, sinus)
    out[k + 10] = state.irregularity >> 2
    out[k + 11] = state.p_absence
    out[k + 12] = state.premature_share >> 2
    out[k + 13] = log2(state.run_length + 1)
    out[k + 14] = state.run_onset
    out[k + 15] = state.run_unusual_p
    out[k + 16] = state.previous_unusual_slope
    out[k + 17] = state.previous_unusual_p
    state.second_previous, state.previous = state.previous, interval
    state.previous_unusual_slope, state.previous_unusual_p = out[UNUSUAL_SLOPE], out[UNUSUAL_P]


@kernel
def describe_next(beat: Struct, following: Array, out: Array, k: int) -> None:
    """Write NEXT_FEATURES from `out[k]`, after the beat's own, given the following beat's."""
    interval = (out[INTERVAL] >> 1) + LOG_SECOND
    after = log_interval(beat.next_rr)
    span = log2(min(beat.previous_rr + beat.next_rr, 32767)) - ONE if beat.previous_rr else after
    out[k] = relative(after, beat.sinus)
    out[k + 1] = relative(after, interval)
    out[k + 2] = in_jitters(after - interval, out[JITTER])
    out[k + 3] = log2(min(abs(span - beat.sinus), ONE) + 4) - 5 * ONE
    out[k + 4] = following[UNUSUAL_SLOPE]
    out[k + 5] = following[UNUSUAL_P]
    out[k + 6] = following[P_MISMATCH]
    out[k + 7] = following[P_LIKE_PREVIOUS]
    out[k + 8] = following[QRS_LIKE_PREVIOUS]
    out[k + 9] = following[DETECTOR_SCORE]
