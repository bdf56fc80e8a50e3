"""The rate, and each row's place among the samples, where every row has its own true time."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stream.io.limits import MAX_DAYS, MAX_GAP_DAYS, MAX_RATE, MIN_RATE, SECONDS_A_DAY
from stream.io.timing.column import TimeColumn, Times
from stream.io.warning import warn

__all__ = [
    "BACKWARDS",
    "MOST_BACKWARDS_S",
    "MOST_DRIFT",
    "RATE_CHANGED",
    "TOO_FAR",
    "TOO_LONG",
    "Pace",
    "Timeline",
    "TimelineError",
    "find_pace",
    "fit_slope",
    "roundest",
    "unit_of",
]

MOST_BACKWARDS_S = 2
"""Packets overlap, and clocks are set, by less."""
MOST_DRIFT = 0.01
BACKWARDS = "the time goes backwards; sort the rows, or split the file there"
RATE_CHANGED = "the sampling rate has changed; split the file where it does"
TOO_FAR = f"the time jumps by over {MAX_GAP_DAYS} days; split the file there"
TOO_LONG = f"the time passes {MAX_DAYS} days; split the file there"

_UNSTATED_UNITS = (1.0, 1e-3, 1e-6, 1e-9)  # a thousand apart, so at most one gives a usable rate
_RARE = 0.02  # more odd steps than this are the stamps' own unevenness, not lost samples
_SPAN_ROWS = 256
_LEAST_BREAK_S = 0.25  # between blocks; less is the jitter of the computer's clock
_RATE_OF_COUNTED_ROWS = 2000  # only to put a limit on a jump in sample numbers


class TimelineError(ValueError):
    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row

    def passed_over(self) -> str:
        cause = str(self).partition(";")[0]
        return f"{cause}; as --fs is given, the rows are taken one after another"


@dataclass(frozen=True)
class Pace:
    """`period` and `jump` are in the column's unit."""

    period: float
    jump: float
    """A longer step than this may be a gap."""
    fs: float | None


def find_pace(times: Times, column: TimeColumn) -> Pace | None:
    """None if the times do not advance. They may be rounded, jittered, or repeat for a packet."""
    if column.counts_rows:
        return Pace(1.0, 1.5, None)
    rows = np.flatnonzero(np.abs(times) < 1e30)
    times = column.unwrap(times[rows])
    steps = np.diff(times) / np.diff(rows)
    if not (steps > 0).any():
        return None
    step = float(np.median(steps[steps > 0]))
    uneven = np.mean(steps < 0.55 * step) > _RARE or (
        np.mean(steps > 1.45 * step) > _RARE and _keeps_pace(times, step)
    )
    jump = 1.55 * (float(np.quantile(steps[steps > 0], 0.9)) if uneven else step)
    runs = np.concatenate([[0], np.cumsum(np.abs(steps) > jump)])
    # Of the rows that share a stamp, only the first is known to have been taken at that time.
    fresh = np.concatenate([[steps[0] > 0], steps > 0])
    period, error = fit_slope(rows[fresh], times[fresh] - times[0], runs[fresh])
    if not period > 1e-30:
        return None
    seconds = column.seconds or unit_of(period)
    fs = roundest(1 / (period * seconds), error)
    return Pace(1 / (fs * seconds), jump, fs)


