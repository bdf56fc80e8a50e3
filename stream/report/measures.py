"""The report's figures: heart rate, its variability, and counts by period. NaN is undefined."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.core.rhythm.heart_rate import RATE_INTERVALS
from stream.episodes import EndedEpisode
from stream.report.analysis import Analysis
from stream.report.editing import edit_intervals
from stream.scoring.ec57 import CLASSES

__all__ = [
    "Fibrillation",
    "LeftOut",
    "Period",
    "Rates",
    "Variability",
    "atrial_fibrillation",
    "left_out",
    "nn_intervals",
    "periods",
    "running_rate",
    "variability",
]

_LISTED_EPISODES = 12


class Rates(NamedTuple):
    """Beats a minute. The lowest and highest are means of 8 intervals."""

    lowest: float
    mean: float
    highest: float


class Variability(NamedTuple):
    intervals: int
    mean_ms: float
    sdnn_ms: float
    rmssd_ms: float
    pnn50_percent: float


class Period(NamedTuple):
    start: int
    counts: dict[str, int]
    rates: Rates
    events: Counter[str]
    """By kind, those that start in the period."""
    unusable_s: float
    af_s: float


class LeftOut(NamedTuple):
    """What the variability is not made of, and how much of the recording it is."""

    doubtful: int
    """Intervals."""
    doubtful_s: float
    ectopic: int
    """The other intervals outside fibrillation that are not NN."""
    ectopic_s: float
    nn_s: float


class Fibrillation(NamedTuple):
    burden_percent: float
    """Of the time that is neither unusable nor VF."""
    rates: Rates
    longest: list[tuple[EndedEpisode, Rates]]
    """In the order of time."""


def running_rate(analysis: Analysis, with_af: bool = False) -> NDArray[np.float64]:
    """At each beat, the mean rate of the 8 intervals that end there, if none is left out."""
    edits = edit_intervals(analysis)
    dropped = edits.in_vf | edits.doubtful | (edits.in_af & (not with_af))
    return _running(np.where(dropped, np.nan, analysis.rr))


def nn_intervals(analysis: Analysis) -> NDArray[np.float64]:
    """At each beat, the interval before it in ms, if that is NN."""
    return np.where(edit_intervals(analysis).normal, 1000 * analysis.rr, np.nan)


def left_out(analysis: Analysis) -> LeftOut:
    edits, rr = edit_intervals(analysis), analysis.rr
    doubtful, ectopic = rr[edits.doubtful], _known(rr[~np.any(edits, axis=0)])
    return LeftOut(
        len(doubtful), doubtful.sum(), len(ectopic), ectopic.sum(), rr[edits.normal].sum()
    )


def atrial_fibrillation(analysis: Analysis) -> Fibrillation:
    edits = edit_intervals(analysis)
    rr = np.where(edits.in_af & ~edits.in_vf, analysis.rr, np.nan)
    running = _running(rr)
    longest = sorted(analysis.of_kind("afib"), key=lambda e: e.start - e.end)[:_LISTED_EPISODES]
    listed = []
    for episode in sorted(longest):
        beats = slice(*np.searchsorted(analysis.sample, (episode.start, episode.end), side="right"))
        listed.append((episode, _rates(rr[beats], running[beats])))
    judged_s = analysis.seconds - analysis.seconds_in("unusable") - analysis.seconds_in("vf")
    burden = 100 * analysis.seconds_in("afib") / judged_s if judged_s > 0 else math.nan
    return Fibrillation(burden, _rates(rr, running), listed)


def variability(analysis: Analysis) -> Variability:
    """RMSSD and pNN50 take only steps between NN intervals that share a beat."""
    series = nn_intervals(analysis)
    intervals, steps = _known(series), _known(np.diff(series))
    return Variability(
        len(intervals),
        _mean(intervals),
        float(np.std(intervals, ddof=1)) if len(intervals) > 1 else math.nan,
        math.sqrt(_mean(steps**2)),
        100 * _mean(np.abs(steps).round(6) > 50),  # 18 samples at 360 Hz are exactly 50 ms
    )


def periods(analysis: Analysis, edges: Sequence[int], with_af: bool = False) -> list[Period]:
    """A row for the samples between each two successive `edges`.

    The mean rate includes AF; the lowest and highest do only `with_af`.
    """
    running = running_rate(analysis, with_af)
    rr = np.where(edit_intervals(analysis).in_vf, np.nan, analysis.rr)
    starts = np.array([event.start for event in analysis.events])
    rows = []
    for start, stop in pairwise(edges):
        beats = slice(*np.searchsorted(analysis.sample, (start, stop)))
        events = analysis.events[slice(*np.searchsorted(starts, (start, stop)))]
        rows.append(
            Period(
                start,
                {label: int(np.sum(analysis.label[beats] == label)) for label in CLASSES},
                _rates(rr[beats], running[beats]),
                Counter(event.kind for event in events),
                analysis.seconds_in("unusable", start, stop),
                analysis.seconds_in("afib", start, stop),
            )
        )
    return rows


def _running(rr: NDArray[np.float64]) -> NDArray[np.float64]:
    padded = np.concatenate([np.full(RATE_INTERVALS, np.nan), rr])
    return 60 * RATE_INTERVALS / np.convolve(padded, np.ones(RATE_INTERVALS), "valid")[1:]


def _rates(rr: NDArray[np.float64], running: NDArray[np.float64]) -> Rates:
    rate = _known(running)
    lowest, highest = (rate.min(), rate.max()) if len(rate) else (math.nan, math.nan)
    return Rates(lowest, 60 / _mean(_known(rr)), highest)


def _known(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return values[~np.isnan(values)]


def _mean(values: NDArray) -> float:
    return float(values.mean()) if len(values) else math.nan
