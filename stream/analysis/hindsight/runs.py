"""Tachycardias that switch on and off, which the sinus node does not do."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stream.analysis.findings import BeatRows
from stream.scoring.spans import Spans, covered

__all__ = ["label_runs"]

_SLOWEST_S = 0.6
_EVEN = 0.12  # of the median of the nearest 7 intervals
_LEAST_BEATS, _LONGEST_HOLE = 8, 4
_FILLED = 0.9  # deep sinus arrhythmia over 100 a minute leaves more holes
_EDGE_BEATS, _ABRUPT = 4, 1.35  # the ratio of the mean intervals on the two sides of an edge
_CLEAR_OF_AF_S = 10
_TYPICAL = 2.5  # times the median distance from the middle of the run
_OVERRULED = 0.7


def label_runs(beats: BeatRows, qrs: NDArray[np.floating], afib: Spans, fs: float) -> None:
    """Give the beats with a run's typical QRS one label: V if most of them have it, or else S."""
    for run in _find_runs(beats, afib, fs):
        rows, points = beats[run], qrs[run].astype(np.float32)
        distances = np.linalg.norm(points - np.median(points, axis=0), axis=1)
        typical = distances < _TYPICAL * np.median(distances)
        label = "V" if np.mean(rows["label"] == "V") > 0.5 else "S"
        changed = typical & (rows["label"] != label)
        rows["label"][changed], rows["confidence"][changed] = label, _OVERRULED


def _find_runs(beats: BeatRows, afib: Spans, fs: float) -> Iterator[slice]:
    """Even runs over 100 a minute, begun and ended abruptly; or so at one end, if the other is
    the recording's. One beside AF is likelier flutter with an even block, and is left out."""
    rr = np.where(beats["rr"] > 0, beats["rr"], np.nan)
    if len(rr) < _LEAST_BEATS + _EDGE_BEATS:
        return
    usual = np.sort(sliding_window_view(np.pad(rr, 3, "reflect"), 7))[:, 3]
    even = np.flatnonzero((usual < _SLOWEST_S) & (abs(rr / usual - 1) < _EVEN))
    # A leap in rate parts two runs, or the sinus tachycardia after a VT would share its edge.
    leaps = abs(np.diff(np.log(usual[even]))) > np.log(_ABRUPT)
    for run in np.split(even, np.flatnonzero(leaps | (np.diff(even) > _LONGEST_HOLE + 1)) + 1):
        if len(run) < _LEAST_BEATS or len(run) < _FILLED * (run[-1] - run[0]):
            continue
        first, stop = int(run[0]), int(run[-1]) + 1
        before, after = rr[max(first - _EDGE_BEATS, 1) : first], rr[stop : stop + _EDGE_BEATS]
        # With one edge alone to go by, a few dropped beats must not pass for it.
        typical = np.mean if min(len(before), len(after)) > 1 else np.min
        edges = [
            typical(outside) > _ABRUPT * max(rr[within].mean(), np.median(rr[run]))
            for outside, within in ((before, run[:_EDGE_BEATS]), (after, run[-_EDGE_BEATS:]))
            if len(outside) > 1
        ]
        near = beats["sample"][[first, stop - 1]] + np.array([-1, 1]) * round(_CLEAR_OF_AF_S * fs)
        if edges and all(edges) and not covered(near[None], afib)[0]:
            yield slice(first, stop)
