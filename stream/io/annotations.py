"""WFDB annotation files, in the MIT format.

Read and written here because wfdb's writer refuses an empty list and needs every row in memory.
The tests hold both directions equal to wfdb's.
"""

import os
import re
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.errors import InputError
from stream.io.physionet import fetch_annotations
from stream.io.results.atomic import atomic_path
from stream.io.results.stamp import ANNOTATOR, Stamp, origin_of
from stream.io.warning import warn

__all__ = [
    "AAMI_CLASS",
    "Annotation",
    "Annotations",
    "dump_annotations",
    "expected_annotations",
    "find_annotations",
    "preferring_annotations",
    "read_annotations",
    "read_notes",
    "write_annotations",
]

AAMI_CLASS = {
    symbol: label
    for label, symbols in {"N": "NLRB", "S": "AaJSejn", "V": "VEr", "F": "F", "Q": "Q/f?"}.items()
    for symbol in symbols
}
"""The class of each WFDB beat symbol. Any other symbol is not a beat."""

# A word is a 6-bit code over a 10-bit value. Codes below _SKIP index _SYMBOLS (a space where
# WFDB defines none), and their value is the time since the previous annotation.
_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'.ljust(59)
_CODES = {symbol: code for code, symbol in enumerate(_SYMBOLS) if symbol != " "}
_SKIP, _SUBTYPE, _AUX = 59, 61, 63
_VALUE_BITS = 10
_MAX_VALUE = (1 << _VALUE_BITS) - 1
_MAX_SKIP = (1 << 31) - 1
_MAX_AUX_BYTES = 255
_NOTES_BYTES = 2048
_UNREADABLE = 0x30  # the bits of a `~` annotation's subtype that say so of signals 0 and 1
_RATE_NOTE = "## time resolution: "
_COMPRESSED = (".gz", ".bz2", ".xz")

_preferred: ContextVar[str | None] = ContextVar("preferred", default=None)


class Annotation(NamedTuple):
    sample: int
    symbol: str
    subtype: int = 0
    aux: str = ""

    @property
    def unreadable(self) -> bool:
        """Whether it says that neither signal can be read from here on."""
        return self.symbol == "~" and self.subtype & _UNREADABLE == _UNREADABLE


@dataclass(frozen=True, eq=False)
class Annotations:
    """Annotations in time order, by column. Iterating gives `Annotation` rows."""

    sample: NDArray[np.int64]
    symbol: list[str]
    subtype: list[int]
    aux: list[str]
    fs: float | None = None
    """The rate that `sample` counts at, where it is known."""

    @classmethod
    def of(cls, rows: Iterable[tuple], fs: float | None = None) -> "Annotations":
        """Gather `(sample, symbol[, subtype[, aux]])` rows, given in any order."""
        marks = sorted((Annotation(*row) for row in rows), key=lambda mark: mark.sample)
        return cls(
            np.array([mark.sample for mark in marks], dtype=np.int64),
            [mark.symbol for mark in marks],
            [mark.subtype for mark in marks],
            [mark.aux for mark in marks],
            fs,
        )

    def __len__(self) -> int:
        return len(self.symbol)

    def __iter__(self) -> Iterator[Annotation]:
        return map(Annotation, self.sample.tolist(), self.symbol, self.subtype, self.aux)

    @property
    def only_rhythms(self) -> bool:
        """Whether rhythms are marked and beats are not, as in vfdb."""
        symbols = set(self.symbol)
        return not symbols.isdisjoint("+[") and symbols.isdisjoint(AAMI_CLASS)

    def beats(self) -> "Annotations":
        """Only the annotations that are beats."""
        return self.of((mark for mark in self if mark.symbol in AAMI_CLASS), self.fs)

    def at_rate(self, fs: float, assumed: float) -> "Annotations":
        """The same instants counted at `fs`. `assumed` stands in for an unknown rate."""
        sample = np.rint(self.sample * (fs / (self.fs or assumed))).astype(np.int64)
        return replace(self, sample=sample, fs=fs)


def find_annotations(recording: Path, annotator: str, name: str = "") -> Path | None:
    """`NAME.annotator` beside a recording; NAME may keep the recording's extension.

    `FOLDER/EXT` looks in that folder instead, and a folder alone stands for `FOLDER/bst`. The
    recording's `name` is needed where its file holds several, as `signal-2`.
    """
    if annotator == "atr" and (preferred := _preferred.get()):
        with preferring_annotations(None):
            files = (find_annotations(recording, each, name) for each in (preferred, annotator))
            return next(filter(None, files), None)
    place, names = Path(annotator), _names_of(recording, name)
    if place.name == annotator:
        found = _in_folder(recording.parent, names, annotator)
        if found := found or fetch_annotations(recording, annotator):
            return found
    if place.is_dir():
        return _among_results(place, recording, names, ANNOTATOR)
    if place.name == annotator:
        return None
    return _among_results(place.parent, recording, names, place.name)


@contextmanager
def preferring_annotations(annotator: str | None) -> Iterator[None]:
    """Within it, this annotator's file stands in for `atr` wherever a recording has one."""
    token = _preferred.set(annotator)
    try:
        yield
    finally:
        _preferred.reset(token)


def expected_annotations(name: str, annotator: str) -> Path:
    """The file that `find_annotations` lacked, for a message."""
    place = Path(annotator)
    return (
        place / f"{name}.{ANNOTATOR}" if place.is_dir() else place.parent / f"{name}.{place.name}"
    )


def _names_of(recording: Path, name: str) -> list[str]:
    packed = recording.suffix.lower() in _COMPRESSED
    stem = Path(recording.stem).stem if packed else recording.stem
    if re.fullmatch(rf"{re.escape(stem)}-\d+", name):
        return [name]
    return list(dict.fromkeys([stem, recording.stem, recording.name]))


