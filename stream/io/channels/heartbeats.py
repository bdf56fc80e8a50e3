"""Which of several signals show heartbeats. Only a first look: the detector is in the core."""

import numpy as np
from numpy.typing import NDArray

from stream.io.source import Frames

__all__ = ["LOOK_S", "with_heartbeats"]

LOOK_S = 6
"""Signals are judged in stretches of this length."""

_QRS_HZ, _SLOW_HZ = (8, 25), (0.8, 8)
_QRS_S = 0.08
_BEAT_S = 1.5  # holds a beat at most rates
_LEAST_LEVELS = 6  # fewer is a digital line
_LEAST_SHARPNESS = 0.2  # QRS band over slow band, at the beats: a pulse wave has less
_LEAST_CONTRAST = 4.0  # QRS band at the beats over its level between them: noise has less
_LEAST_AGREEMENT = 0.6
_PARTNER_CONTRAST = 8  # a channel so much fainter than the best, and out of step, is no second lead
_FINE_HZ, _EDGE = 200, 0.8  # from this rate on, no QRS crosses this share of its height in a sample


def with_heartbeats(stretches: list[Frames], fs: float) -> list[int]:
    """Columns in order: those with clear beats, then fainter ones that beat with the best."""
    looks = [_look(stretch, fs) for stretch in stretches if len(stretch) >= _BEAT_S * fs]
    if not looks:
        return []
    contrasts = np.array([contrast for contrast, _ in looks])
    # A lead may be off for a while, but one lucky stretch in many is not a heart.
    contrast = np.sort(contrasts, axis=0)[-1 - len(looks) // 4]
    best = int(contrast.argmax())
    if contrast[best] < _LEAST_CONTRAST:
        return []
    agreement = np.max([shapes[:, best] @ shapes for _, shapes in looks], axis=0)
    together = (contrast > 0) & (agreement > _LEAST_AGREEMENT)
    if len(contrast) == 2:  # most likely two leads, and noise may hide that they agree
        together |= contrast > max(_LEAST_CONTRAST, contrast[best] / _PARTNER_CONTRAST)
    clear = together & (contrast >= min(contrast[best] / 2, 1.5 * _LEAST_CONTRAST))
    return [*np.flatnonzero(clear).tolist(), *np.flatnonzero(together & ~clear).tolist()]


def _look(stretch: Frames, fs: float) -> tuple[NDArray, NDArray]:
    """Each column's contrast, 0 if it cannot be ECG, and its QRS envelope with unit norm."""
    signals = np.column_stack([_bridged(column) for column in stretch.T.astype(float)])
    edged = np.abs(np.diff(signals, axis=0)).max(axis=0) > _EDGE * np.ptp(signals, axis=0)
    signals -= np.linspace(signals[0], signals[-1], len(signals))  # the transform joins the ends
    spectrum = np.fft.rfft(signals, axis=0)
    qrs, slow = (_envelope(spectrum, len(signals), fs, band) for band in (_QRS_HZ, _SLOW_HZ))
    parts = int(len(signals) / (_BEAT_S * fs))
    peak, slow_peak = (
        np.quantile([part.max(axis=0) for part in np.array_split(each, parts)], 0.35, axis=0)
        for each in (qrs, slow)
    )
    levels = np.array([len(np.unique(column)) for column in stretch.T])
    possible = (levels >= _LEAST_LEVELS) & (peak > _LEAST_SHARPNESS * slow_peak)
    possible &= ~_is_counter(stretch)
    contrast = peak / (np.quantile(qrs, 0.3, axis=0) + 1e-30)
    if fs >= _FINE_HZ:  # an edge is more often a trigger's or an overflow's than a pacemaker's
        contrast[edged] = np.minimum(contrast[edged], _LEAST_CONTRAST)
    shapes = qrs - qrs.mean(axis=0)
    return contrast * possible, shapes / (np.linalg.norm(shapes, axis=0) + 1e-30)


def _bridged(column: NDArray) -> NDArray:
    present = np.flatnonzero(np.isfinite(column))
    if not len(present):
        return np.zeros(len(column))
    return np.interp(np.arange(len(column)), present, column[present])


def _is_counter(stretch: Frames) -> NDArray[np.bool_]:
    """A count that wraps has a sharp, regular edge too, but otherwise never falls."""
    rises = (stretch[1:] > stretch[:-1]).sum(axis=0)
    return rises > 10 * (stretch[1:] < stretch[:-1]).sum(axis=0)


def _envelope(spectrum: NDArray, frames: int, fs: float, band: tuple[float, float]) -> NDArray:
    """The amplitude in a band, over the length of a QRS complex. Soft edges do not ring."""
    hertz = np.fft.rfftfreq(frames, 1 / fs)[:, None]
    gain = (1 - 1 / (1 + (hertz / band[0]) ** 4)) / (1 + (hertz / band[1]) ** 8)
    energy = np.cumsum(np.fft.irfft(spectrum * gain, frames, axis=0) ** 2, axis=0)
    span = round(_QRS_S * fs)
    return np.sqrt(energy[span:] - energy[:-span])
