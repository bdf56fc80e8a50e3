"""The whole recording in a fixed number of columns, however long it is."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stream.review.state import State
from stream.scoring.spans import covered, merge

__all__ = ["overview"]

_COLUMNS, _RATE_COLUMNS = 1000, 500
_BEATS_A_RATE = 2  # at least, on average
_LANES = (
    ("VF", "V", ("vf",)),
    ("V runs", "V", ("v-run", "v-couplet")),
    ("S runs", "S", ("s-run",)),
    ("AF", "S", ("afib",)),
    ("Pauses", "Q", ("pause",)),
    (
        "Other rhythms",
        "quiet",
        ("bigeminy", "trigeminy", "irregular", "tachycardia", "bradycardia"),
    ),
    ("Unusable", "quiet", ("unusable",)),
)


def overview(state: State) -> dict[str, Any]:
    """Heart rate, and a lane for V, for S and for each family of episodes that occurs."""
    edges = np.linspace(0, state.analysis.length, _COLUMNS + 1)
    columns = np.column_stack([edges[:-1], np.ceil(edges[1:])]).astype(np.int64)
    lanes = [
        _lane(f"{label} beats", label, np.diff(state.targets[label].searchsorted(edges)))
        for label in "VS"
    ]
    for title, ink, kinds in _LANES:
        if len(spans := state.spans(*kinds)):
            lanes.append(_lane(title, ink, covered(columns, merge(spans))))
    return {"rate": _rates(state), "lanes": lanes}


def _lane(title: str, ink: str, amounts: NDArray[np.integer]) -> dict[str, Any]:
    shares = np.ceil(100 * amounts / max(1, amounts.max())) / 100
    return {"title": title, "ink": ink, "shares": shares.tolist()}


def _rates(state: State) -> dict[str, list[float | None]]:
    """Each column's mean, and the rates of its longest and its shortest interval."""
    analysis = state.analysis
    known = analysis.rr > 0
    rr = analysis.rr[known]
    count = int(np.clip(len(rr) // _BEATS_A_RATE, 1, _RATE_COLUMNS))
    firsts = analysis.sample[known].searchsorted(np.linspace(0, analysis.length, count + 1))
    sizes, intervals = np.diff(firsts), np.full((3, count), np.nan)
    if len(rr):
        firsts, filled = firsts[:-1][sizes > 0], sizes > 0
        intervals[0, filled] = np.maximum.reduceat(rr, firsts)
        intervals[1, filled] = np.add.reduceat(rr, firsts) / sizes[filled]
        intervals[2, filled] = np.minimum.reduceat(rr, firsts)
    rates = np.round(60 / intervals, 1).tolist()
    return {
        name: [rate if rate > 0 else None for rate in row]
        for name, row in zip(("low", "mean", "high"), rates, strict=True)
    }
