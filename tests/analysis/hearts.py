"""Synthetic signals of any sequence of beats."""

import numpy as np

from stream.synthesis.heart import _Beat, _beat_shape, _noise

FS = 360


def heart(labels, intervals, p_waves=True):
    """The signal and its R peaks. Each interval is the one before its beat."""
    intervals = np.broadcast_to(intervals, len(labels))
    times = np.cumsum(intervals)
    length = round((times[-1] + 0.5) * FS)
    signal = _noise(0, length, 0)
    for time, rr, label in zip(times, intervals, labels, strict=True):
        near = np.arange(max(round((time - 0.4) * FS), 0), min(round((time + 0.6) * FS), length))
        shape = _beat_shape(_Beat(time, rr, label, 1), near / FS - time)
        signal[near] += shape * np.where(p_waves | (near / FS - time > -0.07), 1, 0)[:, None]
    return signal.astype(np.float32), np.rint(times * FS).astype(int)
