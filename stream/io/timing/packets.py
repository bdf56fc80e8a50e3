"""The rate and the losses of samples that were stamped a packet at a time, or as they arrived.

Such stamps are late by a varying delay, so no single step in them shows a loss. A delay passes,
when later packets catch up. A loss lasts: after it, even the promptest packets are late.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.io.limits import MAX_DAYS, MAX_GAP_DAYS, SECONDS_A_DAY
from stream.io.timing.column import TimeColumn, Times
from stream.io.timing.timeline import (
    BACKWARDS,
    MOST_BACKWARDS_S,
    MOST_DRIFT,
    RATE_CHANGED,
    TOO_FAR,
    TOO_LONG,
    Pace,
    Timeline,
    TimelineError,
    fit_slope,
    roundest,
    unit_of,
)

__all__ = ["Losses", "Packets", "keeps_time"]

Indices = NDArray[np.int64]

_SPAN_ROWS = 256, 1024  # several packets, and seldom a gap
_THINNING = 16  # of evenly stamped rows, one in this many is kept
_CATCH_UP_S, _CATCH_UP_PACKETS = 4, 8
_ROUNDS = 4


class Losses(NamedTuple):
    pace: Pace
    lines: Indices
    """The first line after each gap."""
    lost: Indices
    """Samples in all, before the first gap and after each."""

    def before(self, lines: NDArray) -> Indices:
        return self.lost[np.searchsorted(self.lines, lines, side="right")]


def keeps_time(times: Times, pace: Pace | None, column: TimeColumn) -> bool:
    """Whether each row has its own true time, so that `pace` and a Timeline will place them."""
    rows = np.flatnonzero(np.abs(times) < 1e30)
    if column.counts_rows or len(rows) < 3 or not (rough := _rough_period(times, column)) > 0:
        return True
    elapsed = column.unwrap(times[rows]) - times[rows[0]]
    steps = np.diff(elapsed)
    if pace is None or pace.fs is None or ((steps < 0) & (steps > -pace.fs * pace.period)).any():
        return False
    positions = Timeline(pace, column, strict=False).place(len(times), times)[rows]
    spread = np.ptp(elapsed / pace.period - positions)
    if pace.period > 0.55 * rough:
        return bool(spread < 1.3)
    # Mostly gaps: either bursts of recording, or the time that it takes to store a packet's rows.
    return bool(spread < 0.5 and pace.fs < 5000 and pace.fs * pace.period / rough < 40)


class Packets:
    """Takes a column's times part by part, and keeps the last of each packet."""

    def __init__(self, first_times: Times, column: TimeColumn) -> None:
        self._column, self._rough = column, _rough_period(first_times, column)
        self._count = 0
        self._latest = np.empty((3, 0))
        self._kept: list[NDArray] = []

    def add(self, times: Times, lines: NDArray) -> None:
        stamped = np.flatnonzero(np.abs(times) < 1e30)
        fresh = [self._count + stamped, times[stamped], lines[stamped]]
        rows, at, line = joined = np.hstack([self._latest, fresh])
        self._count += len(times)
        at[:] = self._column.unwrap(at)
        self._latest = joined[:, -1:].copy()
        steps = np.diff(at) / self._rough
        ends = (steps > 1.5) | (steps < -0.1)
        kept = ends | ((steps > 0.4) & (rows[:-1] % _THINNING == 0))
        self._kept.append(np.stack([rows[:-1], at[:-1], line[1:], ends, np.diff(at)])[:, kept])

    def fit(self, expected_fs: float | None, strict: bool) -> Losses | None:
        """None if too few stamps advance. A TimelineError names a line."""
        last = np.vstack([self._latest, np.zeros((2, self._latest.shape[1]))])
        rows, times, lines, ends, steps = np.hstack([*self._kept, last])
        if len(rows) < 3:
            return None
        times -= times[0]
        unit = self._column.seconds or unit_of(self._rough)
        _check(steps * unit < -MOST_BACKWARDS_S, lines, BACKWARDS, strict)
        _check(steps * unit > MAX_GAP_DAYS * SECONDS_A_DAY, lines, TOO_FAR, True)
        _check(times * unit > MAX_DAYS * SECONDS_A_DAY, lines, TOO_LONG, True)
        a_second = 1 / (self._rough * unit) * len(rows) / (rows[-1] + 1)  # of the kept
        lag = max(1, min(round(a_second), len(rows) // 4))
        period = float(np.median((times[lag:] - times[:-lag]) / (rows[lag:] - rows[:-lag])))
        window = 1 << (max(_CATCH_UP_PACKETS, int(_CATCH_UP_S * a_second)) - 1).bit_length()
        packet = _packet_rows(rows[ends > 0])
        for _ in range(_ROUNDS):
            if not period > 1e-30:
                return None
            late = times / period - rows
            gaps, least = _gaps(late, steps / period, window, packet)
            breaks = (gaps > 0) | (steps / period < -2 * max(least, packet))
            runs = np.cumsum(breaks) - breaks
            period, error = _prompt_slope(rows, times, runs)
        if not period > 1e-30:
            return None
        fs = roundest(1 / (period * unit), error, expected_fs)
        _check(_drifts(late, rows, runs, window, fs + least), lines, RATE_CHANGED, strict)
        usual = steps[(gaps == 0) & (steps > 0)]
        jump = 1.55 * max(period, float(usual.max(initial=0)))
        lost = np.cumsum([0, *gaps[gaps > 0]]).astype(np.int64)
        return Losses(Pace(1 / (fs * unit), jump, fs), lines[gaps > 0].astype(np.int64), lost)


def _rough_period(times: Times, column: TimeColumn) -> float:
    """Right within a factor of two, however the stamps bunch."""
    rows = np.flatnonzero(np.abs(times) < 1e30)
    at = column.unwrap(times[rows])
    span = np.clip(len(times) // 8, *_SPAN_ROWS) * len(rows) // len(times)
    span = max(1, min(span, len(rows) // 2))
    usual = float(np.median((at[span:] - at[:-span]) / (rows[span:] - rows[:-span])))
    mean = float((at[-1] - at[0]) / (rows[-1] - rows[0]))
    steps = np.diff(at)
    long_packets = usual < 0.1 * mean and np.count_nonzero(steps > 0.3 * steps.max()) > 3
    return mean if usual <= 0 or (long_packets and usual * (column.seconds or 1) < 1e-4) else usual


def _check(faults: NDArray[np.bool_], lines: NDArray, cause: str, strict: bool) -> None:
    if strict and faults.any():
        raise TimelineError(int(lines[faults.argmax()]), cause)


def _packet_rows(ends: NDArray) -> int:
    """The rows in a packet, or 0 if that varies. Several packets may arrive as one."""
    sizes = np.diff(ends).astype(np.int64)
    if len(sizes) < 3:
        return 0
    lengths, counts = np.unique(sizes, return_counts=True)
    common = lengths[counts >= 0.05 * len(sizes)].tolist()
    size = next((size for size in common if np.mean(sizes % size == 0) > 0.9), 0)
    return size if size > 1 else 0


def _floor(values: NDArray, window: int) -> NDArray:
    """The least of each value and those after it, `window` in all: a power of two."""
    floor = values.copy()
    for shift in (1 << bit for bit in range(window.bit_length() - 1)):
        floor[:-shift] = np.minimum(floor[:-shift], floor[shift:])
    return floor


def _gaps(late: NDArray, steps: NDArray, window: int, packet: int) -> tuple[NDArray, float]:
    """The samples lost after each stamp, and the least loss that can be told from a delay."""
    floor = _floor(late, window)
    delays = late - floor
    jitter = float(np.quantile(delays, 0.8))
    least = max(0.6 * packet, jitter) if packet else max(0.75, 2 * jitter)
    gaps, begun = np.zeros(len(late)), 0
    rises = np.diff(floor)
    for at in np.flatnonzero((rises > least / 3) & (steps[:-1] > least)).tolist():
        # In two halves, as one packet stamped early is no level to measure from.
        before = late[max(begun, at + 1 - 2 * window) : at + 1]
        halves = np.array_split(before, 2 if len(before) >= _CATCH_UP_PACKETS else 1)
        size = floor[at + 1] - max(half.min() for half in halves)
        # Near the end there is no time left to catch up.
        ending = len(late) - at <= _CATCH_UP_PACKETS // 2
        doubt = delays.max() + (packet / 2 or np.median(steps)) if ending else 0
        if size > least + doubt:
            whole = packet * round(size / packet) if packet else 0
            gaps[at] = whole if whole and abs(size - whole) <= 1 + 2 * jitter else round(size)
            begun = at + 1
    return gaps, least


def _prompt_slope(rows: NDArray, times: Times, runs: NDArray) -> tuple[float, float]:
    """Fitted without the latest stamps, nor the last, whose packet may be a part of one."""
    rows, times, runs = rows[:-1], times[:-1], runs[:-1]
    prompt = np.ones(len(rows), dtype=bool)
    period, error = fit_slope(rows, times, runs)
    for _ in range(2 if len(rows) >= 2 * _CATCH_UP_PACKETS else 0):
        late = times - period * rows
        members = np.maximum(np.bincount(runs, prompt), 1)
        late -= (np.bincount(runs, late * prompt) / members)[runs]
        prompt = late <= np.quantile(late, 0.75) + 1e-3 * period
        period, error = fit_slope(rows[prompt], times[prompt], runs[prompt])
    return period, error


def _drifts(late: NDArray, rows: NDArray, runs: NDArray, window: int, slack: float) -> NDArray:
    """Where the promptest stamps of a run have strayed from where they began."""
    apart = runs * (np.ptp(late) + 1)  # keeps a window from reaching into the next run
    ahead = _floor(late + apart, window) - apart
    floor = np.minimum(ahead, _floor((late - apart)[::-1], window)[::-1] + apart)
    first = np.searchsorted(runs, runs)
    return np.abs(floor - floor[first]) > slack + MOST_DRIFT * (rows - rows[first])
