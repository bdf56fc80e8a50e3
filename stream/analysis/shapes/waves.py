"""The signal around each beat, on one grid whatever the input's rate."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.signal import read_padded
from stream.io.recording import Recording

__all__ = ["GRID", "MARK", "POINTS", "Floats", "Waves", "cut_waves", "detrend", "sample_at"]

GRID = 120
"""Points a second."""
MARK, POINTS = 50, 112
"""A wave runs from 417 ms before its mark to 517 ms after."""
_SMOOTHING_S = 0.018  # a mean over this long leaves a tenth of the mains, at 50 Hz or 60
_FASTEST = 720  # Hz; faster input is averaged down first
_CHUNK = 1 << 19  # frames read at once

Floats = NDArray[np.float32]


class Waves(NamedTuple):
    """Both are (beats, leads, POINTS)."""

    values: Floats
    """In mV about each wave's mean. A missing point holds the value of a known one beside it."""
    missing: NDArray[np.bool_]


def cut_waves(recording: Recording, samples: NDArray[np.int64]) -> Waves:
    """`samples` are in order."""
    fs = recording.fs
    step = int(-(-fs // _FASTEST))
    width = round(_SMOOTHING_S * fs / step) or 1
    offsets = (np.arange(POINTS) - MARK) * (fs / GRID)
    margin = int(offsets[-1]) + step * (width + 4)
    values = np.empty((len(samples), len(recording.lead_names), POINTS), np.float32)
    for near in np.split(np.arange(len(samples)), np.flatnonzero(np.diff(samples // _CHUNK)) + 1):
        first, last = int(samples[near[0]]) - margin, int(samples[near[-1]]) + margin
        frames = read_padded(recording, first, last + (first - last) % step)
        if step > 1:
            frames = frames.reshape(-1, step, frames.shape[1]).mean(axis=1)
        places = ((samples[near] - first)[:, None] + offsets - (step * width - 1) / 2) / step
        for lead, trace in enumerate(frames.T):
            smooth = np.convolve(trace, np.full(width, 1 / width, np.float32), "valid")
            values[near, lead] = sample_at(smooth, places)
    missing = ~(np.abs(values) < 1e9)
    gapped = missing.any(axis=2)
    values[gapped] = _held(values[gapped], missing[gapped])
    return Waves(values - values.mean(axis=2, keepdims=True), missing)


def sample_at(trace: Floats, places: NDArray[np.floating]) -> Floats:
    """Catmull-Rom interpolation of a flat array, which holds its values at either end."""
    whole = np.floor(places)
    t, index = (places - whole).astype(np.float32), whole.astype(np.intp)
    a, b, c, d = (trace.take(index + k, mode="clip") for k in (-1, 0, 1, 2))
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))


def detrend(waves: Floats) -> Floats:
    """Less the straight line that fits each best, along the last axis."""
    ramp = np.linspace(-1, 1, waves.shape[-1], dtype=np.float32)
    slopes = waves @ (ramp / (ramp @ ramp))
    return waves - waves.mean(axis=-1, keepdims=True) - slopes[..., None] * ramp


def _held(waves: Floats, missing: NDArray[np.bool_]) -> Floats:
    last_known = np.maximum.accumulate(np.where(missing, 0, np.arange(POINTS)), axis=1)
    places = np.maximum(last_known, missing.argmin(axis=1)[:, None])
    return np.take_along_axis(np.where(missing, 0, waves), places, axis=1)
