"""The mean of aligned beats, in which whatever does not repeat with the QRS fades away."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.measures.beats import Mask, Series
from stream.analysis.measures.timing import cut

__all__ = ["MARGIN_S", "STEP_MS", "TIMES_MS", "AveragedBeat", "average", "typical_beats"]

STEP_MS = 4
TIMES_MS = np.arange(-560, 840 + STEP_MS, STEP_MS)
"""Of an averaged beat's samples, from the beats' marks."""
MARGIN_S = 3
"""The signal that is needed on either side of a beat."""
_LEAST_BEATS, _MOST_BEATS = 3, 128
_NEAR = 0.15  # of the median interval
_MAINS_HZ = (50, 60)


class AveragedBeat(NamedTuple):
    millivolts: Series
    """Shaped (leads, TIMES_MS). A lead with too few whole beats is NaN."""
    error: Series
    """Likewise: half the difference between the means of the odd and the even beats, which is
    as large as the noise that is left."""
    beats: int
    rr_ms: float
    """The median interval before them."""


def typical_beats(eligible: Mask, before: Series, after: Series) -> NDArray[np.int64]:
    """The beats to average: those that come at the usual interval, with no early beat next.

    QT follows the interval before, and an early beat would lie on the T wave. An interval is NaN
    where it is unknown or ends at an ectopic beat; such beats are taken only for want of others.
    """
    chosen = np.flatnonzero(eligible)
    known = np.concatenate([before[chosen], after[chosen]])
    if len(chosen) < _LEAST_BEATS or np.isnan(known).all():
        return chosen
    pace = np.nanmedian(known)
    late, early = np.abs(before[chosen] / pace - 1), np.maximum(1 - after[chosen] / pace, 0)
    oddness = np.nan_to_num(late, nan=0.5) + np.nan_to_num(early, nan=0.5)
    ranked = np.sort(oddness)
    enough = max(_NEAR, ranked[min(max(len(chosen) // 3, _LEAST_BEATS + 1), len(chosen) - 1)])
    chosen = chosen[oddness <= enough]
    return chosen[:: -(-len(chosen) // _MOST_BEATS)]


def average(
    signal: NDArray[np.float32], fs: float, marks: NDArray[np.int64], rr_ms: float
) -> AveragedBeat | None:
    """`signal` is (frames, leads), and `marks` index it. None if no lead has enough beats."""
    from scipy.interpolate import make_interp_spline

    if len(marks) < _LEAST_BEATS or not len(signal):
        return None
    first, last = int(TIMES_MS[0] * fs / 1000) - 1, int(TIMES_MS[-1] * fs / 1000) + 1
    times_ms = 1000 * np.arange(first, last + 1) / fs
    means = np.full((2, signal.shape[1], len(TIMES_MS)), np.nan)
    count = 0
    for lead, samples in enumerate(signal.T):
        level = _without_wander(samples, round(rr_ms * fs / 1000))
        beats = cut(level[:, None], marks, -first, last)[:, 0]
        beats = beats[np.isfinite(beats).all(axis=1)]
        if len(beats) >= _LEAST_BEATS:
            count = max(count, len(beats))
            pair = _without_mains(_weighted_mean(beats), times_ms, fs)
            means[:, lead] = make_interp_spline(times_ms, _thinnable(pair, fs), axis=1)(TIMES_MS)
    return AveragedBeat(means[0], means[1], count, rr_ms) if count else None


def _without_wander(samples: NDArray[np.float32], cycle: int) -> NDArray[np.float32]:
    """A mean over exactly one cycle holds nothing of the beat, so taking it off bends no wave."""
    from scipy.ndimage import uniform_filter1d

    known = np.isfinite(samples)
    if not known.any():
        return samples
    bridged = samples
    if not known.all():
        places = np.flatnonzero(known)
        bridged = np.interp(np.arange(len(samples)), places, samples[places]).astype(np.float32)
    size = max(cycle, 1)
    return samples - uniform_filter1d(uniform_filter1d(bridged, size), size)


def _weighted_mean(beats: NDArray[np.float32]) -> Series:
    """The mean and its error. A beat noisier than most counts for less."""
    beats = beats - beats.mean(axis=1, keepdims=True)
    weights = np.ones(len(beats))
    for _ in range(3):
        noise = (beats - (weights @ beats / weights.sum()).astype(np.float32)).var(axis=1)
        weights = 1 / np.maximum(noise.astype(float), np.median(noise) + 1e-12)
    odd, even = (np.average(beats[k::2], axis=0, weights=weights[k::2]) for k in (0, 1))
    return np.array([np.average(beats, axis=0, weights=weights), (odd - even) / 2])


def _without_mains(rows: Series, times_ms: Series, fs: float) -> Series:
    """Hum is fitted away from the QRS and taken off everywhere; a notch filter would ring."""
    hertz = [each for each in _MAINS_HZ if each < 0.49 * fs]
    if not hertz:
        return rows
    angles = 2 * np.pi * np.outer(times_ms / 1000, hertz)
    waves = np.hstack([np.sin(angles), np.cos(angles)])
    steps = np.abs(np.diff(rows[0]))
    quiet = (np.abs(times_ms[1:]) > 100) & (steps <= 2 * np.percentile(steps, 75))
    sizes = np.linalg.lstsq(np.diff(waves, axis=0)[quiet], np.diff(rows).T[quiet], rcond=None)[0]
    return rows - (waves @ sizes).T


def _thinnable(rows: Series, fs: float) -> Series:
    """Without what would fold down on the coarser grid."""
    from scipy.ndimage import uniform_filter1d

    size = int(fs * STEP_MS / 1000)
    return uniform_filter1d(rows, size - 1 + size % 2, axis=1) if size > 2 else rows
