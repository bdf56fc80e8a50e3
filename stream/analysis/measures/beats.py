"""What the measures are made from: labelled beats, and the stretches that they lie in."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from stream.scoring.spans import Spans

__all__ = ["BeatSeries", "Mask", "Series"]

Mask = NDArray[np.bool_]
Series = NDArray[np.float64]


def _nowhere() -> Spans:
    return np.empty((0, 2), np.int64)


@dataclass(frozen=True, eq=False)
class BeatSeries:
    """The columns have a row for each beat, in the order of time."""

    fs: float
    length: int
    sample: NDArray[np.int64]
    label: NDArray[np.str_]
    confidence: Series
    rr: Series
    """Seconds since the beat before; NaN for the first, and after a gap or unusable signal."""
    confirmed: Mask
    """Whether a person's edit, or an annotation file with more than N, gave the label."""
    af: Spans = field(default_factory=_nowhere)
    vf: Spans = field(default_factory=_nowhere)
    unusable: Spans = field(default_factory=_nowhere)
    classified: bool = True
    """False for bare times, where every beat is N for want of a label and AF is unknown."""
