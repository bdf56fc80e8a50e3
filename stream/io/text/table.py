"""A table of text as channels: what files and live input have in common."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.errors import InputError
from stream.io.channels.units import unit_by_values
from stream.io.limits import MAX_RATE, MIN_RATE
from stream.io.source import Channel, Frames, missing_frames
from stream.io.text.exports import known_layout
from stream.io.text.headings import name_and_unit
from stream.io.text.layout import Layout, find_layout
from stream.io.text.rows import Rows, parse_rows
from stream.io.timing.clock import Clock
from stream.io.timing.packets import keeps_time
from stream.io.timing.timeline import Timeline, TimelineError, find_pace

__all__ = ["Placed", "Table"]

_TRIED_ROWS = 4000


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
    """Learns the layout, rate and units from `head`, the first lines.

    `fs` is the user's. A file gives `whole`, which parses all its times under a layout.
    """

    def __init__(
        self,
        head: Sequence[str],
        live: bool,
        fs: float | None = None,
        layout: Layout | None = None,
        whole: Callable[[Layout], Iterable[tuple[Rows, int]]] | None = None,
    ) -> None:
        layout = layout or known_layout(head) or find_layout(head)
        self._live, self.columns = live, list(layout.signals)
        body = head[len(layout.above) :]
        self.layout = layout = _with_the_best_clock(layout, body, live)
        self.first_rows = parse_rows(body, layout, self.columns, live)
        sample = self.first_rows.values

        def times() -> Iterator[tuple[NDArray, NDArray]]:
            for rows, first_line in whole(layout) if whole else ():
                yield rows.values[:, -1], first_line + rows.lines

        try:
            in_blocks = layout.between_blocks is not None
            self._clock = Clock(
                layout.time, sample[:, -1], whole and times, fs, layout.stated_fs, in_blocks
            )
        except TimelineError as error:
            raise InputError(f"at line {error.row:,} {error}") from None
        by_values = [unit_by_values(values) for values in sample.T[: len(self.columns)]]
        told = [unit for unit in by_values if unit is not None]
        self.blank = not told
        """Whether `head` holds only zeros, which could be in any unit."""
        self.channels = []
        for index, heading in enumerate(layout.signals.values()):
            name, unit, sensor, gain, zero = heading
            unstated = min(told, default="") if by_values[index] is None else by_values[index]
            unit = unit or name_and_unit(name).unit or unstated or ""
            rate = self._clock.fs or layout.stated_fs
            self.channels.append(
                Channel(name or f"column {index}", unit, rate, 1, sensor, gain, zero)
            )

    def timeline(self) -> Timeline:
        return self._clock.timeline()

    def place(self, lines: Sequence[str], picks: Sequence[int], timeline: Timeline) -> Placed:
        columns = [self.columns[pick] for pick in picks]
        rows = parse_rows(lines, self.layout, columns, self._live, timeline.begun)
        return self.place_rows(rows, timeline)

    def place_rows(self, rows: Rows, timeline: Timeline, first_line: int = 1) -> Placed:
        positions = self._positions(rows, timeline, first_line)
        if self._clock.losses:
            positions += self._clock.losses.before(first_line + rows.lines)
        with np.errstate(over="ignore"):
            values = rows.values[:, : -1 if self.layout.time else None].astype(np.float32)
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


def _with_the_best_clock(layout: Layout, body: Sequence[str], live: bool) -> Layout:
    """The first whose stamps keep time."""
    for clock in (layout.time, *layout.other_clocks) if layout.other_clocks else ():
        tried = replace(layout, time=clock)
        times = parse_rows(body[:_TRIED_ROWS], tried, [], live).values[:, -1]
        pace = clock and find_pace(times, clock)
        if (
            clock
            and pace
            and MIN_RATE <= (pace.fs or 0) <= MAX_RATE
            and keeps_time(times, pace, clock)
        ):
            return tried
    return layout
