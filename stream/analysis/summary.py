"""A Holter summary's figures: rates, AF, and counts by period. NaN is undefined."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.analysis import Analysis
from stream.analysis.measures import IntervalKinds
from stream.core.rhythm.heart_rate import RATE_INTERVALS
from stream.episodes import EndedEpisode
from stream.scoring.ec57 import CLASSES
from stream.scoring.spans import duration, subtract

__all__ = [
    "Fibrillation",
    "LeftOut",
    "Period",
    "Rates",
    "atrial_fibrillation",
    "irregular_outside_af",
    "left_out",
    "periods",
    "running_rate",
]

_LISTED_EPISODES = 12


class Rates(NamedTuple):
    """Beats a minute. The lowest and highest are means of 8 intervals."""

    lowest: float
    mean: float
    highest: float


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
    rates: Rates
    longest: list[tuple[EndedEpisode, Rates]]
    """In the order of time."""


def running_rate(analysis: Analysis, with_af: bool = False) -> NDArray[np.float64]:
    """At each beat, the mean rate of the 8 intervals that end there, if none is left out."""
    kinds = analysis.interval_kinds
    dropped = kinds.in_vf | kinds.doubtful | (kinds.in_af & (not with_af))
    return _running(np.where(dropped, np.nan, analysis.rr))


def left_out(analysis: Analysis, kinds: IntervalKinds) -> LeftOut:
    """`kinds` are those that the variability was measured by."""
    rr = analysis.rr
    doubtful, ectopic = rr[kinds.doubtful], _known(rr[~np.any(kinds, axis=0)])
    return LeftOut(
        len(doubtful), doubtful.sum(), len(ectopic), ectopic.sum(), rr[kinds.normal].sum()
    )


def atrial_fibrillation(analysis: Analysis) -> Fibrillation:
    kinds = analysis.interval_kinds
    rr = np.where(kinds.in_af & ~kinds.in_vf, analysis.rr, np.nan)
    running = _running(rr)
    longest = sorted(analysis.of_kind("afib"), key=lambda e: e.start - e.end)[:_LISTED_EPISODES]
    listed = []
    for episode in sorted(longest):
        beats = slice(*np.searchsorted(analysis.sample, (episode.start, episode.end), side="right"))
        listed.append((episode, _rates(rr[beats], running[beats])))
    return Fibrillation(_rates(rr, running), listed)


def irregular_outside_af(analysis: Analysis) -> float:
    """In seconds."""
    outside = subtract(analysis.spans_of("irregular"), analysis.spans_of("afib"))
    return duration(outside) / analysis.fs


def periods(analysis: Analysis, edges: Sequence[int], with_af: bool = False) -> list[Period]:
    """A row for the samples between each two successive `edges`.

    The mean rate includes AF; the lowest and highest do only `with_af`.
    """
    running = running_rate(analysis, with_af)
    rr = np.where(analysis.interval_kinds.in_vf, np.nan, analysis.rr)
    starts = np.array([event.start for event in analysis.episodes])
    rows = []
    for start, stop in pairwise(edges):
        beats = slice(*np.searchsorted(analysis.sample, (start, stop)))
        events = analysis.episodes[slice(*np.searchsorted(starts, (start, stop)))]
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
