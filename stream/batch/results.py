"""One recording, streamed through the classifier into `NAME.csv` and `NAME.bst`."""

import hashlib
import heapq
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from stream.batch.settings import Settings
from stream.errors import InputError
from stream.events import Beat
from stream.io.annotations import AAMI_CLASS, has_note, read_annotations, write_annotations
from stream.io.atomic import atomic_path, refuse_overwrite
from stream.io.beat_table import HEADING, format_beats, is_beat_table
from stream.io.plausibility import check_heart_rate
from stream.io.recording import Recording
from stream.report.rhythm import RhythmEvent, RhythmTracker
from stream.report.rhythm_marks import rhythm_marks
from stream.scoring.ec57 import CLASSES

if TYPE_CHECKING:
    from stream.beatstream import BeatStream

__all__ = ["ANNOTATOR", "Results"]

ANNOTATOR = "bst"
_FORMAT_VERSION = 1
_INTERVALS_CHECKED = 1000


class Results:
    """The two output files of one recording."""

    def __init__(self, recording: Recording, settings: Settings, out: Path, name: str) -> None:
        self._recording, self._settings = recording, settings
        self.annotations, self.table = out / f"{name}.{ANNOTATOR}", out / f"{name}.csv"
        inputs = settings.files_of(recording) + ([Path(settings.model)] if settings.model else [])
        for output in (self.table, self.annotations):
            refuse_overwrite(output, inputs)
        if self.table.is_file() and not is_beat_table(self.table):
            raise InputError(
                f"{self.table} is not an earlier result and would be overwritten; "
                "move it or choose another --out"
            )
        self._note = f"beatstream {_FORMAT_VERSION} {_fingerprint(inputs, settings)}"

    def are_current(self) -> bool:
        """Whether both exist and were made by this version from the same input and settings."""
        there = self.table.is_file() and has_note(self.annotations, self._note)
        return there and not self._recording.live

    def count(self) -> dict[str, int]:
        return _by_class(read_annotations(self.annotations).symbol)

    def write(self) -> dict[str, int]:
        """Classify, and return the beats by class. The .bst lands last, to vouch for both."""
        from stream.beatstream import BeatStream

        recording, settings = self._recording, self._settings
        stream = BeatStream(
            fs=recording.fs,
            leads=len(recording.lead_names),
            model=settings.taught(settings.load_model(), recording),
            reject_cost=settings.reject_cost,
        )
        # Rhythm is known only after its beats, so those wait here, at nine bytes each.
        samples, symbols = array("q"), bytearray()
        events: list[RhythmEvent] = []
        intervals: list[float] = []
        with atomic_path(self.table) as partial, partial.open("w", newline="") as table:
            table.write(HEADING)
            for beats, ended in _classify(recording, stream):
                table.write(format_beats(beats, recording.fs))
                samples.extend(beat.sample for beat in beats)
                symbols.extend(ord(beat.symbol) for beat in beats)
                intervals += [beat.rr for beat in beats[: _INTERVALS_CHECKED - len(intervals)]]
                events += ended
        if recording.fs_given:
            check_heart_rate(recording.name, recording.fs, intervals)
        text = symbols.decode()
        rows = heapq.merge(
            rhythm_marks(events), zip(samples, text, strict=True), key=lambda row: row[0]
        )
        write_annotations(self.annotations, rows, recording.fs, self._note)
        return _by_class(text)


def _classify(
    recording: Recording, stream: "BeatStream"
) -> Iterator[tuple[list[Beat], list[RhythmEvent]]]:
    """Block by block, the final beats and the rhythm events that have ended."""
    tracker, frames = RhythmTracker(recording.fs), 0
    for block in recording.blocks():
        frames += len(block)
        beats = [beat for beat in stream.push(block) if beat.final]
        yield beats, tracker.push(beats, stream.notices())
    if not frames:
        raise InputError("it holds no samples; record or export it again")
    beats = [beat for beat in stream.flush() if beat.final]
    yield beats, tracker.push(beats, stream.notices()) + tracker.flush(frames)


def _fingerprint(inputs: Iterable[Path], settings: Settings) -> str:
    states = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in inputs]
    choices = {**vars(settings), "model": None}  # the model counts as a file, however it is named
    return hashlib.sha256(ascii((version("beatstream"), states, choices)).encode()).hexdigest()[:24]


def _by_class(symbols: Iterable[str]) -> dict[str, int]:
    counts = Counter(map(AAMI_CLASS.get, symbols))
    return {label: counts[label] for label in CLASSES}
