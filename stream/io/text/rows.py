"""Lines of a table to numbers."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, AnyStr, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.io.text import cells
from stream.io.text.layout import Layout

__all__ = ["Rows", "parse_rows", "whole_rows", "without_repeats"]

_LEAST_FOR_NUMPY = 50  # lines, below which calling it costs more than it saves
_LONGEST_PACKET = 512
_MESSAGE = re.compile(r"[^\d,;|\t]*[^\W\d][^\d,;|\t]*")


class Rows(NamedTuple):
    """One for each line that takes up a sample's time."""

    values: NDArray[np.float64]
    """The columns asked for, then the time if there is one."""
    lines: NDArray[np.intp]
    """Where each row stands among the lines given."""
    hollow: NDArray[np.bool_]
    """Rows that are torn or wholly empty: a gap, but only if a sample follows."""
    torn: list[int]
    blocks: list[tuple[int, float]]
    """The row that begins each later block, and its seconds from the first block or NaN."""
    messages: int = 0
    """Torn lines that hold only words, as a device's own reports do."""


def whole_rows(values: NDArray[np.float64]) -> Rows:
    """Where every line was a row."""
    return Rows(values, np.arange(len(values)), np.zeros(len(values), dtype=bool), [], [])


def parse_rows(
    lines: Sequence[str], layout: Layout, columns: Sequence[int], live: bool, timed: bool = False
) -> Rows:
    """A short row is torn if `live`; in a file it has lost only its empty last cells.

    `timed` says that an earlier row has had a time, so that the clock tells what is missing.
    """
    rows = _parse(lines, layout, columns, live, timed)
    return without_repeats(rows, layout, lambda: lines)


def without_repeats(rows: Rows, layout: Layout, lines: Callable[[], Sequence[AnyStr]]) -> Rows:
    """Drop a packet that was sent twice: the time steps back, and the same lines come again."""
    if layout.time is None or layout.time.counts_rows or rows.blocks:
        return rows
    times = rows.values[:, -1]
    backwards = rows.lines[1:][times[1:] < times[:-1]].tolist()
    if not backwards:
        return rows
    text = lines()
    fresh = np.ones(len(text), dtype=bool)
    for at in backwards:
        before = text[max(0, at - _LONGEST_PACKET) : at]
        if text[at] in before:
            count = before[::-1].index(text[at]) + 1
            fresh[at : at + count] = text[at : at + count] != before[-count:]
    kept = fresh[rows.lines]
    return rows._replace(values=rows.values[kept], lines=rows.lines[kept], hollow=rows.hollow[kept])


def _parse(
    lines: Sequence[str], layout: Layout, columns: Sequence[int], live: bool, timed: bool
) -> Rows:
    lines = list(map(layout.tidy, lines)) if layout.tidy else lines
    columns = [*columns, layout.time.index] if layout.time else list(columns)
    values = _parse_regular(lines, layout, columns) if len(lines) >= _LEAST_FOR_NUMPY else None
    if values is not None:
        return whole_rows(values)

    parsers: list[Callable[[str], float]]
    parsers = [partial(cells.number, decimal=layout.dialect.decimal)] * len(columns)
    if layout.time and layout.time.parse:
        parsers[-1] = partial(_stamp, parse=layout.time.parse)
    width, above = layout.dialect.width, set(layout.above)
    widest = max([width, *layout.other_widths])
    rows: list[list[float]] = []
    places, hollow, torn = [], [], []
    blocks: dict[int, float] = {}
    for place, line in enumerate(lines):
        if cells.is_ignored(line):
            continue
        if layout.between_blocks and (second := layout.between_blocks(line)) is not None:
            if math.isnan(blocks.get(len(rows), math.nan)):
                blocks[len(rows)] = second
            continue
        stamp, arrow, said = line.rpartition(cells.MONITOR_ARROW)
        lead_off = not said[-1:].isdigit() and cells.is_lead_off(said)
        row = cells.split(stamp + arrow if lead_off else line, layout.dialect.delimiter)
        usable = any(row) or (lead_off and not timed)
        try:
            cut_short = usable and not lead_off and len(row) < width
            torn_live = live and len(row) not in layout.other_widths
            cut_short = cut_short and (torn_live or not any(map(_is_value, row)))
            if cut_short or any(map(cells.is_number, [*filter(None, row[widest:])][:1])):
                raise ValueError(line)
            row += [""] * (width - len(row))
            numbers = [parse(row[column]) for parse, column in zip(parsers, columns, strict=True)]
        except ValueError:
            if line.lstrip("\N{ZERO WIDTH NO-BREAK SPACE}") in above:  # files joined end to end
                continue
            torn.append(place)
            usable, numbers = False, [math.nan] * len(columns)
        if usable or not layout.time:  # where there are times, they tell what is missing
            rows.append(numbers)
            places.append(place)
            hollow.append(not usable)
            timed = timed or (layout.time is not None and not math.isnan(numbers[-1]))
    return Rows(
        np.array(rows, dtype=float).reshape(-1, len(columns)),
        np.array(places, dtype=np.intp),
        np.array(hollow, dtype=bool),
        torn,
        list(blocks.items()),
        sum(len(lines[at]) < 80 and bool(_MESSAGE.fullmatch(lines[at])) for at in torn),
    )


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or cells.is_stamp(cell) or (cell != "" and cells.is_missing(cell))


def _stamp(cell: str, parse: Callable[[str], float]) -> float:
    return math.nan if cells.is_missing(cell) else parse(cell)


def _parse_regular(lines: Sequence[str], layout: Layout, columns: list[int]) -> NDArray | None:
    """Ten times as fast, where every line is a whole row of plain numbers. Otherwise None."""
    delimiter, decimal, width = layout.dialect
    text = "\n".join(lines)
    if layout.other_widths:
        even = {len(line.split(delimiter)) for line in lines} <= {width, *layout.other_widths}
    else:
        found = text.count(delimiter) + len(lines) if delimiter else len(text.split())
        even = found == width * len(lines)
    if not even or '"' in text or "#" in text or not text.strip():
        return None
    if decimal == ",":
        if "." in text or delimiter == ",":
            return None
        lines = text.replace(",", ".").split("\n")
    stamps: Any = (
        {layout.time.index: layout.time.parse} if layout.time and layout.time.parse else None
    )
    try:
        values = np.loadtxt(
            lines, delimiter=delimiter, usecols=columns, converters=stamps, comments=None, ndmin=2
        )
    except ValueError:
        return None
    return values if len(values) == len(lines) else None
