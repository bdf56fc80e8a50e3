"""One recording, streamed through the classifier into `NAME.csv` and `NAME.bst`."""

import hashlib
import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

from stream.batch.rhythm_log import RhythmLog
from stream.batch.settings import Settings
from stream.episodes import EndedEpisode, ended
from stream.errors import InputError
from stream.events import Beat
from stream.io.annotations import AAMI_CLASS, has_note, write_annotations
from stream.io.plausibility import check_findings, check_heart_rate
from stream.io.recording import Recording
from stream.io.results.atomic import atomic_path, refuse_overwrite
from stream.io.results.beat_table import HEADING, format_beats, is_beat_table, read_marks
from stream.io.warning import warn
from stream.scoring.ec57 import CLASSES

if TYPE_CHECKING:
    from stream.beatstream import BeatStream

__all__ = ["ANNOTATOR", "Results"]

ANNOTATOR = "bst"
_NOTE = "beatstream 1"  # with the version of the two files' format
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
        self._origin = f"{_NOTE} {_digest([file.resolve() for file in recording.files[:1]])}"
        self._note = f"{self._origin} {_fingerprint(inputs, settings)}"

    def are_current(self) -> bool:
        """Whether both exist and were made by this version and model, from the same input and
        settings."""
        there = self.table.is_file() and has_note(self.annotations, self._note)
        return there and not self._recording.live

    def count(self) -> dict[str, int]:
        """The beats by class."""
        counts = Counter(AAMI_CLASS.get(symbol) for _, symbol in read_marks(self.table))
        return {label: counts[label] for label in CLASSES}

    def write(self, stream: "BeatStream | None" = None) -> dict[str, int]:
        """Classify, by `stream` if given, and count. The .bst lands last, to vouch for both."""
        recording = self._recording
        if has_note(self.annotations, _NOTE) and not has_note(self.annotations, self._origin):
            warn(f"replacing {self.annotations}, which was made from another file of this name")
        rhythm = RhythmLog()
        intervals: list[float] = []
        length = 0
        with atomic_path(self.table) as partial, partial.open("w", newline="") as table:
            table.write(HEADING)
            stream = stream or self._settings.stream(recording)
            for frames, beats, episodes in _classify(recording, stream):
                length += frames
                table.write(format_beats(beats, recording.fs))
                rhythm.extend(episodes)
                intervals += [beat.rr for beat in beats[: _INTERVALS_CHECKED - len(intervals)]]
        if recording.torn_lines or recording.stalls:
            warn(f"{recording.name}: torn lines {recording.torn_lines}, stalls {recording.stalls}")
        if recording.fs_given:
            check_heart_rate(recording.name, recording.fs, intervals)
        # A rhythm is known only after its beats. They wait in the table, not in memory.
        rows = heapq.merge(rhythm.marks(), read_marks(self.table), key=itemgetter(0))
        write_annotations(self.annotations, rows, recording.fs, self._note)
        counts = self.count()
        check_findings(
            recording.name,
            length / recording.fs,
            sum(counts.values()),
            unusable_s=rhythm.samples_in["unusable"] / recording.fs,
            fibrillation_s=rhythm.samples_in["vf"] / recording.fs,
            fs_given=recording.fs_given,
        )
        return counts


def _classify(
    recording: Recording, stream: "BeatStream"
) -> Iterator[tuple[int, list[Beat], list[EndedEpisode]]]:
    """Block by block: its frames, the final beats and the episodes that have ended."""
    empty = True
    for block in recording.blocks():
        empty &= not len(block)
        beats = [beat for beat in stream.push(block) if beat.final]
        stream.notices()  # the episodes say the same; unread, they would pile up
        yield len(block), beats, ended(stream.episodes())
    if empty:
        raise InputError("it holds no samples; record or export it again")
    beats = [beat for beat in stream.flush() if beat.final]
    yield 0, beats, ended(stream.episodes())


def _fingerprint(inputs: Iterable[Path], settings: Settings) -> str:
    states = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in inputs]
    choices = {**vars(settings), "model": None}  # the model counts as a file, however it is named
    model = settings.load_model()  # a shipped one can change with no file of the user's changing
    weights = hashlib.sha256(model.parts.tobytes() + model.parameters.tobytes()).hexdigest()
    return _digest((version("beatstream"), states, choices, weights))


def _digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]
