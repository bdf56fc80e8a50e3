"""A stretch of beats lined up with the sinus beat, and how each of their waves differs from it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stream.analysis.findings import BeatRows
from stream.analysis.shapes.timing import Timing, shifted
from stream.analysis.shapes.waves import GRID, MARK, POINTS, Floats, Waves, detrend, sample_at

__all__ = [
    "QRS",
    "TINY",
    "Comparison",
    "Part",
    "compare",
    "compressed",
    "cosine",
    "lead_weights",
    "qrs_width",
    "rms",
]

QRS = slice(MARK - 12, MARK + 16)  # 100 ms before the mark to 133 ms after
_T = slice(MARK + 12, MARK + 48, 3)
_P_POINTS, _P_MARGIN = 28, 2  # 233 ms, ending this far before the QRS begins
_EARLIEST_ONSET, _LATEST_ONSET = MARK - 15, MARK - 4
_ONSET_SLOPE = 0.12  # of the QRS's steepest
_MOST_SHIFT = 5  # a mark may sit on the R wave in one beat and on the S wave in the next
_SHIFT_COST = 0.02  # in correlation, for each point
_ALIKE, _CENTRE_REACH = 0.8, 13
_BLOCK, _NEAREST = 48, 33  # beats that share a sinus beat, and those that it is the median of
_SURE, _ON_TIME = 0.7, -0.15
_P_BEFORE_NEXT_S = 0.25
TINY = 1e-4
"""mV; less than any recorder resolves."""


class Part(NamedTuple):
    """One of QRS, T and P. Waves are (beats, leads, points)."""

    waves: Floats
    sinus: Floats
    usual: Floats
    """(beats, leads): the distance of sinus beats nearby from `sinus`."""
    whitened: Floats
    """(beats, leads x points): the difference, such that a sinus beat's has a length near 1."""
    missing: Floats
    """(beats, leads): the share of its points."""


class Comparison(NamedTuple):
    qrs: Part
    t: Part
    p: Part
    shift: Floats
    """Seconds from each mark to where it lines up."""


