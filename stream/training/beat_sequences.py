"""A record's beats as intervals, classes and rhythm, from its annotations alone."""

from dataclasses import dataclass

import numpy as np

from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.structs import Array
from stream.errors import InputError
from stream.io.annotations import AAMI_CLASS, find_annotations
from stream.io.bulk_annotations import read_marks
from stream.io.sources import find_on_disk

from .corpus import database

BEAT_ANNOTATORS = ("qrs", "ecg", "atr")
"""afdb has its beats in the first, nsr2db and chf2db in the second, the rest in the third."""
IN_SINUS_RHYTHM = ("nsr2db", "chf2db", "nsrdb")
"""Databases that mark no rhythm because they hold no AF."""


@dataclass(frozen=True)
class BeatSequence:
    """An entry a beat."""

    intervals: Array
    """Seconds since the beat before; for the first, since the start."""
    classes: Array
    """Indices into LABELS."""
    af: Array
    rhythm_known: bool = True
    """If not, the record may hold AF that `af` does not show."""

    def __len__(self) -> int:
        return len(self.intervals)

    def __getitem__(self, part: slice) -> "BeatSequence":
        columns = self.intervals[part], self.classes[part], self.af[part]
        return BeatSequence(*columns, self.rhythm_known)

    @property
    def times(self) -> Array:
        return np.cumsum(self.intervals)


def load_sequence(spec: str) -> BeatSequence:
    """Where rhythms are marked, from the first mark on: before it, AF may go unnamed for hours."""
    header = find_on_disk(spec)
    found = (find_annotations(header, name) for name in BEAT_ANNOTATORS) if header else ()
    files = [file for file in found if file]
    if not (header and files):
        raise InputError(f"{spec} has no header with annotations beside it; check the data folder")
    lines = (line.split() for line in header.read_text("latin-1").splitlines())
    fs = float(next(line for line in lines if line and line[0][0] != "#")[2].partition("/")[0])
    samples, symbols, rhythms = read_marks(files[0])
    if len(files) > 1:
        rhythms = read_marks(files[-1])[2]
    classes = np.full(len(samples), -1)
    for symbol, name in AAMI_CLASS.items():
        classes[symbols == symbol] = LABELS.index(name)
    marked = bool(rhythms) and database(spec) != "incartdb"  # which marks only some of its AF
    kept = (classes >= 0) & (samples >= (min(rhythms) if marked else 0))
    samples, classes = samples[kept], classes[kept]
    known = marked or database(spec) in IN_SINUS_RHYTHM
    in_af = np.array([False, *(name == b"(AFIB" for name in rhythms.values())])
    af = in_af[np.searchsorted(list(rhythms), samples, side="right")]
    return BeatSequence(np.diff(samples, prepend=0) / fs, classes.astype(np.int8), af, known)
