"""CSV and TSV files of any length, read a chunk at a time."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from stream.errors import InputError
from stream.io.limits import MAX_LINE_CHARS, require_at_most
from stream.io.source import PREVIEWS, Frames, Source
from stream.io.text.cells import is_ignored, is_lead_off, split
from stream.io.text.decoding import guess_encoding
from stream.io.text.layout import require_text
from stream.io.text.table import Placed, Table
from stream.io.text.timeline import Timeline
from stream.io.warning import warn

__all__ = ["TableFile"]

_CHUNK_CHARS = 1 << 20
_TOLERATED_LINES, _TOLERATED_SHARE = 10, 0.01  # of a chunk, unreadable


class _Bookmark(NamedTuple):
    """Enough to start reading at a chunk."""

    offset: int
    line: int
    frames: int
    timeline: Timeline


class TableFile(Source):
    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            self._encoding = guess_encoding(file.read(MAX_LINE_CHARS))
        with self._open() as file:
            require_text(file.read(MAX_LINE_CHARS))
            file.seek(0)
            head = _read_lines(file)
            self._short = not file.read(1)
            self._table = table = Table(head, live=False)
            file.seek(0)
            for _ in table.layout.above:
                file.readline()
            self._bookmarks = [
                _Bookmark(file.tell(), len(table.layout.above) + 1, 0, table.timeline())
            ]
        self._length: int | None = None
        self.files, self.channels, self.start = [path], table.channels, table.layout.start
        notes = table.layout.above if table.layout.notes is None else table.layout.notes
        self.comments = [line.strip() for line in notes if line.strip()]

    def length(self, picks: Sequence[int]) -> int | None:
        if self._length is None and self._short:
            for _ in self._chunks(picks, 0):
                pass
        return self._length

    def blocks(self, picks: Sequence[int], frames: int) -> Iterator[Frames]:
        for start, placed in self._chunks(picks, 0):
            yield from placed.blocks(start, frames)

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        parts = [np.empty((0, len(picks)), dtype=np.float32)]
        chunk = bisect_right(self._bookmarks, start, key=lambda bookmark: bookmark.frames) - 1
        for first, placed in self._chunks(picks, chunk):
            last = placed.end(first)
            if max(start, first) < min(stop, last):
                parts.append(placed.between(max(start, first), min(stop, last)))
            if last >= stop:
                break
        return np.concatenate(parts)

    def preview(self, picks: Sequence[int], frames: int) -> list[Frames]:
        """From the start only, and in one pass, as no part can be reached but by parsing."""
        signal = self.read(picks, 0, PREVIEWS * frames)
        return np.array_split(signal, max(1, len(signal) // frames))

    def _open(self) -> TextIO:
        return self._path.open(encoding=self._encoding, errors="replace")

    def _chunks(self, picks: Sequence[int], chunk: int) -> Iterator[tuple[int, Placed]]:
        """From a bookmarked chunk on: the frames before each, and its rows."""
        while True:
            offset, line, frames, timeline = self._bookmarks[chunk]
            with self._open() as file:
                file.seek(offset)
                lines = _read_lines(file, self._table)
                offset = file.tell()
            if not lines:
                self._length = frames
                return
            timeline = copy(timeline)
            placed = self._table.place(lines, picks, timeline, line)
            chunk += 1
            if chunk == len(self._bookmarks):
                self._report_torn(placed, lines, line)
                self._bookmarks.append(
                    _Bookmark(offset, line + len(lines), placed.end(frames), timeline)
                )
            yield frames, placed

    def _report_torn(self, placed: Placed, lines: Sequence[str], first_line: int) -> None:
        if not (torn := placed.torn):
            return
        where = f"line {first_line + torn[0]:,}, {lines[torn[0]][:40]!r}"
        if len(torn) - placed.messages > max(_TOLERATED_LINES, _TOLERATED_SHARE * len(lines)):
            raise InputError(
                f"{len(torn):,} lines from {where}, are not like the rows before; "
                "correct them, or split the file there"
            )
        if not self.torn_lines:
            warn(f"{self._path}: cannot read {where}; such lines count as missing samples")
        self.torn_lines += len(torn)


def _read_lines(file: TextIO, table: Table | None = None) -> list[str]:
    """The next chunk, without a last row that the end of the file has cut short."""
    text = file.read(_CHUNK_CHARS) + file.readline(MAX_LINE_CHARS + 1)
    lines = text.split("\n")
    half = MAX_LINE_CHARS // 2  # an overlong line leaves one such stretch without a line end
    if any(text.find("\n", at, at + half) < 0 for at in range(0, len(text) - half, half)):
        require_at_most(max(map(len, lines)), MAX_LINE_CHARS, "characters in a line")
    unended = lines.pop()
    dialect = table.layout.dialect if table else None
    if (
        dialect
        and not (table and table.layout.tidy)
        and not (is_ignored(unended) or is_lead_off(unended))
        and len(split(unended, dialect.delimiter)) < dialect.width
    ):
        warn(f"{file.name} ends in part of a row, {unended[:40]!r}; it may have been cut short")
    elif unended:
        lines.append(unended)
    return lines