def _in_folder(folder: Path, names: list[str], extension: str) -> Path | None:
    files = (folder / f"{name}.{extension}" for name in names)
    return next((file for file in files if file.is_file()), None)


def _among_results(folder: Path, recording: Path, names: list[str], extension: str) -> Path | None:
    """A cohort's results may hold namesakes, under longer names. Their stamps tell them apart."""

    def is_another_files(file: Path) -> bool | None:
        stamp = Stamp.among(read_notes(file))
        return stamp and stamp.origin != origin_of([recording])

    plain = _in_folder(folder, names, extension)
    if plain and not is_another_files(plain):
        return plain
    kind = re.escape(recording.suffix.lstrip("."))
    pattern = rf"(.+-)?{re.escape(names[0])}(-{kind}(-\d+)?)?\.{re.escape(extension)}"
    longer = (file for file in folder.glob("*") if re.fullmatch(pattern, file.name))
    if own := next((file for file in sorted(longer) if is_another_files(file) is False), None):
        return own
    if plain:
        warn(f"{plain} was made from another file of this name, unless {recording} has been moved")
    return plain


def read_notes(path: Path) -> list[str]:
    """The notes that open an annotation file; none if it is missing or cut short."""
    if not path.is_file():
        return []
    with path.open("rb") as file:
        head = file.read(_NOTES_BYTES)
        size = file.seek(0, os.SEEK_END)
        file.seek(max(0, size - 2))
        if size % 2 or file.read() != _word(0, 0):
            return []
    notes, opening = [], _word(_CODES['"'], 0)
    while len(head) >= 4 and head.startswith(opening) and head[3] >> 2 == _AUX:
        notes.append(head[4 : 4 + head[2]].decode("latin-1"))
        head = head[4 + head[2] + head[2] % 2 :]
    return notes


def read_annotations(path: str | os.PathLike[str]) -> Annotations:
    """Read an annotation file. `path` includes the annotator, as in `100.atr`."""
    if not Path(path).is_file():
        raise InputError(f"{path}: no such annotation file; check the folder and the annotator")
    try:
        marks = _decode(Path(path).read_bytes())
    except struct.error:
        raise InputError(
            f"{path} is cut short or is not a WFDB annotation file; copy or write it again"
        ) from None
    fs = None
    kept = []
    for mark in marks:
        if mark.sample == 0 and mark.symbol == '"':  # a note about the whole file
            if stated := re.fullmatch(_RATE_NOTE + r"([1-9][0-9]{0,8}(\.[0-9]*)?)", mark.aux):
                fs = float(stated[1])
        elif mark.symbol != " ":
            kept.append(mark)
    return Annotations.of(kept, fs)


def write_annotations(
    path: str | os.PathLike[str],
    annotations: Iterable[tuple],
    fs: float | None = None,
    note: str = "",
) -> None:
    """Write `Annotations`, or rows in time order, atomically. `fs` and `note` head the file."""
    with atomic_path(path) as partial, partial.open("wb") as file:
        dump_annotations(file, annotations, fs, [note])


def dump_annotations(
    file: IO[bytes], annotations: Iterable[tuple], fs: float | None, notes: Iterable[str]
) -> None:
    for text in filter(None, [fs and f"{_RATE_NOTE}{fs:.12g}", *notes]):
        file.write(_encode(Annotation(0, '"', aux=str(text)), 0))
    previous = 0
    for row in annotations:
        interval = int(row[0]) - previous
        if len(row) == 2 and 0 <= interval <= _MAX_VALUE:  # nearly every beat
            file.write(_word(_CODES[row[1]], interval))
        else:
            file.write(_encode(Annotation(*row), interval))
        previous += interval
    file.write(_word(0, 0))


def _decode(data: bytes) -> list[Annotation]:
    """Raises struct.error unless the data end with the closing zero word."""
    marks: list[Annotation] = []
    sample = at = 0
    while word := struct.unpack_from("<H", data, at)[0]:
        at += 2
        code, value = word >> _VALUE_BITS, word & _MAX_VALUE
        if code < _SKIP:
            sample += value
            marks.append(Annotation(sample, _SYMBOLS[code]))
        elif code == _SKIP:
            high, low = struct.unpack_from("<hH", data, at)
            sample += (high << 16) + low
            at += 4
        elif code == _SUBTYPE and marks:
            marks[-1] = marks[-1]._replace(subtype=((value & 0xFF) ^ 0x80) - 0x80)
        elif code == _AUX:
            size = value & _MAX_AUX_BYTES
            if marks:
                text = data[at : at + size].rstrip(b"\0").decode("latin-1")
                marks[-1] = marks[-1]._replace(aux=text)
            at += size + size % 2
    if data[at:].strip(b"\0"):
        raise struct.error("data after the closing word")
    return marks


def _encode(mark: Annotation, interval: int) -> bytes:
    if interval < 0:
        raise ValueError(f"the annotation at sample {mark.sample} is out of order")
    data = b""
    while interval > _MAX_VALUE:
        skip = min(interval, _MAX_SKIP)
        data += _word(_SKIP, 0) + struct.pack("<HH", skip >> 16, skip & 0xFFFF)
        interval -= skip
    data += _word(_CODES[mark.symbol], interval)
    if mark.subtype:
        data += _word(_SUBTYPE, int(mark.subtype) & _MAX_VALUE)
    if mark.aux:
        text = mark.aux.encode("latin-1", "replace")[:_MAX_AUX_BYTES]
        data += _word(_AUX, len(text)) + text + b"\0" * (len(text) % 2)
    return data


def _word(code: int, value: int) -> bytes:
    return struct.pack("<H", code << _VALUE_BITS | value)
