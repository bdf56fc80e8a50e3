"""The report's figures: heart rate, its variability, and counts by period. NaN is undefined."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.core.rhythm.heart_rate import RATE_INTERVALS
from stream.report.analysis import Analysis
from stream.scoring.ec57 import CLASSES

__all__ = [
    "Period",
    "Rates",
    "Variability",
    "nn_intervals",
    "periods",
    "running_rate",
    "variability",
]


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


def running_rate(analysis: Analysis) -> NDArray[np.float64]:
    """At each beat, the mean rate of the 8 intervals that end there."""
    padded = np.concatenate([np.full(RATE_INTERVALS, np.nan), analysis.rr])
    return 60 * RATE_INTERVALS / np.convolve(padded, np.ones(RATE_INTERVALS), "valid")[1:]


def nn_intervals(analysis: Analysis) -> NDArray[np.float64]:
    """At each beat, the interval before it in ms if both its ends are N and it is no pause."""
    normal = analysis.label == "N"
    both = normal & np.roll(normal, 1) & (analysis.rr < 3)
    return np.where(both, 1000 * analysis.rr, np.nan)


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


def periods(analysis: Analysis, edges: Sequence[int]) -> list[Period]:
    """A row for the samples between each two successive `edges`."""
    running = running_rate(analysis)
    starts = np.array([event.start for event in analysis.events])
    rows = []
    for start, stop in pairwise(edges):
        beats = slice(*np.searchsorted(analysis.sample, (start, stop)))
        rate = _known(running[beats])
        lowest, highest = (rate.min(), rate.max()) if len(rate) else (math.nan, math.nan)
        events = analysis.events[slice(*np.searchsorted(starts, (start, stop)))]
        rows.append(
            Period(
                start,
                {label: int(np.sum(analysis.label[beats] == label)) for label in CLASSES},
                Rates(lowest, 60 / _mean(_known(analysis.rr[beats])), highest),
                Counter(event.kind for event in events),
                analysis.seconds_in("unusable", start, stop),
            )
        )
    return rows


def _known(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return values[~np.isnan(values)]


def _mean(values: NDArray) -> float:
    return float(values.mean()) if len(values) else math.nan
