"""Compares final labels with reference annotations: beat by beat as they come, then by EC57."""

import math
import sys
from array import array
from bisect import bisect_right
from collections.abc import Iterable

from stream.episodes import EndedEpisode
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.io.results.rhythm_marks import rhythm_marks
from stream.scoring.ec57 import START_S, WINDOW_S, Score, compare
from stream.scoring.spans import bracketed_spans

__all__ = ["NO_BEAT", "RunningComparison"]

NO_BEAT = "O"


class RunningComparison:
    """Beat by beat it cannot look ahead, so it may pair crowded beats otherwise than `score`."""

    def __init__(self, reference: Annotations, fs: float) -> None:
        self.disagreements = 0
        self._reference, self._fs = reference, fs
        self._window = round(WINDOW_S * fs)
        self._beats = [
            (m.sample, AAMI_CLASS[m.symbol]) for m in reference if m.symbol in AAMI_CLASS
        ]
        self._flutter_edges = bracketed_spans(reference, sys.maxsize).ravel().tolist()
        self._next = 0
        self._samples, self._labels = array("q"), bytearray()

    @classmethod
    def of(cls, reference: Annotations | None, fs: float) -> "RunningComparison | None":
        """None unless the reference marks beats."""
        return cls(reference, fs) if reference and not reference.only_rhythms else None

    def missed_before(self, sample: int) -> list[tuple[int, str]]:
        """The reference beats that no beat at `sample` or later can match any more."""
        first = self._next
        while self._lateness(sample) > self._window:
            self._next += 1
        self.disagreements += self._next - first
        return self._beats[first : self._next]

    def reference_class(self, sample: int, label: str) -> str | None:
        """After `missed_before`: the reference's class here, NO_BEAT, or None in flutter."""
        self._samples.append(sample)
        self._labels += label.encode()
        if abs(self._lateness(sample)) <= self._window:
            truth = self._beats[self._next][1]
            self._next += 1
        elif bisect_right(self._flutter_edges, sample) % 2:
            return None
        else:
            truth = NO_BEAT
        self.disagreements += truth != label
        return truth

    def score(self, episodes: Iterable[EndedEpisode], length: int) -> tuple[Score, float]:
        """The score so far, and the second it starts at: minute 5, or 0 for less signal."""
        start_s = START_S if length > START_S * self._fs else 0.0
        beats = zip(self._samples, self._labels.decode(), strict=True)
        test = Annotations.of([*rhythm_marks(episodes), *beats])
        return compare(self._reference, test, self._fs, length - 1, start_s), start_s

    def _lateness(self, sample: int) -> float:
        return sample - self._beats[self._next][0] if self._next < len(self._beats) else -math.inf
