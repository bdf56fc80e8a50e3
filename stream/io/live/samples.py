"""Live input: samples as text lines or bare int16, passed on as soon as they arrive."""

import codecs
import re
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from stream.errors import InputError
from stream.io.formats.alignment import ALIGNMENT_FRAMES, starts_mid_sample
from stream.io.formats.matrix import raw_channels
from stream.io.limits import MAX_LINE_CHARS, require_at_most
from stream.io.live.boot import after_boot, live_encoding
from stream.io.live.ports import Port
from stream.io.source import Frames, Source, missing_frames
from stream.io.text.cells import is_lead_off
from stream.io.text.layout import SAMPLE_LINES, require_text
from stream.io.text.table import Table

__all__ = ["LiveRaw", "LiveText"]

_FIRST_LOOK_ROWS = 64
_ENCODING_BYTES = 32
_NOISE_CHARS = 1 << 13  # more is a binary stream
_MOST_HELD_LINES = 1 << 20


class _Live(Source):
    live = True

    def __init__(self, port: Port) -> None:
        self._port = port
        self._previewed: tuple[Sequence[int], Iterator[Frames]] | None = None

    def blocks(self, picks: Sequence[int], frames: int) -> Iterator[Frames]:
        if self._previewed is None:
            return self._arriving(picks, frames)
        looked_at, blocks = self._previewed
        columns = [looked_at.index(pick) for pick in picks]
        return (block[:, columns] for block in blocks)

    def preview(self, picks: Sequence[int], frames: int) -> list[Frames] | None:
        """Holds the stream back for one stretch, so not where all of `picks` can be used anyway."""
        if len(picks) <= 2:
            return None
        everything = range(len(self.channels))
        blocks, held, count = self._arriving(everything, frames), [], 0
        for block in blocks:
            held.append(block)
            count += len(block)
            if count >= frames or (count and self.stalls):
                break
        self._previewed = everything, chain(held, blocks)
        return [np.concatenate(held)[:frames, picks]] if count else None

    @abstractmethod
    def _arriving(self, picks: Sequence[int], frames: int) -> Iterator[Frames]: ...

    def length(self, picks: Sequence[int]) -> None:
        return None

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        raise InputError("live input can be read only once, in order; save it to a file first")

    def close(self) -> None:
        self._port.close()

    def _receive(self) -> bytes | None:
        data = self._port.receive()
        self.stalls = self._port.stalls
        return data


class LiveRaw(_Live):
    """Frames of little-endian int16, which may have been joined in the middle of a sample."""

    def __init__(self, port: Port, width: int) -> None:
        super().__init__(port)
        self.channels = raw_channels(width)

    def _arriving(self, picks: Sequence[int], frames: int) -> Iterator[Frames]:
        width, pending, aligned = len(self.channels), b"", False
        for data in chain(iter(self._receive, None), [b""]):
            pending += data
            if not aligned:
                if data and len(pending) < 2 * width * ALIGNMENT_FRAMES:
                    continue
                odd = starts_mid_sample(pending, width)
                pending, aligned = pending[bool(odd) :], odd is not None
            whole = len(pending) - len(pending) % (2 * width)
            samples = np.frombuffer(pending[:whole], dtype="<i2").reshape(-1, width)
            pending = pending[whole:]
            yield samples[:, picks].astype(np.float32)
        self.torn_lines += bool(pending) and not self._port.cut_short


class LiveText(_Live):
    """Rows as in a CSV file. A line that cannot be read counts as one missing sample.

    Opening waits for enough lines to tell the layout, and longer to learn a time column's pace.
    """

    def __init__(self, port: Port, fs: float | None = None) -> None:
        super().__init__(port)
        self._fs = fs
        self._arrivals = self._lines()
        self._head: list[str] = []
        self._table = self._first_look()
        self.channels, self.start = self._table.channels, self._table.layout.start

    def _arriving(self, picks: Sequence[int], frames: int) -> Iterator[Frames]:
        timeline, given = self._table.timeline(), 0
        lines: list[str] | None = self._head[len(self._table.layout.above) :]
        self._head = []
        while lines is not None:
            placed = self._table.place(lines, picks, timeline)
            self.torn_lines += len(placed.torn)
            if not len(placed.positions):
                yield missing_frames(0, len(picks))
            yield from placed.blocks(given, frames)
            given = placed.end(given)
            lines = next(self._arrivals, None)

    def _first_look(self) -> Table:
        """Lead-off lines tell nothing of the layout, so it waits through any number of them."""
        wanted, told, chars = _FIRST_LOOK_ROWS, 0, 0
        for lines in self._arrivals:
            self._head += lines
            told += sum(map(_tells, lines))
            chars += sum(map(len, lines))
            if lines and chars > _NOISE_CHARS:
                require_text("".join(after_boot(self._head[:SAMPLE_LINES])))
            require_at_most(max(map(len, lines), default=0), MAX_LINE_CHARS, "characters in a line")
            if told >= SAMPLE_LINES or len(self._head) > _MOST_HELD_LINES:
                break
            if told >= wanted:
                wanted, head = 2 * told, after_boot(self._head)
                try:
                    table = Table(head, live=True, fs=self._fs)
                except InputError:
                    continue  # so far there may be only a device's greeting
                rows = sum(map(_tells, head[len(table.layout.above) :]))
                timed = table.layout.time and not table.layout.time.counts_rows
                if rows >= _FIRST_LOOK_ROWS // 2 and not table.blank and not timed:
                    self._head = head
                    return table
        self._head = after_boot(self._head)
        return Table(self._head, live=True, fs=self._fs)

    def _lines(self) -> Iterator[list[str]]:
        """The lines that each arrival completes."""
        start = b""
        while len(start) < _ENCODING_BYTES and (data := self._receive()) is not None:
            start += data
        decoder = codecs.getincrementaldecoder(live_encoding(start))(errors="replace")
        pending, data = "", start
        while data is not None:
            *lines, pending = re.split(r"[\r\n]+", pending + decoder.decode(data))
            if len(pending) > MAX_LINE_CHARS:  # give it up now, and the rest when its end comes
                lines, pending = [*lines, pending], "#"
            yield [line[: MAX_LINE_CHARS + 1] for line in lines if line]
            data = self._receive()
        yield [pending] if pending and not self._port.cut_short else []


def _tells(line: str) -> bool:
    return not is_lead_off(line)
