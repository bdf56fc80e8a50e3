"""Which column of numbers is the time."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stream.io.channels.units import millivolts_per, seconds_per

__all__ = ["TimeColumn", "Times", "time_column"]

Times = NDArray[np.float64]

_TIME_NAME = re.compile(
    r"ts?|.*(time|stamp|elapsed|zeit|temps|tiempo|tempo|tijd|epoch).*|ts?[_ ](host|rx|recv|dev\w*)"
    r"|(host|rx|recv|unix)[_ ]ts?|(arriv|receiv)(al|ed)([_ ]at)?|millis"
)
_LEAST_ROWS_OF_A_RAMP = 20
_UNIX_SECONDS = (1e9, 4e9)  # the years 2001 to 2096


@dataclass(frozen=True)
class TimeColumn:
    index: int
    parse: Callable[[str], float] | None
    """For stamps; None for plain numbers."""
    seconds: float | None
    """In one unit of it, where that is known."""
    wraps_at: float = math.inf
    counts_rows: bool = False
    """Sample numbers: they show gaps, but no rate."""

    def unwrap(self, times: Times) -> Times:
        """Carry clock times over midnight, and a packet counter over its last value."""
        if math.isinf(self.wraps_at) or not len(times):
            return times
        steps = np.diff(times) / self.wraps_at
        turns = steps < 0 if self.counts_rows else np.floor(0.5 - steps).clip(min=0)
        return times + self.wraps_at * np.concatenate([[0], np.cumsum(turns)])


def time_column(
    index: int, first_values: Iterable[float], name: str, unit: str
) -> TimeColumn | None:
    """A column of numbers as time, if it is named so, holds Unix times or rises in even steps."""
    values = np.array([value for value in first_values if abs(value) < 1e30], dtype=float)
    steps = np.diff(values)
    enough = len(steps) >= _LEAST_ROWS_OF_A_RAMP
    step = float(np.median(steps)) if enough else 0.0
    even = step > 0 and np.mean((steps > 0.45 * step) & (steps < 2.05 * step)) > 0.9
    named = _TIME_NAME.fullmatch(name.lower()) is not None
    rising = len(steps) > 0 and np.mean(steps >= 0) > 0.9 and values[-1] > values[0]
    never_falls = rising and bool((steps >= 0).all())
    seconds = seconds_per(unit) or (1e-3 if name.lower() == "millis" else None)
    if rising and enough and not unit:
        seconds = seconds or _unit_of_unix_time(values)
    if even and not seconds and np.mean(steps == 1) > 0.9:
        return TimeColumn(index, None, None, counts_rows=True)
    if named or (seconds and rising) or (even and never_falls and not millivolts_per(unit)):
        return TimeColumn(index, None, seconds)
    return None


def _unit_of_unix_time(values: Times) -> float | None:
    """A device's own count of microseconds passes through the same range, but far faster."""
    low, high = _UNIX_SECONDS
    step = (values[-1] - values[0]) / len(values)
    units = (1.0, 1e-3, 1e-6, 1e-9)
    return next((u for u in units if low < values[0] * u < high and step * u < 0.1), None)
