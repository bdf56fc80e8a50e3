"""Atrial fibrillation from the beats on both sides of each, and where it begins and ends."""

import functools
import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import BeatRows, Findings, inside
from stream.analysis.shapes.comparison import TINY, Comparison, cosine, lead_weights, rms
from stream.analysis.shapes.timing import Timing, around, shifted
from stream.analysis.shapes.waves import detrend
from stream.scoring.spans import Spans, covered

__all__ = ["NETWORK", "af_odds", "describe_atria", "place_af"]

NETWORK = Path(__file__).with_name("atria.json")
Columns = dict[str, NDArray[np.float64]]

_REACHES = (2, 6, 16)  # beats on either side
_UNEVEN = (0.03, 0.12)  # changes of interval, as shares, at which two measures of them saturate
_MOST_ODDS = 4  # neighbouring beats' odds are far from independent
_CHANGE_COST = 20
_STREAM_ODDS = 1.5
"""What the stream's verdict adds to each beat's, for or against."""
_STRIP_STREAM_ODDS, _STRIP_PRIOR = 0.3, 1.2
"""In a strip the stream has had little to go on, and AF is far likelier than at any one moment
of a day."""
_LEAST_BEATS = 5


def af_odds(beats: BeatRows, shapes: Comparison, timing: Timing) -> NDArray[np.float64]:
    """Each beat's log-odds of lying in AF."""
    network, columns = _network(), describe_atria(beats, shapes, timing)
    inputs = np.column_stack([columns[name] for name in network["inputs"]])
    inputs = np.clip((inputs - network["means"]) / network["scales"], -5, 5)
    hidden = np.maximum(inputs @ network["weights"] + network["biases"], 0)
    return np.asarray(hidden @ network["output_weights"] + network["output_bias"])


def place_af(found: Findings, odds: NDArray[np.float64], is_strip: bool) -> Spans:
    """The likeliest episodes, each from its first beat to its last. In a longer recording the
    stream's may move, join or go, but none is added."""
    samples = found.beats["sample"]
    if len(samples) < _LEAST_BEATS or not (is_strip or len(found.afib)):
        return found.afib
    streamed = 2.0 * inside(samples, found.afib) - 1
    evidence = np.clip(odds + _STRIP_PRIOR * is_strip, -_MOST_ODDS, _MOST_ODDS)
    evidence += streamed * (_STRIP_STREAM_ODDS if is_strip else _STREAM_ODDS)
    edges = np.flatnonzero(np.diff(_likeliest(evidence), prepend=False, append=False))
    spans = samples[edges.reshape(-1, 2) - [0, 1]]
    return spans if is_strip else spans[covered(spans, found.afib) > 0]


def _likeliest(evidence: NDArray[np.float64]) -> list[bool]:
    """Viterbi's path over two states. Only the lead of AF over its absence need be kept."""
    leads, lead = [], 0.0
    for odds in evidence.tolist():
        lead = min(max(lead, -_CHANGE_COST), _CHANGE_COST) + odds
        leads.append(lead)
    path, state = [], lead > 0
    for lead in reversed(leads):
        state = lead > 0 if abs(lead) > _CHANGE_COST else state
        path.append(state)
    return path[::-1]


@functools.cache
def _network() -> dict[str, NDArray]:
    return {name: np.array(values) for name, values in json.loads(NETWORK.read_text()).items()}


def describe_atria(beats: BeatRows, shapes: Comparison, timing: Timing) -> Columns:
    """Means over a few beats, a strip's worth and half a minute, of how uneven the conducted
    intervals are, and of how well the P wave repeats."""
    conducted = np.isin(beats["label"], ("N", "S"))
    timed = conducted & shifted(conducted, -1) & timing.known
    series: dict[str, tuple[NDArray, NDArray | None]] = {"interval": (timing.interval, timed)}
    steps = {
        lag: np.where(shifted(timed, lag), abs(timing.interval - shifted(timing.interval, lag)), 1)
        for lag in (-3, -2, -1, 1, 2, 3)
    }
    for limit in _UNEVEN:
        for lag in (1, 2):
            uneven = np.minimum(steps[-lag] / limit, 1)
            series[f"step_{lag}_{limit}"] = uneven, timed & shifted(timed, -lag)
    least = np.min(list(steps.values()), axis=0)
    series["unrepeated"] = np.minimum(least / 0.06, 1), timed & (least < 1)
    series["off_pace"] = np.minimum(abs(timing.early) / 0.08, 1), timed
    series["timed"] = timed, None

    # Slopes, since what is left of the baseline and of the last T wave is slow.
    slopes = detrend(np.diff(shapes.p.waves))
    seen = conducted & (shapes.p.missing.min(axis=1) < 0.3)
    on_time = seen * np.where(timing.early > -0.12, 1, 0.2)
    units = slopes / (rms(slopes)[..., None] + TINY)
    others = around(units, 8, on_time) - units * (on_time / _count(on_time, 8))[:, None, None]
    matches = cosine(units, others.astype(np.float32))
    size = np.log(rms(slopes) / (rms(shapes.qrs.sinus) + TINY) + 1e-3)
    weights = lead_weights(shapes.qrs)
    series["p_match"] = (matches * weights).sum(axis=1), on_time
    series["p_size"] = (size * weights).sum(axis=1), on_time
    series["p_next"] = cosine(units, shifted(units, -1)).mean(axis=1), seen & shifted(seen, -1)
    series["qrs_usual"] = np.log(shapes.qrs.usual / (rms(shapes.qrs.sinus) + TINY)).min(1), None

    columns: Columns = {}
    for reach in _REACHES:
        columns |= {f"{name}_{reach}": around(v, reach, w) for name, (v, w) in series.items()}
        columns[f"p_best_{reach}"] = around(matches, reach, on_time).max(axis=1)
        columns[f"p_steady_{reach}"] = rms(around(units, reach, on_time).astype("f4")).max(axis=1)
        columns[f"few_{reach}"] = 1 / np.sqrt(_count(timed, reach))
    columns["leads"] = 1 - (weights**2).sum(axis=1)
    return columns


def _count(weights: NDArray, reach: int) -> NDArray[np.float64]:
    """Their sum over `reach` beats on either side, or 1 if that is more."""
    sums = np.convolve(weights.astype(float), np.ones(2 * reach + 1))[reach:][: len(weights)]
    return np.maximum(sums, 1)
