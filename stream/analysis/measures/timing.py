"""Times of beats to a fraction of a sample, from where each best matches the mean of its shape.

Labels play no part, so an edit of them changes nothing here.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stream.analysis.measures.beats import Series

__all__ = ["REACH_S", "Alignment", "align", "cut"]

_HALF_QRS_S = 0.08
_SEARCH_S = 0.08  # a mark may lie on any peak of a wide complex
REACH_S = 0.25
"""The signal that is needed on either side of a mark."""
_SMOOTHING_S = 0.007  # keeps the peak of the match round, so that a parabola fits it at 100 Hz
_SHAPES, _SEEDS = 4, 32
_SAME_SHAPE, _LEAST_MATCH = 0.8, 0.6  # correlations


class Alignment(NamedTuple):
    shift: Series
    """Samples to add to each mark. A shape's median mark stays where it is."""
    shape: NDArray[np.int8]
    """Which mean it matched; -1 for none, and then the shift is 0."""


def cut(signal: NDArray, marks: NDArray[np.int64], before: int, after: int) -> NDArray:
    """The samples around each mark, shaped (marks, leads, samples); NaN beyond the ends."""
    left = max(0, before - marks.min(initial=before))
    right = max(0, marks.max(initial=0) + after + 1 - len(signal))
    if left or right:
        signal = np.pad(signal, ((left, right), (0, 0)), constant_values=np.nan)
    return sliding_window_view(signal, before + after + 1, axis=0)[marks + left - before]


def align(signal: NDArray[np.float32], fs: float, marks: NDArray[np.int64]) -> Alignment:
    """`signal` is (frames, leads), and `marks` index it."""
    half, search = round(_HALF_QRS_S * fs), round(_SEARCH_S * fs)
    slopes = _weighted_slopes(signal, fs, marks, half + search)
    shift, shape = np.zeros(len(marks)), np.full(len(marks), -1, np.int8)
    best = np.full(len(marks), _LEAST_MATCH)
    for number in range(_SHAPES):
        left = np.flatnonzero(best < _SAME_SHAPE)
        found = _commonest_shape(slopes[left], search) if len(left) > 1 else None
        if found is None:
            break
        lag, match = found
        better = match > best[left]
        taken = left[better]
        shift[taken], shape[taken], best[taken] = lag[better], number, match[better]
    return Alignment(shift, shape)


def _weighted_slopes(
    signal: NDArray[np.float32], fs: float, marks: NDArray[np.int64], reach: int
) -> NDArray[np.float32]:
    """Around each mark, in units of the lead's background, so that the cleaner counts for more."""
    scale = max(_SMOOTHING_S * fs, 0.7)
    wider = reach + int(np.ceil(3 * scale))
    steps = np.diff(cut(signal, marks, wider, wider))
    steps[~np.isfinite(steps)] = 0
    apart = np.arange(0.5 - wider, wider)[:, None] - np.arange(-reach, reach + 1)
    smoothing = np.exp(-0.5 * np.minimum((apart / scale) ** 2, 50)).astype(np.float32)
    slopes = (steps.reshape(-1, 2 * wider) @ smoothing).reshape(*steps.shape[:2], -1)
    for lead in slopes.swapaxes(0, 1):
        sizes = np.abs(lead[:: len(lead) // _SEEDS + 1])
        if len(sizes := np.sort(sizes[sizes > 0])):
            lead /= sizes[len(sizes) // 3] + 0.01 * sizes[len(sizes) * 49 // 50]
    return slopes


def _commonest_shape(slopes: NDArray, search: int) -> tuple[Series, Series] | None:
    """Every beat's lag and correlation against the mean of the largest set of like ones."""
    windows = sliding_window_view(slopes, slopes.shape[2] - 2 * search, axis=2)
    seeds = windows[:: -(-len(slopes) // _SEEDS), :, search]
    units = seeds.reshape(len(seeds), -1)
    units = units / (np.linalg.norm(units, axis=1, keepdims=True) + 1e-9)
    mean = seeds[np.argmax((np.maximum(units @ units.T, 0) ** 4).sum(axis=1))]
    energy = np.cumsum(np.pad((slopes**2).sum(axis=1), ((0, 0), (1, 0))), axis=1, dtype=float)
    norms = np.sqrt(energy[:, mean.shape[1] :] - energy[:, : -mean.shape[1]]) + 1e-9
    lag, match = _match(slopes, norms, mean)
    if (members := np.flatnonzero(match > _SAME_SHAPE)).size < 2:
        return None
    mean = windows[members, :, np.rint(lag[members]).astype(int)].mean(axis=0)
    lag, match = _match(slopes, norms, mean)
    return lag - np.median(lag[members]), match


def _match(slopes: NDArray, norms: Series, mean: NDArray) -> tuple[Series, Series]:
    beats, lags = norms.shape
    shifted = np.zeros((lags, *slopes.shape[1:]), np.float32)
    for lag in range(lags):
        shifted[lag, :, lag : lag + mean.shape[1]] = mean
    products = slopes.reshape(beats, -1) @ shifted.reshape(lags, -1).T
    rows, peak = np.arange(beats), products[:, 1:-1].argmax(axis=1) + 1
    before, top, after = (products[rows, peak + step].astype(float) for step in (-1, 0, 1))
    vertex = (after - before) / np.maximum(2 * (2 * top - before - after), 1e-9)
    match = top / (norms[rows, peak] * np.linalg.norm(mean) + 1e-9)
    return peak + np.clip(vertex, -0.5, 0.5), match
