"""The rhythm events of a whole recording, packed: ten days can hold a quarter of a million."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from stream.report.episodes import TITLES, RhythmEvent
from stream.report.rhythm_marks import rhythm_marks

__all__ = ["RhythmLog"]

_KINDS = list(TITLES)
_EVENT = np.dtype([("kind", "u1"), ("start", "i8"), ("end", "i8"), ("beats", "i4"), ("rate", "f8")])
_WINDOW = 1 << 22  # samples whose events are unpacked together


class RhythmLog:
    def __init__(self) -> None:
        self._packed = bytearray()

    def extend(self, events: Iterable[RhythmEvent]) -> None:
        rows = [(_KINDS.index(kind), *rest) for kind, *rest in events]
        self._packed += np.array(rows, dtype=_EVENT).tobytes()  # a rate of None becomes NaN

    def marks(self) -> Iterator[tuple]:
        """What `rhythm_marks` gives for all the events."""
        events = np.frombuffer(self._packed, dtype=_EVENT)
        for first in range(0, int(events["end"].max(initial=0)) + 2, _WINDOW):
            # Whether the rhythm changes at `first` depends on the sample before it too.
            near = events[(events["start"] < first + _WINDOW) & (events["end"] >= first - 1)]
            marks = rhythm_marks(
                RhythmEvent(_KINDS[kind], start, end, beats, None if math.isnan(rate) else rate)
                for kind, start, end, beats, rate in near.tolist()
            )
            yield from (mark for mark in marks if first <= mark.sample < first + _WINDOW)
