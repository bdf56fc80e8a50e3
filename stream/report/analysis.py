"""A whole recording's final labels and episodes, as the report reads them."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stream.beatstream import BeatStream
from stream.episodes import EndedEpisode, ended
from stream.events import Beat
from stream.io.recording import Recording
from stream.scoring.spans import Spans, merge

__all__ = ["Analysis", "analyse"]


@dataclass(frozen=True, eq=False)
class Analysis:
    fs: float
    length: int
    sample: NDArray[np.int64]
    label: NDArray[np.str_]
    confidence: NDArray[np.float64]
    rr: NDArray[np.float64]
    """Seconds since the beat before; NaN for the first, and after a gap or unusable signal."""
    events: list[EndedEpisode]

    @property
    def seconds(self) -> float:
        return self.length / self.fs

    def of_kind(self, kind: str) -> list[EndedEpisode]:
        return [event for event in self.events if event.kind == kind]

    def spans_of(self, kind: str) -> Spans:
        return merge((event.start, event.end) for event in self.of_kind(kind))

    def seconds_in(self, kind: str, start: float = 0, stop: float = np.inf) -> float:
        """The time that events of a kind cover between two samples."""
        spans = (min(event.end, stop) - max(event.start, start) for event in self.of_kind(kind))
        return sum(span for span in spans if span > 0) / self.fs


def analyse(
    recording: Recording, stream: BeatStream, advance: Callable[[int], None] = lambda frames: None
) -> Analysis:
    """Run `stream` over `recording`, telling `advance` the size of each block done."""
    length = 0

    def outputs() -> Iterator[list[Beat]]:
        nonlocal length
        for block in recording.blocks():
            length += len(block)
            yield stream.push(block)
            advance(len(block))
        yield stream.flush()

    events = []
    columns, labels = array("d"), []
    for beats in outputs():
        events += ended(stream.episodes())
        for beat in beats:
            if beat.final:
                columns.extend((beat.sample, beat.confidence, beat.rr))
                labels.append(beat.label)
    sample, confidence, rr = np.array(columns).reshape(-1, 3).T
    return Analysis(
        recording.fs,
        length,
        sample.astype(np.int64),
        np.array(labels, dtype="U1"),
        confidence,
        np.where(rr > 0, np.diff(sample, prepend=np.nan) / recording.fs, np.nan),
        sorted(events, key=lambda event: event.start),
    )
