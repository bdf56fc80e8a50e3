"""Pieces of the signal around beats."""

import numpy as np
from numpy.typing import NDArray

from stream.io.recording import Recording

__all__ = ["find_peak", "read_padded", "read_windows"]

_JOINED, _LONGEST = 1 << 13, 1 << 20  # frames: windows this close share a read of at most this
_SNAP_S, _BASELINE_S = 0.08, 0.25

_Frames = NDArray[np.float32]


def read_padded(recording: Recording, start: int, stop: int) -> _Frames:
    """Frames `start` to `stop`, with NaN beyond the recording's ends."""
    known = recording.read(start, stop)
    if len(known) == stop - start:
        return known
    frames = np.full((stop - start, known.shape[1]), np.nan, np.float32)
    frames[max(-start, 0) :][: len(known)] = known
    return frames


def read_windows(recording: Recording, samples: NDArray, before: int, after: int) -> _Frames:
    """(beats, before + after, leads), for samples in any order."""
    windows = np.empty((len(samples), before + after, len(recording.lead_names)), np.float32)
    order = np.argsort(samples, kind="stable")
    ordered = samples[order]
    apart = (np.diff(ordered) > _JOINED) | (np.diff(ordered // _LONGEST) > 0)
    for near in np.split(order, np.flatnonzero(apart) + 1) if len(samples) else ():
        first, last = samples[near[[0, -1]]].tolist()
        frames = read_padded(recording, first - before, last + after)
        windows[near] = frames[(samples[near] - first)[:, None] + np.arange(before + after)]
    return windows


def find_peak(recording: Recording, sample: int) -> int:
    """The nearby sample that lies furthest from the baseline, over the leads together."""
    side, reach = (round(seconds * recording.fs) for seconds in (_BASELINE_S, _SNAP_S))
    frames = read_padded(recording, sample - side, sample + side + 1)
    height = np.zeros(len(frames))
    for lead in frames.T:
        if not np.isnan(lead).all():
            height += np.nan_to_num(lead - np.nanmedian(lead)) ** 2
    near = height[side - reach : side + reach + 1]
    return sample - reach + int(near.argmax()) if near.any() else sample
