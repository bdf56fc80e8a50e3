"""Units of amplitude and of time, as files spell them."""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "AMPLIFIED_VOLTS",
    "COUNTS",
    "DEFAULT_GAIN",
    "is_counts",
    "millivolts_per",
    "seconds_per",
    "unit_by_values",
]

COUNTS = "counts"
DEFAULT_GAIN = 200.0
"""Counts per mV where nothing says otherwise: WFDB's convention, and the core's own scale."""
AMPLIFIED_VOLTS = 0.03
"""A wider swing than this is no heart's own, but an amplifier's output."""

# A micro sign survives few code pages: one or two stray characters stand for it.
_MICRO = r"(u|mc|micro|\?|[^\x00-\x7f]{1,2})"
_VOLT, _SECOND = r"v(olts?)?", r"s(ecs?|econds?)?"
_MILLIVOLTS = {_VOLT: 1e3, f"m(illi)?{_VOLT}": 1.0, _MICRO + _VOLT: 1e-3, f"n(ano)?{_VOLT}": 1e-6}
_SECONDS = {
    r"min(utes?)?": 60.0,
    _SECOND: 1.0,
    f"m(illi)?{_SECOND}": 1e-3,
    _MICRO + _SECOND: 1e-6,
    f"n(ano)?{_SECOND}": 1e-9,
}


@lru_cache
def is_counts(unit: str) -> bool:
    return re.fullmatch(r"counts?|ad[cu]( ?units?)?|lsb", unit.strip().lower()) is not None


@lru_cache
def millivolts_per(unit: str, gain: float = DEFAULT_GAIN) -> float | None:
    """The factor from `unit` to mV; None if it is neither a voltage nor counts."""
    return 1 / gain if is_counts(unit) else _factor(unit, _MILLIVOLTS)


def seconds_per(unit: str) -> float | None:
    return _factor(unit, _SECONDS)


def unit_by_values(values: NDArray) -> str | None:
    """Of one channel that names none: counts if whole numbers, else empty. None if all are 0."""
    present = values[np.isfinite(values)]
    if not present.any():
        return None
    return "" if (present % 1).any() else COUNTS


def _factor(unit: str, factors: dict[str, float]) -> float | None:
    spelling = re.sub(r"(?<=\S)[ -](?=\S)", "", unit.strip().lower())
    return next((f for pattern, f in factors.items() if re.fullmatch(pattern, spelling)), None)
