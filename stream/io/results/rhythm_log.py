"""The episodes of a whole recording, packed: ten days can hold a quarter of a million."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from stream.episodes import EndedEpisode
from stream.io.results.rhythm_marks import rhythm_marks

__all__ = ["RhythmLog"]

_EVENT = np.dtype([("kind", "u1"), ("start", "i8"), ("end", "i8"), ("beats", "i4"), ("rate", "f8")])
_WINDOW = 1 << 22  # samples whose events are unpacked together


class RhythmLog:
    def __init__(self) -> None:
        self.samples_in: Counter[str] = Counter()
        """By kind."""
        self._packed = bytearray()

    def extend(self, events: Iterable[EndedEpisode]) -> None:
        rows = []
        for event in events:
            self.samples_in[event.kind] += event.end - event.start
            rows.append((list(self.samples_in).index(event.kind), *event[1:]))
        if rows:
            self._packed += np.array(rows, dtype=_EVENT).tobytes()  # a rate of None becomes NaN

    def marks(self) -> Iterator[tuple]:
        """What `rhythm_marks` gives for all the events."""
        if not self._packed:
            return
        events, kinds = np.frombuffer(self._packed, dtype=_EVENT), list(self.samples_in)
        for first in range(0, int(events["end"].max(initial=0)) + 2, _WINDOW):
            # Whether the rhythm changes at `first` depends on the sample before it too.
            near = events[(events["start"] < first + _WINDOW) & (events["end"] >= first - 1)]
            marks = rhythm_marks(
                EndedEpisode(kinds[kind], start, end, beats, None if math.isnan(rate) else rate)
                for kind, start, end, beats, rate in near.tolist()
            )
            yield from (mark for mark in marks if first <= mark.sample < first + _WINDOW)
