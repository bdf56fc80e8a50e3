"""What is known of a recording: its beats, and the stretches that beats do not define."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.fixed import RATE
from stream.scoring.spans import Spans, merge

__all__ = [
    "BEAT",
    "DOUBTFUL",
    "NOWHERE",
    "SAME_BEAT_S",
    "BeatRows",
    "Findings",
    "Progress",
    "inside",
    "label_indices",
    "nearest",
    "new_beats",
    "union",
]

BEAT = np.dtype(
    [
        ("sample", "i8"),
        ("frame", "i8"),  # the same moment on the core's clock, which episodes are timed by
        ("emitted_at", "i8"),
        ("confidence", "f8"),
        ("rr", "f8"),  # as in `Beat`
        ("label", "U1"),
        ("symbol", "U1"),
        ("heeded", "U1"),  # the label that episodes follow; empty for a beat that they never saw
        ("doubt", "f4"),  # the chance that the label is wrong
        ("oddness", "f4"),  # distance from the middle of its group
        ("shift", "i4"),  # samples from the mark to where it lines up with its like
        ("origin", "i4"),  # its row before any edit; -1 if a person added it
        ("group", "i4"),
        ("edited", "?"),  # a person gave or confirmed the label
        ("removed", "?"),
    ],
    align=True,
)
BeatRows = NDArray[np.void]
"""Of BEAT, in the order of time."""
Progress = Callable[[str, float], None]
"""Told the stage in words, and the share of all the work that is done."""

SAME_BEAT_S = 0.15
"""Two marks this close are of one beat, as in EC57."""
DOUBTFUL = 0.25
"""The chance of being wrong from which a label counts as doubtful."""
NOWHERE: Spans = merge(())
_LABEL_INDEX = np.array([max(LABELS.find(chr(code)), 0) for code in range(128)], np.int64)


@dataclass(frozen=True, eq=False)
class Findings:
    fs: float
    length: int
    beats: BeatRows
    afib: Spans = field(default_factory=lambda: NOWHERE)
    vf: Spans = field(default_factory=lambda: NOWHERE)
    unusable: Spans = field(default_factory=lambda: NOWHERE)
    blind: Spans = field(default_factory=lambda: NOWHERE)
    """Where a beat may have passed unseen, so that a silence is no pause and no interval."""


def new_beats(samples: ArrayLike, labels: ArrayLike, fs: float) -> BeatRows:
    """Certain beats, with the intervals between their marks."""
    samples = np.asarray(samples, np.int64)
    rows = np.zeros(len(samples), BEAT)
    rows["sample"] = rows["emitted_at"] = samples
    rows["frame"] = np.rint(samples * (RATE / fs))
    rows["label"] = rows["symbol"] = rows["heeded"] = labels
    rows["confidence"] = 1
    rows["rr"][1:] = np.diff(samples) / fs
    rows["origin"] = np.arange(len(rows))
    return rows


def label_indices(labels: NDArray[np.str_]) -> NDArray[np.int64]:
    """Their places in LABELS."""
    return _LABEL_INDEX[np.ascontiguousarray(labels).view(np.uint32)]


def union(*spans: ArrayLike) -> Spans:
    return merge(np.concatenate([np.reshape(each, (-1, 2)) for each in spans]))


def inside(samples: NDArray[np.int64], spans: Spans) -> NDArray[np.bool_]:
    """Both ends of a span count as within it."""
    begun = np.searchsorted(spans[:, 0], samples, side="right")
    return begun > np.searchsorted(spans[:, 1], samples, side="left")


def nearest(marks: NDArray[np.int64], samples: NDArray, reach: float) -> NDArray[np.intp]:
    """For each sample, the index of the nearest of the sorted `marks`; -1 if out of `reach`."""
    if not len(marks):
        return np.full(len(samples), -1)
    after = np.minimum(np.searchsorted(marks, samples), len(marks) - 1)
    before = np.maximum(after - 1, 0)
    index = np.where(abs(marks[before] - samples) < abs(marks[after] - samples), before, after)
    return np.where(abs(marks[index] - samples) <= reach, index, -1)
