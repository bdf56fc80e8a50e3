"""What each column of a table is, from its first lines."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import filterfalse, islice

from stream.errors import InputError
from stream.io.channels.names import says_ecg
from stream.io.limits import SECONDS_A_DAY
from stream.io.text import cells
from stream.io.text.dialect import Dialect, find_dialect
from stream.io.text.headings import Heading, read_headings, stated_rate, with_stated_unit
from stream.io.timing.column import TimeColumn, time_column

__all__ = [
    "SAMPLE_LINES",
    "Layout",
    "find_layout",
    "require_text",
    "spread_of",
    "stamp_column",
]

SAMPLE_LINES = 1000
"""A table must begin within this many lines."""

_SPREAD_LINES, _SAMPLE_CHARS = 300, 1 << 17
_DIGIT = re.compile(r"\d")
_MOST_LISTED = 8  # an optional last column may be a list, as of a packet's RR intervals
_CHECKED_CELLS = 100  # of a column, to tell what it holds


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
    other_widths: frozenset[int] = frozenset()
    """Those of whole rows with more or fewer of the optional last cells."""
    other_clocks: tuple[TimeColumn, ...] = ()
    """A device's own clock may stand beside the computer's, and keep better time."""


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


def find_layout(lines: Sequence[str], described: Sequence[Heading] = ()) -> Layout:
    """`described` are the columns' headings, where those are not above them."""
    top = lines[:SAMPLE_LINES]
    require_text("".join(top))
    spread = spread_of(lines)
    dialect = find_dialect(spread, top)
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
    widths = _shorter_widths(spread, dialect)
    first = _first_row(top, dialect, used, widths)
    above = [line for line in lines[:first] if line.strip(" \t,;|")]
    headings, named = read_headings(above, dialect, used)
    if described:
        headings, named = [*described, *headings[len(described) :]], len(described)
    body = list(islice(filterfalse(cells.is_lead_off, lines[first:]), SAMPLE_LINES))
    if named > dialect.width:
        widths |= {*range(dialect.width + 1, named + 1 + _MOST_LISTED)}
    else:
        widths |= _longer_widths(body, dialect, numeric)
    columns = list(zip(*_whole_rows(body, dialect, widths), strict=True))
    if not columns:
        raise InputError("its rows differ in length; save one row a sample and one column a lead")
    if not any(says_ecg(headings[i].name) for i in numeric):
        _refuse_unread_ecg({headings[i].name: typical[i] for i in filled if i not in used})

    # A column that is empty so far is still a lead if it has a name.
    numeric += [i for i in range(dialect.width) if headings[i].name and i not in filled]
    clocks = [stamp_column(i, typical[i]) for i in stamped]
    if len(numeric) + len(stamped) > 1:
        ramps = (_ramp(i, columns[i], headings[i], dialect) for i in numeric)
        clocks += sorted(filter(None, ramps), key=lambda clock: clock.counts_rows)
    timed = {clock.index for clock in clocks}
    signals = {i: with_stated_unit(headings[i], above) for i in sorted({*numeric} - timed)}
    if not signals:
        raise InputError("it has times but no signal; export the ECG with them")
    time = clocks[0] if clocks else None
    return Layout(
        dialect,
        list(lines[:first]),
        signals,
        time,
        cells.iso_moment(columns[time.index][0]) if time else None,
        stated_rate(above),
        other_widths=frozenset(widths),
        other_clocks=tuple(clock for clock in clocks[1:] if not clock.counts_rows),
    )


def spread_of(lines: Sequence[str]) -> list[str]:
    """Lines from all over `lines`, so that neither a title nor a long gap speaks for the rest."""
    filled = [line for line in lines if line[-1:].isdigit() or _DIGIT.search(cells.unstamped(line))]
    stride = 1 + max(len(filled) // _SPREAD_LINES, sum(map(len, filled)) // _SAMPLE_CHARS)
    spread = [line for line in filled[::stride] if not cells.is_ignored(line)]
    if not spread:
        raise InputError("it holds no samples; record or export it again")
    return spread


def _whole_rows(
    lines: Sequence[str], dialect: Dialect, others: Collection[int] = ()
) -> list[list[str]]:
    """Rows of the `others` widths are cut or padded."""
    width = dialect.width
    rows = (cells.split(line, dialect.delimiter) for line in lines)
    return [
        [*row, *[""] * width][:width] for row in rows if len(row) == width or len(row) in others
    ]


def _shorter_widths(lines: Sequence[str], dialect: Dialect) -> set[int]:
    """Those that are too common for torn lines."""
    rows = (cells.split(line, dialect.delimiter) for line in lines)
    short = Counter(len(row) for row in rows if 0 < len(row) < dialect.width and _is_value(row[-1]))
    return {width for width, count in short.items() if count >= max(10, 0.1 * len(lines))}


def _longer_widths(lines: Sequence[str], dialect: Dialect, numeric: Sequence[int]) -> set[int]:
    """Those that recur. Two lines that ran together differ: they have a wild value at the joint."""
    if all(len(line.split(dialect.delimiter)) <= dialect.width for line in lines):
        return set()
    rows = [cells.split(line, dialect.delimiter) for line in lines]
    long = [row for row in rows if len(row) > dialect.width]
    last = dialect.width - 1
    if len(long) < 3 or last not in numeric:
        return set()
    usual, odd = (
        [abs(cells.number_or_nan(row[last], dialect.decimal)) for row in some]
        for some in ([row for row in rows if len(row) == dialect.width], long)
    )
    most = 2 * max((value for value in usual if value >= 0), default=0)
    if not all(value <= most for value in odd):
        return set()
    return {*range(dialect.width + 1, max(map(len, long)) + 2)}


def _refuse_unread_ecg(columns: dict[str, Sequence[str]]) -> None:
    for name, column in columns.items():
        odd = (cell for cell in column if _DIGIT.search(cell) and not cells.is_number(cell))
        if says_ecg(name) and (cell := next(odd, None)):
            raise InputError(
                f"column {name!r} holds {cell[:40]!r}, which is not a number; save plain numbers"
            )


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or cells.is_stamp(cell)


def _mostly(column: Sequence[str], test: Callable[[str], bool]) -> bool:
    filled = [cell for cell in column if cell]
    some = filled[:: 1 + len(filled) // _CHECKED_CELLS]
    present = list(filterfalse(cells.is_missing, some)) or list(
        filterfalse(cells.is_missing, filled)
    )
    return 2 * sum(map(test, present)) >= len(present)


def _first_row(
    lines: Sequence[str], dialect: Dialect, used: Sequence[int], shorter: Collection[int]
) -> int:
    """The first line with a value in every used column, or the empty rows after a heading."""
    first_empty, after_heading = None, False
    for index, line in enumerate(lines):
        if cells.is_ignored(line):
            continue
        if cells.is_lead_off(line):
            first_empty = index if first_empty is None else first_empty
            continue
        row = cells.split(line, dialect.delimiter)
        if (len(row) in shorter or (after_heading and len(row) > 1)) and all(map(_is_value, row)):
            row += [""] * (dialect.width - len(row))
        values = [row[i] for i in used] if len(row) > used[-1] else ["too short", ""]
        readable = list(map(_is_value, values))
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
    try:
        values = list(map(float, column)) if dialect.decimal == "." else None
    except ValueError:
        values = None
    values = values or [cells.number_or_nan(cell, dialect.decimal) for cell in column]
    return time_column(index, values, heading.name, heading.unit)
