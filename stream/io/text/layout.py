"""What each column of a table is, from its first lines."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import filterfalse, islice

import numpy as np

from stream.errors import InputError
from stream.io.channels.units import millivolts_per, seconds_per
from stream.io.limits import SECONDS_A_DAY
from stream.io.text import cells
from stream.io.text.dialect import Dialect, find_dialect
from stream.io.text.headings import Heading, read_headings, stated_rate

__all__ = [
    "SAMPLE_LINES",
    "Layout",
    "TimeColumn",
    "find_layout",
    "require_text",
    "spread_of",
    "stamp_column",
]

SAMPLE_LINES = 1000
"""A table must begin within this many lines."""

_SAMPLE_CHARS = 1 << 17
_DIGIT = re.compile(r"\d")
_TIME_NAME = re.compile(r"ts?|.*(time|stamp|elapsed|zeit|temps|tiempo|tempo|tijd|epoch).*|millis")
_LEAST_ROWS_OF_A_RAMP = 20


@dataclass(frozen=True)
class TimeColumn:
    index: int
    parse: Callable[[str], float] | None
    """For stamps; None for plain numbers."""
    seconds: float | None
    """In one unit of it, where that is known."""
    wraps_at: float = math.inf
    counts_rows: bool = False
    """Sample numbers: they show gaps, but no rate."""


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    above: list[str]
    """The lines before the first row."""
    signals: dict[int, Heading]
    """By column."""
    time: TimeColumn | None
    start: datetime | None
    stated_fs: float | None
    notes: list[str] | None = None
    """What to show of `above`, if not all."""
    tidy: Callable[[str], str] | None = None
    """Rewrites each line as a plain row."""
    between_blocks: Callable[[str], float | None] | None = None
    """For a line of a later block's header: the seconds from the first block to that one, or NaN
    if this line does not say. None for any other line."""


def require_text(head: str) -> None:
    """A few stray bytes are line noise; many mean a binary format."""
    head = head[:4096]
    control, foreign = (
        len(re.findall(r"[\x00-\x08\x0e-\x19]", head)),
        len(re.sub(r"[ -~\d\s]", "", head)),
    )
    if control > max(16, 0.03 * len(head)) or foreign > max(500, 0.9 * len(head)):
        raise InputError(
            "it is neither text nor WFDB, EDF, BDF, ISHNE, .mat or .npy; export it as one "
            "of these, or give --raw CHANNELS if it is bare int16"
        )


def find_layout(lines: Sequence[str]) -> Layout:
    require_text("".join(lines[:SAMPLE_LINES]))
    spread = spread_of(lines)
    dialect = find_dialect(spread)
    rows = [row for row in _whole_rows(spread, dialect) if any(map(cells.is_number, row))]
    typical = list(zip(*rows[len(rows) // 10 :], strict=True))  # titles aside
    filled = [i for i, column in enumerate(typical) if any(column)]
    numeric = [i for i in filled if _mostly(typical[i], cells.is_number)]
    stamped = [i for i in filled if i not in numeric and _mostly(typical[i], cells.is_stamp)]
    if not numeric:
        raise InputError(
            f"no column of numbers in its first lines, such as {spread[-1][:40]!r}; "
            "save one row a sample and one column a lead"
        )
    used = sorted(numeric + stamped)
    first = _first_row(lines[:SAMPLE_LINES], dialect, used)
    above = [line for line in lines[:first] if line.strip(" \t,;|")]
    headings = read_headings(above, dialect, used)
    body = list(islice(filterfalse(cells.is_lead_off, lines[first:]), SAMPLE_LINES))
    columns = list(zip(*_whole_rows(body, dialect), strict=True))
    if not columns:
        raise InputError("its rows differ in length; save one row a sample and one column a lead")

    # A column that is empty so far is still a lead if it has a name.
    numeric += [i for i, heading in enumerate(headings) if heading.name and i not in filled]
    clocks = [stamp_column(i, typical[i]) for i in stamped]
    if len(numeric) + len(stamped) > 1:
        ramps = (_ramp(i, columns[i], headings[i], dialect) for i in numeric)
        clocks += sorted(filter(None, ramps), key=lambda clock: clock.counts_rows)
    signals = {i: headings[i] for i in sorted({*numeric} - {clock.index for clock in clocks})}
    if not signals:
        raise InputError("it has times but no signal; export the ECG with them")
    time = clocks[0] if clocks else None
    start = cells.iso_moment(columns[time.index][0]) if time else None
    return Layout(dialect, list(lines[:first]), signals, time, start, stated_rate(above))


def spread_of(lines: Sequence[str]) -> list[str]:
    """Lines from all over `lines`, so that neither a title nor a long gap speaks for the rest."""
    filled = [line for line in lines if _DIGIT.search(cells.unstamped(line))]
    stride = 1 + max(len(filled) // SAMPLE_LINES, sum(map(len, filled)) // _SAMPLE_CHARS)
    spread = [line for line in filled[::stride] if not cells.is_ignored(line)]
    if not spread:
        raise InputError("it holds no samples; record or export it again")
    return spread


def _whole_rows(lines: Sequence[str], dialect: Dialect) -> list[list[str]]:
    rows = (cells.split(line, dialect.delimiter) for line in lines)
    return [row for row in rows if len(row) == dialect.width]


def _mostly(column: Sequence[str], test: Callable[[str], bool]) -> bool:
    present = [cell for cell in column if not cells.is_missing(cell)]
    return 2 * sum(map(test, present)) >= len(present)


def _first_row(lines: Sequence[str], dialect: Dialect, used: Sequence[int]) -> int:
    """The first line with a value in every used column, or the empty rows after a heading."""
    first_empty, after_heading = None, False
    for index, line in enumerate(lines):
        if cells.is_ignored(line):
            continue
        if cells.is_lead_off(line):
            first_empty = index if first_empty is None else first_empty
            continue
        row = cells.split(line, dialect.delimiter)
        values = [row[i] for i in used] if len(row) > used[-1] else ["too short", ""]
        readable = [cells.is_number(cell) or cells.is_stamp(cell) for cell in values]
        if not any(values):
            if after_heading and first_empty is None:
                first_empty = index
        elif _numbers_the_columns(row, lines[index + 1 :]):
            return index + 1
        elif set(values) <= {"", "-"}:
            continue  # a row of units, with none
        elif all(ok or cells.is_missing(cell) for ok, cell in zip(readable, values, strict=True)):
            return index if first_empty is None else first_empty
        elif after_heading and any(readable) and all(map(_DIGIT.search, values)):
            return index  # a damaged row, not a second heading
        else:
            first_empty, after_heading = None, all(values) and not any(readable)
    return len(lines) if first_empty is None else first_empty


def _numbers_the_columns(row: list[str], below: Sequence[str]) -> bool:
    """pandas heads unnamed columns 0, 1, ..., which would pass for a sample."""
    names = row[1:] if row[0] == "" else row
    counting = len(row) > 1 and names == [str(i) for i in range(len(names))]
    return counting and (row[0] == "" or any("." in line for line in below))


def stamp_column(index: int, column: Sequence[str]) -> TimeColumn:
    if _mostly(column, lambda cell: cells.iso_moment(cell) is not None):
        return TimeColumn(index, cells.iso_seconds, 1.0)
    with_hours = _mostly(column, lambda cell: cell.count(":") > 1)
    return TimeColumn(index, cells.clock_seconds, 1.0, SECONDS_A_DAY if with_hours else 3600)


def _ramp(
    index: int, column: Sequence[str], heading: Heading, dialect: Dialect
) -> TimeColumn | None:
    """A column of numbers as time, if it is named so or rises in even steps."""
    seconds = seconds_per(heading.unit)
    values = map(partial(_number_or_nan, decimal=dialect.decimal), column)
    steps = np.diff([value for value in values if abs(value) < 1e30])
    enough = len(steps) >= _LEAST_ROWS_OF_A_RAMP
    step = float(np.median(steps)) if enough else 0.0
    even = step > 0 and np.mean((steps > 0.45 * step) & (steps < 2.05 * step)) > 0.9
    named = _TIME_NAME.fullmatch(heading.name.lower()) is not None
    rising = len(steps) > 0 and bool((steps >= 0).all()) and bool(steps.any())
    if even and not seconds and np.mean(steps == 1) > 0.9:
        return TimeColumn(index, None, None, counts_rows=True)
    if named or (seconds and rising) or (even and rising and not millivolts_per(heading.unit)):
        return TimeColumn(index, None, seconds)
    return None


def _number_or_nan(cell: str, decimal: str) -> float:
    try:
        return cells.number(cell, decimal)
    except ValueError:
        return math.nan
