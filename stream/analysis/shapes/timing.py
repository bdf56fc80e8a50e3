"""Each beat's interval against the sinus intervals before and after it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import BeatRows

__all__ = ["Timing", "around", "shifted", "time_beats"]

_NEAR = 4  # sinus intervals on either side
_ASSUMED_S = 0.8

_Series = NDArray[np.float64]


class Timing(NamedTuple):
    """Natural logs of seconds, a value a beat."""

    interval: _Series
    """From the beat before; `pace` where that is not known."""
    known: NDArray[np.bool_]
    pace: _Series
    """The median of the nearest sinus intervals, not counting the beat's own two."""

    @property
    def early(self) -> _Series:
        """Below 0 for a premature beat."""
        return self.interval - self.pace


def time_beats(beats: BeatRows) -> Timing:
    count, known = len(beats), beats["rr"] > 0
    interval = np.log(np.where(known, beats["rr"], _ASSUMED_S))
    normal = beats["label"] == "N"
    choices = (known & normal & shifted(normal, -1), known, np.ones(count, bool))
    sinus = np.flatnonzero(next((each for each in choices if each.sum() > 1), choices[-1]))
    first, last = (np.searchsorted(sinus, np.arange(count) + k)[:, None] for k in (0, 2))
    places = np.hstack([first + np.arange(-_NEAR, 0), last + np.arange(_NEAR)])
    # Beyond either end, the intervals are mirrored.
    places = np.mod(places, 2 * len(sinus))
    pace = np.median(interval[sinus[np.minimum(places, 2 * len(sinus) - 1 - places)]], axis=1)
    return Timing(np.where(known, interval, pace), known, pace)


def shifted(values: NDArray, by: int) -> NDArray:
    """Each beat's value from `by` beats later; zero beyond either end."""
    moved = np.zeros_like(values)
    if abs(by) < len(values):
        moved[max(-by, 0) : len(values) - max(by, 0)] = values[
            max(by, 0) : len(values) + min(by, 0)
        ]
    return moved


def around(values: NDArray, reach: int, weights: NDArray | None = None) -> _Series:
    """The weighted mean over `reach` beats on either side, along the first axis; else 0."""
    weights = np.ones(len(values)) if weights is None else weights.astype(float)
    weights = weights.reshape(-1, *[1] * (values.ndim - 1))
    places = np.arange(len(values))
    low, high = np.maximum(places - reach, 0), np.minimum(places + reach + 1, len(values))
    sums, totals = (
        np.concatenate([np.zeros_like(each[:1]), np.cumsum(each, axis=0)])
        for each in (values * weights, weights)
    )
    return (sums[high] - sums[low]) / np.maximum(totals[high] - totals[low], 1e-3)
