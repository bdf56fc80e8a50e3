"""Geometry on standard ECG paper, in millimetres, for the page's SVG."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["Paper", "lay_out", "path"]

_STANDARD_GAIN = 10.0  # mm per mV
_BOX = 5
_TALLEST_LEAD = 40
_SHORTEST_LEAD = 15
_HALVINGS = 2


class Paper(NamedTuple):
    """Leads stacked from y = 0 down, each with its zero on a heavy line."""

    width: int
    height: int
    gain: float
    tops: list[int]
    zeros: list[int]

    def grid(self, step: int) -> str:
        upright = "".join(f"M{x} 0v{self.height}" for x in range(0, self.width + 1, step))
        return upright + "".join(f"M0 {y}h{self.width}" for y in range(0, self.height + 1, step))

    def y(self, lead: int, millivolts: NDArray[np.floating]) -> NDArray[np.floating]:
        return np.clip(self.zeros[lead] - self.gain * millivolts.astype(float), 0, self.height)


def lay_out(width: int, signal: NDArray[np.floating], least_mv: float = 0) -> Paper:
    """Fit `signal` (time, leads) at 10 mm/mV, or at a half or a quarter of that if it must be.

    Each lead has at least `least_mv` of room above its zero.
    """
    above = np.fmax.reduce(signal, axis=0, initial=least_mv).astype(float)
    below = -np.fmin.reduce(signal, axis=0, initial=0).astype(float)
    gain = _STANDARD_GAIN
    for _ in range(_HALVINGS):
        if gain * np.max(above + below) > _TALLEST_LEAD:
            gain /= 2
    tops, zeros, height = [], [], 0
    for up, down in zip(above, below, strict=True):
        over, under = (
            min(_BOX * math.ceil((gain * mv + 0.5) / _BOX), _TALLEST_LEAD) for mv in (up, down)
        )
        tops.append(height)
        zeros.append(height + max(over, _SHORTEST_LEAD - under))
        height = zeros[-1] + under
    return Paper(width, height, gain, tops, zeros)


def path(x: Sequence[float] | NDArray, y: NDArray[np.floating]) -> str:
    """SVG path data in hundredths of a millimetre, broken where `y` is NaN."""
    points = np.rint(100 * np.column_stack([x, y]))
    known = np.flatnonzero(~np.isnan(y))
    pieces = []
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        if len(run) > 1:
            first, *steps = np.diff(points[run], axis=0, prepend=0).astype(int).tolist()
            pieces.append("M{} {}l".format(*first) + " ".join(f"{dx} {dy}" for dx, dy in steps))
    return "".join(pieces)
