"""Atrial fibrillation from the beats on both sides of each."""

import functools
import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import BeatRows
from stream.analysis.shapes.comparison import TINY, Comparison, cosine, lead_weights, rms
from stream.analysis.shapes.timing import Timing, around, shifted
from stream.analysis.shapes.waves import Floats, detrend

__all__ = ["NETWORK", "af_odds", "describe_atria", "shipped_network", "traits_of"]

NETWORK = Path(__file__).with_name("atria.json")
Columns = dict[str, NDArray[np.float64]]

_REACHES = (2, 6, 16)  # beats on either side
_UNEVEN = (0.03, 0.12)  # changes of interval, as shares, at which two measures of them saturate
_LEAST_UNEVEN = 0.15  # of `step_1_0.12_16`: a mean step of 2%
_ALTERNATING = 0.45  # in AF, intervals two apart differ as much as neighbours do


def af_odds(beats: BeatRows, shapes: Comparison, timing: Timing) -> NDArray[np.float64]:
    """Each beat's log-odds of lying in AF."""
    network, columns = shipped_network(), describe_atria(beats, shapes, timing)
    inputs = np.column_stack([columns[name] for name in network["inputs"]])
    inputs = np.clip((inputs - network["means"]) / network["scales"], -5, 5)
    hidden = np.maximum(inputs @ network["weights"] + network["biases"], 0)
    odds = hidden @ network["output_weights"] + network["output_bias"]
    # A missing P wave alone is no AF: it may hide in the T wave of an even tachycardia.
    # Nor are intervals that alternate, as in atrial bigeminy.
    uneven, two_apart = columns["step_1_0.12_16"], columns["step_2_0.12_16"]
    orderly = (uneven < _LEAST_UNEVEN) | (two_apart < _ALTERNATING * uneven)
    return np.where(orderly & (columns["timed_16"] > 0.5), -np.inf, odds)


def traits_of(shapes: Comparison, timing: Timing) -> Floats:
    """What sets a single beat of AF apart from the same patient's others, each scaled so that it
    varies by about 1 within a rhythm; the P wave's points do so together."""
    steps = abs(timing.interval - shifted(timing.interval, -1))
    steps = np.minimum(steps, abs(timing.interval - shifted(timing.interval, 1)) + 0.03)
    waves = _p_slopes(shapes)[1].reshape(len(steps), -1)
    uneven = np.minimum(steps / 0.1, 1) / 0.3
    return np.column_stack([uneven, timing.interval / 0.2, 2 * waves / np.sqrt(waves.shape[1])])


def _p_slopes(shapes: Comparison) -> tuple[Floats, Floats]:
    """As they are, and at unit size. What is left of the baseline and the last T wave is slow."""
    slopes = detrend(np.diff(shapes.p.waves))
    return slopes, slopes / (rms(slopes)[..., None] + TINY)


@functools.cache
def shipped_network() -> dict[str, NDArray]:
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

    slopes, units = _p_slopes(shapes)
    seen = conducted & (shapes.p.missing.min(axis=1) < 0.3)
    on_time = seen * np.where(timing.early > -0.12, 1, 0.2)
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
