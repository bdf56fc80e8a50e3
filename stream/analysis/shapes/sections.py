"""A recording's beats some thousands at a time, so that their waves need little memory."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stream.analysis.findings import BeatRows
from stream.analysis.shapes.comparison import Comparison, compare
from stream.analysis.shapes.timing import Timing, time_beats
from stream.analysis.shapes.waves import cut_waves
from stream.io.recording import Recording

__all__ = ["Section", "sections"]

_MOST_BEATS = 3000
_MARGIN = 32


class Section(NamedTuple):
    rows: slice
    """The beats that it describes: its own, and some on either side as their context."""
    own: slice
    """Among those."""
    timing: Timing
    shapes: Comparison


def sections(recording: Recording, beats: BeatRows) -> Iterator[Section]:
    edges = np.linspace(0, len(beats), -(-len(beats) // _MOST_BEATS) + 1).astype(int).tolist()
    for start, stop in pairwise(edges):
        rows = slice(max(start - _MARGIN, 0), min(stop + _MARGIN, len(beats)))
        timing = time_beats(beats[rows])
        shapes = compare(cut_waves(recording, beats["sample"][rows]), beats[rows], timing)
        yield Section(rows, slice(start - rows.start, stop - rows.start), timing, shapes)
