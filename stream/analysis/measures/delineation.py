"""PR, QRS and QT of an averaged beat, where its waves stand clear of the noise."""

import math
from typing import NamedTuple

import numpy as np

from stream.analysis.measures.averaging import STEP_MS, TIMES_MS, AveragedBeat
from stream.analysis.measures.beats import Series
from stream.analysis.measures.boundaries import (
    Estimate,
    Networks,
    locate,
    p_view,
    qrs_centre,
    qrs_view,
    t_view,
)

__all__ = ["Boundaries", "delineate"]

# A wave's height must reach both of these: in mV, and in standard deviations of the noise left.
_LEAST_QRS = 0.05, 10
_LEAST_P = 0.015, 4
_LEAST_T = 0.03, 4
_SHORTEST_PR_MS = 70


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
    """One set of boundaries for all leads: their mean, weighted by how sure each lead is."""
    leads = [
        _one_lead(millivolts, error, beat.rr_ms, networks)
        for millivolts, error in zip(beat.millivolts, beat.error, strict=True)
        if np.isfinite(millivolts).all()
    ]
    pooled = {}
    for name in Boundaries._fields:
        if found := [lead[name] for lead in leads if name in lead]:
            times, spreads = np.array(found).T
            pooled[name] = float(np.average(times, weights=(spreads + 1) ** -4))
    if in_af:
        pooled.pop("p_onset", None)
    return Boundaries(**pooled)


def _one_lead(beat: Series, error: Series, rr_ms: float, networks: Networks) -> dict[str, Estimate]:
    from scipy.ndimage import gaussian_filter1d

    smooth, noise = gaussian_filter1d([beat, error], 8 / STEP_MS)

    def stands_out(start_ms: float, stop_ms: float, least: tuple[float, float]) -> bool:
        wave = smooth[(start_ms <= TIMES_MS) & (stop_ms >= TIMES_MS)]
        return len(wave) > 0 and np.ptp(wave) >= max(least[0], least[1] * _fast_part(noise))

    centre = qrs_centre(beat)
    onset = locate(networks["qrs_onset"], qrs_view(beat, centre, -1))
    offset = locate(networks["qrs_offset"], qrs_view(beat, centre, 1))
    if not stands_out(onset.ms, offset.ms, _LEAST_QRS):
        return {}
    found = {"qrs_onset": onset, "qrs_offset": offset}
    t = locate(networks["t_offset"], t_view(beat, onset.ms, offset.ms, rr_ms))
    if stands_out(offset.ms + (t.ms - offset.ms) / 3, t.ms, _LEAST_T):
        found["t_offset"] = t
    p = locate(networks["p_onset"], p_view(beat, onset.ms, t.ms - rr_ms))
    if onset.ms - p.ms >= _SHORTEST_PR_MS and stands_out(p.ms, onset.ms - 20, _LEAST_P):
        found["p_onset"] = p
    return found


def _fast_part(noise: Series) -> float:
    """The size of the noise that could pass for a wave, outside the QRS."""
    from scipy.ndimage import uniform_filter1d

    fast = noise - uniform_filter1d(noise, 240 // STEP_MS)
    return 1.48 * float(np.median(np.abs(fast[np.abs(TIMES_MS) > 80])))