def compare(waves: Waves, beats: BeatRows, timing: Timing) -> Comparison:
    is_sinus = _choose_sinus(waves, beats, timing)
    chosen, blocks = np.flatnonzero(is_sinus), np.arange(len(beats)) // _BLOCK
    count = min(_NEAREST, len(chosen))
    middles = np.searchsorted(chosen, (np.arange(blocks[-1] + 1) + 0.5) * _BLOCK)
    nearest = chosen[
        np.clip(middles - count // 2, 0, len(chosen) - count)[:, None] + np.arange(count)
    ]

    def local(values: Floats) -> Floats:
        return _median(values[nearest])[blocks]

    shift = _best_shift(waves.values[..., QRS.start - _MOST_SHIFT : QRS.stop + _MOST_SHIFT], local)
    lined_up = _resampled(waves.values, np.arange(POINTS) + shift[:, None])
    sinus = local(lined_up)
    end = _onset(sinus[:: _BLOCK * 4]) - _P_MARGIN
    p_points = np.arange(end - _P_POINTS, end, 2)

    def part(points: slice | NDArray, own: Floats) -> Part:
        own = detrend(own)
        typical = local(own)
        usual = local(rms(own - typical)) + TINY
        missing = waves.missing[..., points].mean(axis=2, dtype=np.float32)
        differences = (own - typical) * (missing < 0.5)[..., None]
        return Part(own, typical, usual, _whitened(differences, is_sinus), missing)

    # The T wave of the beat before reaches under an early beat's P.
    since = p_points + GRID * np.exp(timing.interval)[:, None]
    clear = MARK + GRID * np.maximum(np.exp(timing.pace) - _P_BEFORE_NEXT_S, 0.2)[:, None]
    tails = _resampled(sinus, np.minimum(since, clear))
    return Comparison(
        part(QRS, lined_up[..., QRS]),
        part(_T, _smoothed(lined_up, _T)),
        part(p_points, _smoothed(lined_up, p_points) - tails),
        shift / np.float32(GRID),
    )


def compressed(whitened: Floats) -> Floats:
    """In the same direction, with a length that grows only as the logarithm."""
    lengths = np.linalg.norm(whitened, axis=1, keepdims=True) + TINY
    return whitened * (np.log1p(lengths**2 / 4) / 2 / lengths)


def lead_weights(part: Part) -> Floats:
    """(beats, leads): a lead counts by how clearly the wave stands out in it."""
    size = rms(part.sinus)
    clarity = size / (part.usual + 0.1 * size) * (1 - part.missing) + TINY
    return clarity / clarity.sum(axis=1, keepdims=True)


def qrs_width(qrs: Floats) -> Floats:
    """The log of the spread in time of its slopes' energy, in points."""
    energy, times = np.diff(qrs) ** 2 + TINY**2, np.arange(qrs.shape[-1] - 1, dtype=np.float32)
    energy /= energy.sum(axis=-1, keepdims=True)
    return np.log(np.maximum(energy @ times**2 - (energy @ times) ** 2, 0) + 0.5) / 2


def rms(waves: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i", waves, waves) / np.float32(waves.shape[-1]))


def cosine(one: Floats, other: Floats) -> Floats:
    products = np.einsum("...i,...i", one, other) / np.float32(one.shape[-1])
    return products / (rms(one) * rms(other) + TINY**2)


def _choose_sinus(waves: Waves, beats: BeatRows, timing: Timing) -> NDArray[np.bool_]:
    """The beats to take the sinus beat from: by the strictest test that a few of them pass."""
    normal = beats["label"] == "N"
    whole = ~np.all(np.any(waves.missing[..., MARK - 35 : MARK + 40], axis=2), axis=1)
    plain = (beats["confidence"] > _SURE) & (timing.early > _ON_TIME) & ~shifted(~normal, -1)
    for chosen in (normal & whole & plain, normal & whole, normal):
        if chosen.sum() >= 3:
            return chosen
    return normal if normal.any() else ~normal


def _median(values: Floats) -> Floats:
    """Along the second axis. Sorting is several times faster than `np.median` on short rows."""
    ordered = np.sort(np.ascontiguousarray(np.moveaxis(values, 1, -1)))
    count = ordered.shape[-1]
    return (ordered[..., count // 2] + ordered[..., (count - 1) // 2]) / 2


def _best_shift(stretch: Floats, local: Callable[[Floats], Floats]) -> Floats:
    """In points. Slopes are matched, and a lead counts by how well its sinus beats agree."""
    slopes = np.diff(stretch)
    centred = slopes[..., _MOST_SHIFT:-_MOST_SHIFT]
    sinus = local(centred)
    weights = rms(sinus) / (local(rms(centred - sinus)) + 0.1 * rms(sinus) + TINY) + TINY
    matches = cosine(sliding_window_view(slopes, sinus.shape[2], axis=2), sinus[:, :, None])
    match = np.einsum("bls,bl->bs", matches, weights / weights.sum(axis=1, keepdims=True))
    best = (match - _SHIFT_COST * abs(np.arange(-_MOST_SHIFT, _MOST_SHIFT + 1))).argmax(axis=1)
    best = np.clip(best, 1, 2 * _MOST_SHIFT - 1)
    left, middle, right = (match[np.arange(len(best)), best + k] for k in (-1, 0, 1))
    vertex = (right - left) / (2 * np.maximum(2 * middle - left - right, 1e-6))
    shift = best - _MOST_SHIFT + np.clip(vertex, -1, 1)
    # A beat of another shape goes by the centre of its slopes, which its like will share.
    scales = weights / (rms(sinus) ** 2 + TINY**2)
    centres = _centres(np.einsum("blp,bl->bp", slopes**2, scales))
    apart = np.clip(centres - local(centres - shift), -_MOST_SHIFT - 2, _MOST_SHIFT + 2)
    return np.where(middle > _ALIKE, shift, apart).astype(np.float32)


def _centres(energy: Floats) -> Floats:
    """Mean shift from the middle of each row, so that waves at its edges count for little."""
    times = np.arange(energy.shape[1], dtype=np.float32)
    centres = np.full(len(energy), times.mean())
    for _ in range(3):
        near = (energy + 1e-12) * np.exp(-(((times - centres[:, None]) / _CENTRE_REACH) ** 2))
        centres = near @ times / near.sum(axis=1)
    return centres


def _resampled(waves: Floats, places: NDArray[np.floating]) -> Floats:
    """Each beat's leads at that beat's row of `places`."""
    starts = POINTS * np.arange(waves.shape[0] * waves.shape[1]).reshape(-1, waves.shape[1], 1)
    return sample_at(waves.ravel(), starts + np.clip(places, 1, POINTS - 2)[:, None])


def _smoothed(waves: Floats, points: slice | NDArray) -> Floats:
    at = np.arange(POINTS)[points]
    return np.divide(waves[..., at - 1] + waves[..., at] + waves[..., at + 1], 3)


def _onset(sinus: Floats) -> int:
    """The point at which the QRS of these sinus beats begins."""
    slopes = np.median(np.abs(np.diff(sinus)).sum(axis=1), axis=0)
    quiet = np.maximum(slopes[:-1], slopes[1:]) < _ONSET_SLOPE * slopes[QRS].max()
    found = np.flatnonzero(quiet[_EARLIEST_ONSET - 2 : _LATEST_ONSET - 1])
    return _EARLIEST_ONSET + int(found[-1] if len(found) else 0)


def _whitened(differences: Floats, is_sinus: NDArray[np.bool_]) -> Floats:
    """Discounts the ways in which sinus beats vary: breathing, a noisy lead, a slip in time."""
    flat = differences.reshape(len(differences), -1)
    lengths = rms(flat[is_sinus])
    usual = np.median(lengths) + TINY
    tamed = (flat[is_sinus] / np.maximum(lengths, 2 * usual)[:, None])[lengths < 4 * usual]
    spread, axes = np.linalg.eigh((tamed.T @ tamed).astype(float) / len(tamed))
    floor = (0.1 + flat.shape[1] / len(tamed)) * spread.mean() + 1e-6
    whitened = flat @ (axes / np.sqrt(spread + floor) @ axes.T).astype(np.float32)
    typical = np.median(np.linalg.norm(whitened[is_sinus], axis=1))
    return whitened / np.float32(typical + TINY)
