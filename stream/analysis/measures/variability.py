"""Variability in the time domain, by the definitions of the 1996 Task Force."""

from collections.abc import Sequence

import numpy as np

from stream.analysis.measures.beats import Series

__all__ = ["sdann", "time_domain"]

_LEAST_INTERVALS = 6
_LEAST_S = 7, 30  # half of the row, within these: a resting strip of 10 s has enough
_LEAST_MEANS, _LEAST_MEAN_S = 3, 150


def time_domain(nn_ms: Series, row_s: float) -> dict[str, float]:
    """The figures that there is enough for. `nn_ms` has NaN for each interval that is not NN.

    Steps are taken only between NN intervals that share a beat.
    """
    known = ~np.isnan(nn_ms)
    intervals = nn_ms[known]
    if len(intervals) < _LEAST_INTERVALS or intervals.sum() < 1000 * np.clip(row_s / 2, *_LEAST_S):
        return {}
    figures = {"mean_nn_ms": intervals.mean(), "sdnn_ms": intervals.std(ddof=1)}
    pairs = np.flatnonzero(known[:-1] & known[1:])
    if len(pairs) >= _LEAST_INTERVALS - 1:
        first, second = nn_ms[pairs], nn_ms[pairs + 1]
        steps = second - first
        figures |= {
            "rmssd_ms": np.sqrt(np.mean(steps**2)),
            "pnn50": 100 * np.mean(np.abs(steps) > 50 + 1e-6),  # whole ms can be just 50 apart
            "sd1_ms": steps.std(ddof=1) / np.sqrt(2),
            "sd2_ms": (first + second).std(ddof=1) / np.sqrt(2),
        }
    return figures


def sdann(segments: Sequence[Series]) -> float:
    """From the NN intervals of each five minutes; those less than half covered are left out."""
    means = [each.mean() for each in segments if each.sum() >= 1000 * _LEAST_MEAN_S]
    return float(np.std(means, ddof=1)) if len(means) >= _LEAST_MEANS else np.nan
