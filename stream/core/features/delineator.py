"""Wave boundaries from the spline wavelet, whose output is the slope of the smoothed ECG.

A wave is a pair of opposite slopes, and it ends where the outer one has died away. The QRS is
read at scale 2**3, and the slower P and T waves at 2**4.
"""

from typing import NewType

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Record, struct

from .spline_wavelet import spline_span, spline_transform

DELINEATED_BEFORE = 144  # the window holds 400 ms before the R peak, and 580 ms from it on
DELINEATED_AFTER = 209
DELINEATED = DELINEATED_BEFORE + DELINEATED_AFTER
QRS_SCALE, SLOW_SCALE = 3, 4
QRS_PEAK = (
    DELINEATED_BEFORE - spline_span(QRS_SCALE) // 2
)  # where the R peak lies in each transform
SLOW_PEAK = DELINEATED_BEFORE - spline_span(SLOW_SCALE) // 2

QRS_CORE = 22  # 60 ms either side of the R peak hold its steepest slope
QRS_BOUNDARY_REACH = 65  # 180 ms: a boundary further out is not believed
QRS_QUIET = 6  # samples of low slope that end the QRS; the turn at a peak is shorter
ST_GAP = 22
PR_GAP = 14
P_ONSET_REACH = 80
LEAST_WAVE_SLOPE = 6 << 8  # Q8 at the slow scale: a wave of about 20 microvolts

# Samples from the R peak. The P wave's boundaries are 0 when there is none.
BOUNDARIES = struct(
    ("p_onset", "i2"),
    ("p_offset", "i2"),
    ("qrs_onset", "i2"),
    ("qrs_offset", "i2"),
    ("t_offset", "i2"),
)
Boundaries = NewType("Boundaries", Record)


@kernel
def _steepest(slopes: Array, start: int, stop: int, sign: int) -> int:
    """Where the slope is largest in the direction of `sign`, or in either if that is 0."""
    best, where = -(1 << 31), start
    for i in range(start, stop):
        slope = slopes[i] * sign if sign else abs(slopes[i])
        if slope > best:
            best, where = slope, i
    return where


@kernel
def _fade(slopes: Array, start: int, stop: int, level: int, run: int) -> int:
    """Walk towards `stop` to the first of `run` slopes at or under `level`; -1 if none."""
    step = 1 if stop > start else -1
    quiet = 0
    for i in range(start, stop, step):
        quiet = quiet + 1 if abs(slopes[i]) <= level else 0
        if quiet == run:
            return i - step * (run - 1)
    return -1


@kernel
def _transform(window: Array, slopes: Array, scale: int) -> int:
    for i in range(DELINEATED):
        slopes[i] = window[i]
    return spline_transform(slopes, DELINEATED, scale)


@kernel
def _find_qrs(waves: Boundaries, slopes: Array) -> bool:
    steepest = _steepest(slopes, QRS_PEAK - QRS_CORE, QRS_PEAK + QRS_CORE, 0)
    level = abs(slopes[steepest]) >> 3
    onset = _fade(slopes, min(steepest, QRS_PEAK), QRS_PEAK - QRS_BOUNDARY_REACH, level, QRS_QUIET)
    offset = _fade(slopes, max(steepest, QRS_PEAK), QRS_PEAK + QRS_BOUNDARY_REACH, level, QRS_QUIET)
    waves.qrs_onset, waves.qrs_offset = onset - QRS_PEAK, offset - QRS_PEAK
    return level > 0 and onset >= 0 and offset >= 0


@kernel
def _find_t(waves: Boundaries, slopes: Array, count: int, rr: int) -> bool:
    start = SLOW_PEAK + waves.qrs_offset + ST_GAP
    stop = min(count, SLOW_PEAK + (rr * 5 >> 3))  # short of the next P wave
    if start >= stop:
        return False
    last = _steepest(slopes, start, stop, 0)
    steepest = abs(slopes[last])
    back = _steepest(slopes, last, stop, -1 if slopes[last] > 0 else 1)
    if (slopes[back] > 0) != (slopes[last] > 0) and 2 * abs(slopes[back]) > steepest:
        last = back
    offset = _fade(slopes, last, count, abs(slopes[last]) * 3 >> 3, 1)
    waves.t_offset = offset - SLOW_PEAK
    return steepest >= LEAST_WAVE_SLOPE and offset >= 0


@kernel
def _find_p(waves: Boundaries, slopes: Array) -> None:
    waves.p_onset = waves.p_offset = 0
    qrs_onset = SLOW_PEAK + waves.qrs_onset
    start, stop = max(qrs_onset - P_ONSET_REACH, 1), qrs_onset - PR_GAP
    rise, fall = _steepest(slopes, start, stop, 1), _steepest(slopes, start, stop, -1)
    first, last = min(rise, fall), max(rise, fall)
    # A slope that is steepest at the start of the search is the tail of the last T wave.
    if first == start or min(slopes[rise], -slopes[fall]) < 2 * LEAST_WAVE_SLOPE:
        return
    onset = _fade(slopes, first, 0, abs(slopes[first]) >> 1, 1)
    offset = _fade(slopes, last, qrs_onset, abs(slopes[last]) >> 1, 1)
    if onset >= 0:
        waves.p_onset = onset - SLOW_PEAK
        waves.p_offset = (offset if offset >= 0 else qrs_onset) - SLOW_PEAK


@kernel
def delineate(waves: Boundaries, window: Array, slopes: Array, rr: int) -> bool:
    """Fill `waves` for the beat in `window`; return whether its QRS and T boundaries were found.

    `window` holds DELINEATED int16 values without baseline, `slopes` is int32 scratch of that
    length, and `rr` is the usual RR interval in samples.
    """
    _transform(window, slopes, QRS_SCALE)
    if not _find_qrs(waves, slopes):
        return False
    count = _transform(window, slopes, SLOW_SCALE)
    _find_p(waves, slopes)
    return _find_t(waves, slopes, count, rr)