@dataclass
class Timeline:
    """Numbers the rows: one after another, and by the clock where the time jumps."""

    pace: Pace | None
    column: TimeColumn | None
    strict: bool
    """Raise TimelineError at an impossible time, rather than pass over it."""
    lenient: bool = False
    """If strict, only warn, and from there on take no notice of the times."""
    position: int = 0
    """Of the next row, unless a gap comes first."""
    _last: float = math.nan  # the latest time
    _due: float = math.nan  # the position that the clock gives for it
    _new_block: bool = False  # whose times may start again

    @property
    def begun(self) -> bool:
        """Whether a row has had a time."""
        return not math.isnan(self._last)

    def place(self, count: int, times: Times | None) -> NDArray[np.int64]:
        positions = self.position + np.arange(count)
        if times is not None and self.pace and self.column:
            try:
                self._open_gaps(positions, times, self.pace, self.column)
            except TimelineError as error:
                if not self.lenient:
                    raise
                warn(error.passed_over())
                self.pace = None
                last = positions[error.row - 1] if error.row else self.position - 1
                positions[error.row :] = last + 1 + np.arange(count - error.row)
        if count:
            self.position = int(positions[-1]) + 1
        return positions

    def begin_block(self, due: float, fs: float) -> None:
        """The next row starts a block whose header puts it at position `due`, or NaN."""
        self._new_block = True
        if (due - self.position) / fs > MAX_GAP_DAYS * SECONDS_A_DAY:
            raise TimelineError(0, TOO_FAR)
        if due - self.position > _LEAST_BREAK_S * fs:
            self.position, self._last = round(due), math.nan

    def _open_gaps(
        self, positions: NDArray[np.int64], times: Times, pace: Pace, column: TimeColumn
    ) -> None:
        rows = np.flatnonzero(np.abs(times) < 1e30)
        if not len(rows):
            return
        restarted, self._new_block = self._new_block and times[rows[0]] <= self._last, False
        if restarted or not self.begun:
            self._last, self._due = float(times[rows[0]]), float(positions[rows[0]])
        steps = np.diff(column.unwrap(np.concatenate([[self._last], times[rows]])))
        a_day = SECONDS_A_DAY * (pace.fs or _RATE_OF_COUNTED_ROWS)
        too_far = np.abs(steps) > (MAX_GAP_DAYS * a_day + 1) * pace.period
        due = self._due + np.cumsum(np.where(too_far, 1, steps / pace.period))
        self._last, self._due = float(times[rows[-1]]), float(due[-1])
        behind = np.rint(due) - positions[rows]
        lost = np.zeros(len(positions))
        lost[rows] = np.where((steps > pace.jump) & ~too_far, behind, 0)
        lost = np.maximum.accumulate(np.maximum(lost, 0))
        positions += lost.astype(np.int64)
        if self.strict and not column.counts_rows:
            slack = 2 * pace.jump / pace.period + MOST_DRIFT * positions[rows]
            slack += MOST_BACKWARDS_S * (pace.fs or 0)
            a_second = (pace.fs or 0) * pace.period
            faults = {
                BACKWARDS: steps < -max(pace.jump, MOST_BACKWARDS_S * a_second),
                TOO_FAR: too_far,
                TOO_LONG: due > MAX_DAYS * a_day,
                RATE_CHANGED: np.abs(behind - lost[rows]) > slack,
            }
            firsts = {cause: found.argmax() for cause, found in faults.items() if found.any()}
            if firsts:
                cause = min(firsts, key=firsts.__getitem__)
                raise TimelineError(int(rows[firsts[cause]]), cause)


def unit_of(period: float) -> float:
    """The seconds in a unit that is not stated."""
    fitting = (u for u in _UNSTATED_UNITS if 0.9 * MIN_RATE <= 1 / (period * u) <= 1.1 * MAX_RATE)
    return next(fitting, 1.0)


def _keeps_pace(times: Times, step: float) -> bool:
    """Rounding and jitter cancel over many rows; samples lost at random add up."""
    if len(times) < 2 * _SPAN_ROWS:
        return True
    low, high = np.quantile(times[_SPAN_ROWS:] - times[:-_SPAN_ROWS], [0.25, 0.75])
    return bool(high - low <= 1.5 * step)


def fit_slope(rows: NDArray, times: Times, runs: NDArray) -> tuple[float, float]:
    """Time a row, by least squares within the unbroken runs, and a bound on its relative error."""
    _, runs, sizes = np.unique(runs, return_inverse=True, return_counts=True)
    x = rows - (np.bincount(runs, rows) / sizes)[runs]
    y = times - (np.bincount(runs, times) / sizes)[runs]
    if not x @ y > 0:
        return 0.0, 0.0
    slope = float(x @ y / (x @ x))
    return slope, float(2 * np.std(y - slope * x) / (slope * np.abs(x).max()))


def roundest(fs: float, error: float, expected: float | None = None) -> float:
    """The expected rate, or else the roundest, that the times cannot tell from `fs`."""
    close = [expected, *(round(fs, digits) for digits in range(7))]
    if abs(round(fs, -1) / fs - 1) < 0.002:  # 1000 before 999, but not 510 before 512
        close.insert(1, round(fs, -1))
    return next((rate for rate in close if rate and abs(rate / fs - 1) <= error + 1e-9), fs)
