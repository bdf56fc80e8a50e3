"""PR, QRS and QT of an averaged beat, where its waves stand clear of the noise."""

import math
from typing import NamedTuple

import numpy as np

from stream.analysis.measures.averaging import STEP_MS, TIMES_MS, AveragedBeat
from stream.analysis.measures.beats import Series
from stream.analysis.measures.boundaries import (
    Estimate,
    Networks,
    likeliest,
    locate,
    p_onset_view,
    p_wave_view,
    qrs_centre,
    qrs_view,
    t_view,
)

__all__ = ["Boundaries", "delineate"]

# A wave's height must reach the lesser of these: in mV, and as a share of the QRS's.
_LEAST_P, _LEAST_T = (0.008, 0.03), (0.03, 0.06)
_LEAST_QRS_MV = 0.03
_WAVE_OVER_NOISE, _QRS_OVER_NOISE = 3, 10  # in standard deviations of what the averaging left
_LEAST_P_CHANCE = 0.5
_SAME_WAVE_MS = 60  # leads that differ by more have found different waves, and the surer is taken


class Boundaries(NamedTuple):
    """In ms on the averaged beat's axis; NaN for a wave that is not there to be measured."""

    p_onset: float = math.nan
    qrs_onset: float = math.nan
    qrs_offset: float = math.nan
    t_offset: float = math.nan

    @property
    def intervals(self) -> tuple[float, float, float]:
        """PR, QRS and QT."""
        onset = self.qrs_onset
        return onset - self.p_onset, self.qrs_offset - onset, self.t_offset - onset


def delineate(beat: AveragedBeat, networks: Networks, in_af: bool = False) -> Boundaries:
    """One set of boundaries for all leads: their mean by how sure each is, but the later T end."""
    leads = [
        _one_lead(millivolts, error, beat.rr_ms, networks)
        for millivolts, error in zip(beat.millivolts, beat.error, strict=True)
        if np.isfinite(millivolts).all()
    ]
    pooled = {}
    for name in Boundaries._fields:
        found = [lead[name] for lead in leads if name in lead]
        if found and not (in_af and name == "p_onset"):
            times, spreads = np.array(found).T
            near = np.abs(times - times[spreads.argmin()]) <= _SAME_WAVE_MS
            if name == "t_offset":  # one lead's T wave often fades before repolarisation ends
                pooled[name] = float(times[near & (spreads <= 2 * spreads.min())].max())
            else:
                pooled[name] = float(np.average(times, weights=near / (spreads + 1) ** 4))
    return Boundaries(**pooled)


def _one_lead(beat: Series, error: Series, rr_ms: float, networks: Networks) -> dict[str, Estimate]:
    from scipy.ndimage import gaussian_filter1d

    smooth, smooth_error = gaussian_filter1d([beat, error], 6 / STEP_MS)
    noise = _fast_part(smooth_error)
    centre = qrs_centre(beat)
    onset = locate(networks["qrs_onset"], qrs_view(beat, centre, -1))
    offset = locate(networks["qrs_offset"], qrs_view(beat, centre, 1))
    qrs = _height(smooth, onset.ms, offset.ms)
    if qrs < max(_LEAST_QRS_MV, _QRS_OVER_NOISE * noise):
        return {}

    def stands_out(start_ms: float, stop_ms: float, least: tuple[float, float]) -> bool:
        needed = max(min(least[0], least[1] * qrs), _WAVE_OVER_NOISE * noise)
        return _height(smooth, start_ms, stop_ms) >= needed

    found = {"qrs_onset": onset, "qrs_offset": offset}
    t = locate(networks["t_offset"], t_view(beat, onset.ms, offset.ms, rr_ms))
    if stands_out(offset.ms + (t.ms - offset.ms) / 6, t.ms + 10, _LEAST_T):
        found["t_offset"] = t
    middle, chance = likeliest(networks["p_wave"], p_wave_view(beat, onset.ms, t.ms - rr_ms))
    if chance >= _LEAST_P_CHANCE:
        p = locate(networks["p_onset"], p_onset_view(beat, middle, onset.ms))
        if stands_out(p.ms, min(2 * middle - p.ms + 10, onset.ms - 8), _LEAST_P):
            found["p_onset"] = Estimate(p.ms, p.spread_ms / chance**2)
    return found


def _height(beat: Series, start_ms: float, stop_ms: float) -> float:
    """From peak to trough, about the line that joins its ends."""
    wave = np.interp(np.linspace(start_ms, stop_ms, 64), TIMES_MS, beat)
    return float(np.ptp(wave - np.linspace(wave[0], wave[-1], len(wave))))


def _fast_part(noise: Series) -> float:
    """The size of the noise that could pass for a wave, outside the QRS."""
    from scipy.ndimage import uniform_filter1d

    fast = noise - uniform_filter1d(noise, 240 // STEP_MS)
    return 1.48 * float(np.median(np.abs(fast[np.abs(TIMES_MS) > 80])))
