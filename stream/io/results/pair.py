"""`NAME.csv` and `NAME.bst`, which are written together and belong together."""

import hashlib
import heapq
import struct
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from operator import itemgetter
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from stream.episodes import EndedEpisode
from stream.errors import InputError
from stream.events import Beat
from stream.io.annotations import AAMI_CLASS, dump_annotations, read_notes
from stream.io.results.atomic import atomic_path, refuse_overwrite
from stream.io.results.beat_table import format_beats, heading, is_beat_table, symbols_in
from stream.io.results.rhythm_log import RhythmLog
from stream.io.results.stamp import ANNOTATOR, DIGITS, Stamp, origin_of
from stream.io.warning import warn

__all__ = ["Corrections", "ResultPair", "Tally"]

_CORRECTED = "corrected by a person: "
_HINDSIGHT = "labelled with hindsight"
_MARK = struct.Struct("<qc")  # a beat's sample and symbol
_BATCH = 1 << 15  # beats in memory at once

Parts = Iterable[tuple[Sequence[Beat], Iterable[EndedEpisode]]]


class Corrections(NamedTuple):
    """What a person changed."""

    summary: str
    """Such as `12 beats relabelled, 1 removed`."""
    samples: Container[int]
    """Of the beats that were relabelled or added."""


class Tally(NamedTuple):
    beats: dict[str, int]
    """By class."""
    samples_in: Counter[str]
    """By kind of episode."""


class ResultPair:
    """The results in `folder` for the recording made of `files`.

    Raises InputError if they would overwrite one of those or of `other_inputs`, or a CSV that is
    not an earlier result.
    """

    def __init__(
        self, folder: Path, name: str, files: Sequence[Path], other_inputs: Iterable[Path] = ()
    ) -> None:
        self.annotations, self.table = folder / f"{name}.{ANNOTATOR}", folder / f"{name}.csv"
        inputs = [*files, *other_inputs]
        for output in (self.table, self.annotations):
            refuse_overwrite(output, inputs)
        if self.table.is_file() and self.table.stat().st_size and not is_beat_table(self.table):
            raise InputError(
                f"{self.table} is not an earlier result and would be overwritten; "
                "move it or choose another --out"
            )
        self._origin = origin_of(files)
        self._notes = read_notes(self.annotations)

    def is_corrected(self) -> bool:
        """Whether what was there holds a person's corrections."""
        return any(note.startswith(_CORRECTED) for note in self._notes)

    def count_if_current(self, fingerprint: str) -> dict[str, int] | None:
        """The beats by class, if both files are there as one `write` with this fingerprint left
        them."""
        stamp = Stamp.among(self._notes)
        if not stamp or stamp[:2] != (self._origin, fingerprint) or not self.table.is_file():
            return None
        with self.table.open("rb") as table:
            if hashlib.file_digest(table, "sha256").hexdigest()[:DIGITS] != stamp.table:
                return None
            table.seek(0)
            table.readline()
            return _by_class(Counter(symbols_in(table)))

    def write(
        self,
        parts: Parts,
        fs: float,
        *,
        fingerprint: str | None = None,
        hindsight: bool = False,
        corrections: Corrections | None = None,
    ) -> Tally:
        """Write final beats, in order, and episodes, which come in any number of parts.

        Neither file is replaced until both are complete. A `fingerprint` names all that the result
        was made from, if it can be made again.
        """
        earlier = Stamp.among(self._notes)
        if earlier and earlier.origin != self._origin:
            warn(f"replacing {self.annotations}, which was made from another file of this name")
        rhythm, symbols = RhythmLog(), Counter[str]()
        care = {"durable": not fingerprint, "expendable": bool(fingerprint)}
        with (
            atomic_path(self.annotations, **care) as new_annotations,
            atomic_path(self.table, **care) as new_table,
            # A rhythm is known only after its beats, so they wait here.
            SpooledTemporaryFile(_MARK.size * _BATCH) as marks,
        ):
            with new_table.open("wb") as table:
                table.write(text := heading(corrections is not None).encode())
                checksum = hashlib.sha256(text)
                for beats in _batches(parts, rhythm):
                    text = format_beats(beats, fs, corrections and corrections.samples).encode()
                    table.write(text)
                    checksum.update(text)
                    marks.write(b"".join(_MARK.pack(b.sample, b.symbol.encode()) for b in beats))
                    symbols.update(beat.symbol for beat in beats)
            sums = self._origin, fingerprint or "0" * DIGITS, checksum.hexdigest()[:DIGITS]
            notes = [Stamp(*sums).note]
            notes += [_HINDSIGHT] if hindsight else []
            notes += [_CORRECTED + corrections.summary] if corrections else []
            rows = heapq.merge(rhythm.marks(), _unpacked(marks), key=itemgetter(0))
            with new_annotations.open("wb") as annotations:
                dump_annotations(annotations, rows, fs, notes)
        return Tally(_by_class(symbols), rhythm.samples_in)


def _batches(parts: Parts, rhythm: RhythmLog) -> Iterator[Sequence[Beat]]:
    """A week's beats may come as one lazy sequence."""
    for beats, episodes in parts:
        rhythm.extend(episodes)
        yield from (beats[at : at + _BATCH] for at in range(0, len(beats), _BATCH))


def _unpacked(marks: IO[bytes]) -> Iterator[tuple[int, str]]:
    marks.seek(0)
    while packed := marks.read(_MARK.size * _BATCH):
        yield from ((sample, symbol.decode()) for sample, symbol in _MARK.iter_unpack(packed))


def _by_class(symbols: Counter[str]) -> dict[str, int]:
    counts = dict.fromkeys(AAMI_CLASS.values(), 0)
    for symbol, count in symbols.items():
        counts[AAMI_CLASS[symbol]] += count
    return counts
