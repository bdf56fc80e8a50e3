"""CSV and TSV files of any length, read a chunk at a time."""

import threading
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from stream.errors import InputError
from stream.io.limits import MAX_LINE_CHARS
from stream.io.source import PREVIEWS, Frames, Source
from stream.io.text.cells import is_ignored, is_lead_off, split
from stream.io.text.exports import bids, known_layout
from stream.io.text.intervals import REFUSAL, intervals_in
from stream.io.text.layout import Layout, find_layout, require_text
from stream.io.text.rows import Rows, parse_rows, whole_rows, without_repeats
from stream.io.text.scanner import scan
from stream.io.text.table import Placed, Table
from stream.io.text.text_file import TextFile, require_short_lines
from stream.io.timing.timeline import Timeline
from stream.io.warning import warn

__all__ = ["TableFile"]

_CHUNK_BYTES = 1 << 20
_LEAST_BYTES_TO_COMPILE = 8 << 20  # of the file; a shorter one is parsed before Numba has loaded
_TOLERATED_LINES, _TOLERATED_SHARE = 10, 0.01  # of a chunk, unreadable


class _Bookmark(NamedTuple):
    """Enough to start reading at a chunk."""

    offset: int
    line: int
    frames: int
    timeline: Timeline


class _Chunk(NamedTuple):
    rows: Rows
    lines: int
    after: int
    """The offset of the next."""
    first_torn: str = ""


class TableFile(Source):
    """`fs` is the user's. Unless `surely_samples`, a list of intervals is refused."""

    def __init__(
        self, text: TextFile, fs: float | None = None, surely_samples: bool = False
    ) -> None:
        self._text, self._lock = text, threading.Lock()
        self._long = text.path.stat().st_size >= _LEAST_BYTES_TO_COMPILE
        data, self._after_head = text.chunk(0, _CHUNK_BYTES)
        require_text(text.decode(data[:MAX_LINE_CHARS]))
        self._short = not text.read(self._after_head, 1)
        described = bids.describe(text.path)
        head = self._lines(data)
        try:
            layout = described.layout(head) if described else known_layout(head)
            surely_samples = surely_samples or layout is not None
            layout = layout or find_layout(head)
        except InputError:
            if not surely_samples and intervals_in(head) is not None:
                raise InputError(REFUSAL) from None
            raise
        if not surely_samples and intervals_in(head, layout) is not None:
            raise InputError(REFUSAL)
        self._first_line = len(layout.above) + 1
        self._body = self._without_a_cut_row(head[len(layout.above) :], data, layout)
        self._table = table = Table([*layout.above, *self._body], False, fs, layout, self._times)
        self._bookmarks = [_Bookmark(0, self._first_line, 0, table.timeline())]
        self._length: int | None = None
        self._latest: tuple[tuple[int, ...], Placed] | None = None
        self.files = [text.path, *(described.sidecars if described else ())]
        self.channels, self.start = table.channels, layout.start
        notes = layout.above if layout.notes is None else layout.notes
        self.comments = [line.strip() for line in notes if line.strip()]

    def length(self, picks: Sequence[int]) -> int | None:
        if self._length is None and self._short:
            for _ in self._chunks(picks, 0):
                pass
        return self._length

    def blocks(self, picks: Sequence[int], frames: int) -> Iterator[Frames]:
        for start, placed in self._chunks(picks, 0):
            yield from (block.copy() for block in placed.blocks(start, frames))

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

    def _chunks(self, picks: Sequence[int], chunk: int) -> Iterator[tuple[int, Placed]]:
        """From a bookmarked chunk on: the frames before each, and its rows."""
        while True:
            with self._lock:
                placed = self._place(picks, chunk)
            if placed is None:
                return
            yield self._bookmarks[chunk].frames, placed
            chunk += 1

    def _place(self, picks: Sequence[int], number: int) -> Placed | None:
        """The latest is kept, as a viewer asks for one stretch after another."""
        if self._latest and self._latest[0] == (number, *picks):
            return self._latest[1]
        offset, line, frames, timeline = self._bookmarks[number]
        table, timeline = self._table, copy(timeline)
        if offset == 0 and not table.first_rows.torn:
            wanted = [*picks, -1] if table.layout.time else list(picks)
            rows = table.first_rows._replace(values=table.first_rows.values[:, wanted])
            chunk: _Chunk | None = _Chunk(rows, len(self._body), self._after_head)
        else:
            columns = [table.columns[pick] for pick in picks]
            chunk = self._parse(offset, table.layout, columns, timed=frames > 0)
        if chunk is None:
            self._length = frames
            return None
        placed = table.place_rows(chunk.rows, timeline, line)
        if number + 1 == len(self._bookmarks):
            self._report_torn(chunk, line)
            after = _Bookmark(chunk.after, line + chunk.lines, placed.end(frames), timeline)
            self._bookmarks.append(after)
        self._latest = (number, *picks), placed
        return placed

    def _times(self, layout: Layout) -> Iterator[tuple[Rows, int]]:
        offset, line = 0, self._first_line
        while chunk := self._parse(offset, layout, [], timed=offset > 0):
            yield chunk.rows, line
            offset, line = chunk.after, line + chunk.lines

    def _parse(self, offset: int, layout: Layout, columns: list[int], timed: bool) -> _Chunk | None:
        lines, after = self._body, self._after_head
        if offset:
            data, after = self._text.chunk(offset, _CHUNK_BYTES)
            if not data:
                return None
            long = self._long or offset >= _LEAST_BYTES_TO_COMPILE
            if long and (values := scan(data, layout, columns)) is not None:
                rows = without_repeats(whole_rows(values), layout, data.splitlines)
                return _Chunk(rows, len(values), after)
            lines = self._without_a_cut_row(self._lines(data), data, layout)
        rows = parse_rows(lines, layout, columns, live=False, timed=timed and bool(layout.time))
        return _Chunk(rows, len(lines), after, lines[rows.torn[0]] if rows.torn else "")

    def _lines(self, data: bytes) -> list[str]:
        text = self._text.decode(data)
        require_short_lines(text)
        return text.removesuffix("\n").split("\n")

    def _without_a_cut_row(self, lines: list[str], data: bytes, layout: Layout) -> list[str]:
        if data.endswith(b"\n") or not lines or layout.tidy:
            return lines
        last, (delimiter, _, width) = lines[-1], layout.dialect
        whole = len(split(last, delimiter)) >= min([width, *layout.other_widths])
        if whole or is_ignored(last) or is_lead_off(last):
            return lines
        warn(f"{self._text.path} ends in part of a row, {last[:40]!r}; it may have been cut short")
        return lines[:-1]

    def _report_torn(self, chunk: _Chunk, first_line: int) -> None:
        if not (torn := chunk.rows.torn):
            return
        where = f"line {first_line + torn[0]:,}, {chunk.first_torn[:40]!r}"
        if len(torn) - chunk.rows.messages > max(_TOLERATED_LINES, _TOLERATED_SHARE * chunk.lines):
            raise InputError(
                f"{len(torn):,} lines from {where}, are not like the rows before; "
                "correct them, or split the file there"
            )
        if not self.torn_lines:
            warn(f"{self._text.path}: cannot read {where}; such lines count as missing samples")
        self.torn_lines += len(torn)
