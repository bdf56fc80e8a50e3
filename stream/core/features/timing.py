"""A beat's timing against the patient's rhythm, and the state of that rhythm, as Q8 features."""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, log2
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Core, Names, QueuedBeat, Record, struct
from stream.core.detection.evidence import LOG_SECOND, log_distance, log_interval
from stream.core.detection.rr_tracker import PREMATURE, RECENT, SINUS_BAND, Tracker

from .shape import SHAPE, SHAPE_COUNT

TIMING = Names(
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
    "has_odds",
    "af_odds",
    "s_odds",
    "conducted_run",
    "akin_run_length",
)
AFTER = Names(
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
    "next_template_mismatch",
    "span_off_single",
    "revised_s_odds",
    "next_s_odds",
    "is_followed",
)
FINE = 2
"""The grain of `log_distance` here."""
P_FOUND = -5 * ONE // 8
"""`p_nearby` at which the sinus P wave explains more than half the energy there."""
ECHO_REACH = 5
"""Earlier intervals among which one of a patterned rhythm, such as trigeminy, finds its like."""

CADENCE = struct(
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
    ("conducted_run", "i2"),  # on-time beats of another shape after a sinus P wave; saturates
)
Cadence = NewType("Cadence", Record)


@kernel
def relative(interval: int, reference: int) -> int:
    """Four times a log ratio, within an octave and a half."""
    return 4 * clamp(interval - reference, -3 * ONE // 2, 3 * ONE // 2)


@kernel
def shortfall(interval: int, reference: int) -> int:
    """Eight times what a log interval lacks of the reference, from none to half an octave."""
    return 8 * clamp(reference - interval, 0, ONE // 2)


@kernel
def bounded(odds: int) -> int:
    return clamp(odds, -8 * ONE, 8 * ONE - 1) >> 1


@kernel
def in_jitters(change: int, jitter: int) -> int:
    """A change of log interval as the signed logarithm of its multiple of the usual change."""
    size = max(log2(abs(change) + 2) - 3 * ONE - jitter, 0)
    return size if change > 0 else -size


@kernel
def follow_irregularity(state: Cadence, rr: Tracker, interval: int, shape: Array) -> None:
    """The irregular-rhythm state: intervals with no pattern, and no steady P wave."""
    state.dominant_run = min(state.dominant_run + 1, 3) if shape[SHAPE.is_dominant] else 0
    if state.dominant_run >= 1:
        state.p_absence = approach(state.p_absence, shape[SHAPE.p_like_previous], 4)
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
def follow_runs(state: Cadence, interval: int, premature: bool, shape: Array) -> None:
    if shape[SHAPE.is_dominant]:
        state.premature_share = approach(state.premature_share, 4096 * premature, 5)
        if not premature:
            state.sinus_p_absence = approach(state.sinus_p_absence, shape[SHAPE.p_mismatch], 3)
    conducted = not (shape[SHAPE.is_dominant] or premature) and shape[SHAPE.p_nearby] < P_FOUND
    state.conducted_run = min(state.conducted_run + 1, 6) if conducted else state.conducted_run >> 1
    if not premature:
        state.run_length, state.run_onset, state.run_unusual_p = 0, 0, 0
    elif not state.run_length:
        state.run_length, state.run_unusual_p = 1, shape[SHAPE.unusual_p_residual]
        state.run_onset = relative(interval, state.previous)
    else:
        state.run_length = min(state.run_length + 1, 15)
        state.run_unusual_p = approach(state.run_unusual_p, shape[SHAPE.unusual_p_residual], 2)


@kernel
def measure_timing(core: Core, state: Cadence, beat: QueuedBeat, shape: Array, out: Array) -> None:
    """Write TIMING to `out`, given the beat's SHAPE. An unknown interval is on time."""
    sinus, median = beat.sinus, beat.median
    interval = log_interval(beat.previous_rr) if beat.previous_rr else sinus
    if not beat.previous_rr or core.rr.count <= 1:
        sinus, median, state.previous = interval, interval, interval
    if not beat.previous_rr or core.rr.count <= RECENT:
        state.slow = sinus
    out[TIMING.prematurity_in_jitters] = in_jitters(interval - sinus, state.jitter)
    out[TIMING.jitter] = state.jitter
    follow_irregularity(state, core.rr, interval, shape)
    follow_runs(state, interval, interval - sinus < PREMATURE, shape)
    out[TIMING.interval] = 2 * (interval - LOG_SECOND)
    out[TIMING.over_sinus] = relative(interval, sinus)
    out[TIMING.over_slow] = relative(interval, state.slow)
    out[TIMING.over_median] = relative(interval, median)
    out[TIMING.over_previous] = relative(interval, state.previous)
    out[TIMING.early_for_sinus] = shortfall(interval, sinus)
    out[TIMING.early_for_slow] = shortfall(interval, state.slow)
    out[TIMING.early_for_previous] = shortfall(interval, state.previous)
    out[TIMING.off_previous] = log_distance(interval, state.previous, FINE)
    out[TIMING.previous_over_sinus] = relative(state.previous, sinus)
    out[TIMING.short_irregularity] = state.short_irregularity
    out[TIMING.long_irregularity] = state.long_irregularity
    out[TIMING.p_absence] = state.p_absence
    out[TIMING.sinus_p_absence] = state.sinus_p_absence
    out[TIMING.premature_share] = state.premature_share >> 2
    out[TIMING.run_length] = log2(state.run_length + 1)
    out[TIMING.run_onset] = state.run_onset
    out[TIMING.run_unusual_p] = state.run_unusual_p
    out[TIMING.previous_unusual_slope] = state.previous_unusual_slope
    out[TIMING.previous_unusual_p] = state.previous_unusual_p
    # A run of beats unlike the dominant says V, where one of beats like it says S.
    out[TIMING.unlike_run_length] = (
        out[TIMING.run_length] * clamp(shape[SHAPE.template_mismatch] + 5 * ONE, 0, 2 * ONE)
    ) >> 9
    # So does a run of beats of another template that is still akin to it: rate has changed them.
    akin = clamp(-7 * ONE // 4 - shape[SHAPE.template_mismatch], 0, 3 * ONE // 4)
    is_other = not shape[SHAPE.is_dominant]
    out[TIMING.akin_run_length] = (out[TIMING.run_length] * akin * is_other) >> 8
    out[TIMING.conducted_run] = max(state.conducted_run - 1, 0) * ONE
    # They are all zero in a build without rhythms.
    odds = core.intervals
    out[TIMING.has_odds] = ONE * (odds.af_odds != 0 or odds.s_odds != 0)
    out[TIMING.af_odds], out[TIMING.s_odds] = bounded(odds.af_odds), bounded(odds.s_odds)
    state.previous = interval
    state.previous_unusual_slope, state.previous_unusual_p = (
        shape[SHAPE.unusual_slope_mismatch],
        shape[SHAPE.unusual_p_residual],
    )


@kernel
def describe_next(core: Core, beat: QueuedBeat, own: Array, following: Array, out: Array) -> None:
    """Write AFTER to `out`, given the beat's own features and the following beat's.

    Both hold SHAPE and then TIMING. With no following beat, they are the same.
    """
    timing = own[SHAPE_COUNT:]
    interval = (timing[TIMING.interval] >> 1) + LOG_SECOND
    after = log_interval(beat.next_rr)
    span = log2(min(beat.previous_rr + beat.next_rr, 32767)) - ONE if beat.previous_rr else after
    # A beat with no interval of its own was taken to be on time, so the next one is as well.
    sinus = beat.sinus if beat.previous_rr else after
    interval = interval if beat.previous_rr else after
    out[AFTER.next_over_sinus] = relative(after, sinus)
    out[AFTER.next_over_interval] = relative(after, interval)
    out[AFTER.next_late] = shortfall(interval, after)
    out[AFTER.next_off_interval] = log_distance(after, interval, FINE)
    out[AFTER.next_change_in_jitters] = in_jitters(after - interval, timing[TIMING.jitter])
    out[AFTER.compensation] = log_distance(span, sinus, FINE)
    out[AFTER.next_unusual_slope] = following[SHAPE.unusual_slope_mismatch]
    out[AFTER.next_unusual_p] = following[SHAPE.unusual_p_residual]
    out[AFTER.next_p_mismatch] = following[SHAPE.p_mismatch]
    out[AFTER.next_p_like_this] = following[SHAPE.p_like_previous]
    out[AFTER.next_qrs_like_this] = following[SHAPE.qrs_like_previous]
    out[AFTER.next_detector_score] = following[SHAPE.detector_score]
    out[AFTER.next_template_mismatch] = following[SHAPE.template_mismatch]
    out[AFTER.span_off_single] = log_distance(span + ONE, sinus, FINE)
    out[AFTER.revised_s_odds] = timing[TIMING.s_odds]
    if core.measured != core.announced:
        out[AFTER.revised_s_odds] = bounded(core.intervals.previous_s_odds)
    out[AFTER.next_s_odds] = following[SHAPE_COUNT + TIMING.s_odds]
    out[AFTER.is_followed] = ONE
