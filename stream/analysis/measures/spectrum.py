"""The power spectrum of NN intervals, across the gaps that removed beats leave.

Resampling loses high frequencies, and leaving gaps open leaks the slow waves into every band. So
each gap is filled with what an autoregressive model of its neighbours expects, the variance of that
guess is added back, and the transform is summed at the beats' own times.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stream.analysis.measures.beats import Mask, Series

__all__ = ["BANDS", "FREQUENCIES_HZ", "Spectrum", "mean_spectrum", "spectrum"]

BANDS = {"vlf": (0.003, 0.04), "lf": (0.04, 0.15), "hf": (0.15, 0.4)}
_STEP_HZ = 1 / 600
FREQUENCIES_HZ = (np.arange(300) + 0.5) * _STEP_HZ
"""The middle of each bin; the bands' edges fall between bins."""
# The Task Force asks for about 5, 2 and 1 minutes. A window of just that length loses a few beats.
_LEAST_S = {"vlf": 240, "lf": 108, "hf": 54}
_LEAST_SHARE = 0.6
_ORDER, _ROUNDS = 20, 4
_TAPERED = 0.15  # of the length, at each end


class Spectrum(NamedTuple):
    density: Series
    """In ms²/Hz, at FREQUENCIES_HZ."""
    seconds: float
    """Of NN intervals."""
    powers: dict[str, float]
    """In ms², for those bands that there is enough signal for."""


def spectrum(ends_s: Series, nn_ms: Series) -> Spectrum | None:
    """Of up to about five minutes of NN intervals, each given with the time at which it ends."""
    seconds = nn_ms.sum() / 1000
    if seconds < min(_LEAST_S.values()) or seconds < _LEAST_SHARE * np.ptp(ends_s):
        return None
    times, widths, known = _with_missing_beats(ends_s - ends_s[0], nn_ms / 1000)
    line = np.polyfit(times[known], nn_ms, 1, w=np.sqrt(nn_ms))
    values = np.zeros(len(times))
    values[known] = nn_ms - np.polyval(line, times[known])
    from_end = np.minimum(times - times[0], times[-1] - times) / np.ptp(times)
    taper = np.sin(np.pi / 2 * np.minimum(from_end / _TAPERED, 1)) ** 2
    covariance = _fill(values, known, taper)
    angles = np.outer(2 * np.pi * FREQUENCIES_HZ, times).astype(np.float32)
    density = np.zeros(len(FREQUENCIES_HZ))
    for wave in (np.cos(angles), np.sin(angles)):
        weighted = wave * (taper * widths)
        guessed = weighted[:, ~known]
        density += (weighted @ values) ** 2 + (guessed @ covariance * guessed).sum(axis=1)
    density *= 2 / (taper**2 @ widths)
    density[0.5 / widths.mean() < FREQUENCIES_HZ] = 0  # the mirror image of what lies below
    powers = {
        band: float(density[(low < FREQUENCIES_HZ) & (high > FREQUENCIES_HZ)].sum() * _STEP_HZ)
        for band, (low, high) in BANDS.items()
        if seconds >= _LEAST_S[band]
    }
    return Spectrum(density, float(seconds), powers)


def mean_spectrum(spectra: Sequence[Spectrum]) -> Spectrum | None:
    """Weighted by their lengths; each band is the mean of those that have it."""
    if len(spectra) < 2:
        return next(iter(spectra), None)
    powers = {}
    for band in BANDS:
        if pairs := [(each.powers[band], each.seconds) for each in spectra if band in each.powers]:
            values, weights = np.array(pairs).T
            powers[band] = float(np.average(values, weights=weights))
    seconds = [each.seconds for each in spectra]
    density = np.average([each.density for each in spectra], axis=0, weights=seconds)
    return Spectrum(density, sum(seconds), powers)


def _with_missing_beats(ends: Series, lengths: Series) -> tuple[Series, Series, Mask]:
    """The middle and length of each interval, with every gap shared out at the pace around it."""
    gaps = np.append(np.diff(ends) - lengths[1:], 0)
    pace = (lengths + np.append(lengths[1:], lengths[-1])) / 2
    missing = np.rint(np.maximum(gaps, 0) / pace).astype(int)
    places = np.arange(len(ends)) + np.cumsum(missing) - missing
    known = np.zeros(places[-1] + 1, bool)
    known[places] = True
    widths = np.repeat(gaps / np.maximum(missing, 1), missing + 1)
    widths[known] = lengths + np.where(missing, 0, gaps)
    return np.cumsum(widths) - widths / 2, widths, known


def _fill(values: Series, known: Mask, taper: Series) -> Series:
    """Put their expectation in place of the unknown values, and return their covariance."""
    from scipy.linalg import solve_toeplitz

    unknown = np.flatnonzero(~known)
    covariance = np.zeros((len(unknown), len(unknown)))
    if not len(unknown) or not values.any():
        return covariance
    order = min(_ORDER, int(known.sum()) // 6)
    apart = np.minimum(np.abs(unknown[:, None] - unknown), order + 1)
    measured = values.copy()
    values[unknown] = np.interp(unknown, np.flatnonzero(known), values[known])
    for _ in range(_ROUNDS):
        tapered = values * taper
        lagged = np.correlate(np.append(tapered, np.zeros(order)), tapered)
        guessed = covariance * np.outer(taper[unknown], taper[unknown])
        extra = np.bincount(apart.ravel(), guessed.ravel(), order + 2)[: order + 1]
        lagged += np.append(extra[0], extra[1:] / 2)  # each pair came twice
        lagged[0] *= 1 + 1e-6
        whitening = np.append(1, -solve_toeplitz(lagged[:-1], lagged[1:]))
        precision = np.correlate(whitening, whitening, "full")
        inverse = np.linalg.inv(np.append(precision[order:], 0)[apart])
        values[unknown] = -inverse @ np.convolve(measured, precision, "same")[unknown]
        covariance = inverse * (whitening @ lagged) / (taper @ taper)
    return covariance
