"""The note that opens a `.bst`, and ties it to its recording, its options and its table."""

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

__all__ = ["ANNOTATOR", "DIGITS", "Stamp", "digest", "origin_of"]

ANNOTATOR = "bst"
DIGITS = 16
"""Of each SHA-256 sum."""
_FORMAT = "beatstream 1 "  # with the version of the two files' format


class Stamp(NamedTuple):
    """Three sums. Releases before 0.3.0 wrote none for the table."""

    origin: str = ""
    """Of the recording's path."""
    fingerprint: str = ""
    """Of all that decides the result."""
    table: str = ""
    """Of the CSV's bytes."""

    @classmethod
    def among(cls, notes: Iterable[str]) -> "Stamp | None":
        sums = (note.removeprefix(_FORMAT).split() for note in notes if note.startswith(_FORMAT))
        return next((cls(*each[: len(cls._fields)]) for each in sums), None)

    @property
    def note(self) -> str:
        return _FORMAT + " ".join(self)


def origin_of(files: Sequence[Path]) -> str:
    return digest([file.resolve() for file in files[:1]])


def digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:DIGITS]
