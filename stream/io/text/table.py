"""A table of text as channels: what files and live input have in common."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.errors import InputError
from stream.io.channels.units import COUNTS
from stream.io.source import Channel, Frames, missing_frames
from stream.io.text.exports import known_layout
from stream.io.text.layout import find_layout
from stream.io.text.rows import Rows, parse_rows
from stream.io.text.timeline import Timeline, TimelineError, find_pace

__all__ = ["Placed", "Table"]


class Placed(NamedTuple):
    """Rows at their positions, which rise. Whatever lies between them is missing."""

    positions: NDArray[np.int64]
    values: Frames
    torn: list[int]
    """The lines that could not be read."""
    messages: int = 0
    """How many of those hold only words."""

    def end(self, otherwise: int) -> int:
        return int(self.positions[-1]) + 1 if len(self.positions) else otherwise

    def between(self, start: int, stop: int) -> Frames:
        first, last = np.searchsorted(self.positions, [start, stop])
        if last - first == stop - start:
            return self.values[first:last]
        block = missing_frames(stop - start, self.values.shape[1])
        block[self.positions[first:last] - start] = self.values[first:last]
        return block

    def blocks(self, start: int, frames: int) -> Iterator[Frames]:
        end = self.end(start)
        return (self.between(at, min(at + frames, end)) for at in range(start, end, frames))


class Table:
    """Learns the layout, rate and units from `head`, the first lines."""

    def __init__(self, head: Sequence[str], live: bool) -> None:
        self.layout = layout = known_layout(head) or find_layout(head)
        self._live = live
        self._columns = list(layout.signals)
        sample = parse_rows(head[len(layout.above) :], layout, self._columns, live).values
        self._pace = find_pace(sample[:, -1], layout.time) if layout.time else None
        fs = (self._pace and self._pace.fs) or layout.stated_fs
        signals = sample[:, : len(self._columns)]
        signals = signals[np.isfinite(signals)]
        self.blank = not signals.any()
        """Whether `head` holds only zeros, which could be in any unit."""
        unstated = "" if self.blank or (signals % 1).any() else COUNTS
        self.channels = [
            Channel(name or f"column {index}", unit or unstated, fs, 1, sensor, gain, zero)
            for index, (name, unit, sensor, gain, zero) in enumerate(layout.signals.values())
        ]

    def timeline(self) -> Timeline:
        return Timeline(self._pace, self.layout.time, strict=not self._live)

    def place(
        self, lines: Sequence[str], picks: Sequence[int], timeline: Timeline, first_line: int = 1
    ) -> Placed:
        columns = [self._columns[pick] for pick in picks]
        rows = parse_rows(lines, self.layout, columns, self._live, timeline.begun)
        positions = self._positions(rows, timeline, first_line)
        with np.errstate(over="ignore"):
            values = rows.values[:, : len(picks)].astype(np.float32)
        if rows.hollow.any():
            positions, values = positions[~rows.hollow], values[~rows.hollow]
        return Placed(positions, values, rows.torn, rows.messages)

    def _positions(self, rows: Rows, timeline: Timeline, first_line: int) -> NDArray[np.int64]:
        parts, fs = [], self.channels[0].fs
        starts = [0, *(row for row, _ in rows.blocks)]
        for block, part in enumerate(np.split(rows.values, starts[1:])):
            try:
                if block and fs:
                    timeline.begin_block(rows.blocks[block - 1][1] * fs, fs)
                parts.append(timeline.place(len(part), part[:, -1] if self.layout.time else None))
            except TimelineError as error:
                at = rows.lines[: starts[block] + error.row + 1].max(initial=0)
                raise InputError(f"at line {first_line + at:,} {error}") from None
        return np.concatenate(parts)
