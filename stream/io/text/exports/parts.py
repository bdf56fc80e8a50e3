"""What the readers of exports share. All allow for a spreadsheet having saved the file again."""

import math
import re
from collections.abc import Sequence
from datetime import datetime
from itertools import islice, pairwise

from stream.errors import InputError
from stream.io.text import cells
from stream.io.text.dialect import find_dialect
from stream.io.text.layout import SAMPLE_LINES, spread_of
from stream.io.timing.column import TimeColumn

__all__ = [
    "Body",
    "bare",
    "below_comments",
    "fields",
    "find_line",
    "first_numbers",
    "leading_number",
    "moment",
    "rate_of_interval",
]

_TITLE_LINES = 40
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?(e[+-]?\d{1,3})?", re.IGNORECASE)
_ROW = re.compile(r"[\s\"',;|]*([(+\N{MINUS SIGN}-]?[.,]?\d|nan\b)", re.IGNORECASE)
_COUNTED_ROWS = 600
_PADDING = " \t,;|\N{ZERO WIDTH NO-BREAK SPACE}"


def bare(line: str) -> str:
    """Without the padding and quotes around it. Only a quoted line has its own quotes doubled."""
    text = line.strip().strip(_PADDING)
    inner = text.strip(_PADDING + "\"'")
    return inner.replace('""', '"') if text.startswith('"') else inner


def find_line(lines: Sequence[str], pattern: str, within: int = _TITLE_LINES) -> int | None:
    """The first of the top lines that begins with `pattern`."""
    starts = re.compile(pattern, re.IGNORECASE).match
    return next((i for i, line in enumerate(lines[:within]) if starts(bare(line))), None)


def first_numbers(lines: Sequence[str], after: int) -> int:
    """The first line below `after` that begins with a number."""
    below = range(after + 1, min(len(lines), SAMPLE_LINES))
    return next((index for index in below if _ROW.match(lines[index])), len(lines))


def below_comments(lines: Sequence[str], after: int) -> int:
    below = range(after + 1, len(lines))
    return next((i for i in below if not cells.is_ignored(bare(lines[i]))), len(lines))


def fields(line: str) -> list[str]:
    """The cells of a header line, whose first cell holds no separator."""
    separator = re.search(r"[\t;,|]", line)
    return cells.split(line, separator[0] if separator else "\t") or [""]


def leading_number(text: str) -> float | None:
    """The first number in a header's value, under either decimal mark."""
    found = _NUMBER.search(text)
    value = float(found[0].replace(",", ".")) if found else math.nan
    return value if math.isfinite(value) else None


def rate_of_interval(seconds: float | None) -> float | None:
    """0.002778 s is 360 Hz, to the digits that are printed."""
    if not seconds or not 1e-9 < seconds < 1e9:
        return None
    whole = round(1 / seconds)
    return float(whole) if abs(whole * seconds - 1) < 2e-4 else 1 / seconds


def moment(date: str, time: str) -> datetime | None:
    """Of a date with the year first and a time, with or without leading zeros."""
    try:
        year, month, day = map(int, re.findall(r"\d+", date))
        hour, minute, second, fraction = [*re.findall(r"\d+", time), "0"][:4]
        clock = int(hour), int(minute), int(second), int(fraction.ljust(6, "0")[:6])
        return datetime(year, month, day, *clock)
    except (ValueError, OverflowError):
        return None


class Body:
    """The rows from line `first` on."""

    def __init__(self, lines: Sequence[str], first: int) -> None:
        self.above = list(lines[:first])
        self._lines = [line for line in lines[first:] if _ROW.match(line)]
        # Comments at the ends of rows are no columns.
        spread = [re.sub(r"\s+#.*", "", line) for line in spread_of(self._lines)]
        self.dialect = find_dialect(spread)
        rows = (self.split(line) for line in spread)
        self._rows = [row for row in rows if len(row) == self.dialect.width]
        filled = [
            i for i, column in enumerate(zip(*self._rows, strict=True)) if _has_values(column)
        ]
        self.columns = max(filled, default=-1) + 1
        """Up to the last that holds numbers."""

    def split(self, line: str) -> list[str]:
        return cells.split(line, self.dialect.delimiter)

    def require(self, columns: int, program: str) -> None:
        if not 0 < columns <= self.dialect.width:
            raise InputError(f"its rows do not match its {program} header; export it again")

    def numbers(self, column: int) -> list[float]:
        """Of rows from all over."""
        texts = (cells.signed(row[column]) for row in self._rows)
        return [
            cells.number(text, self.dialect.decimal) for text in texts if _NUMBER.fullmatch(text)
        ]

    def packet_counter(self) -> TimeColumn | None:
        """The first column, if it counts up by one and wraps: its jumps are lost samples."""
        texts = [self.split(line)[0] for line in islice(self._lines, _COUNTED_ROWS)]
        counts = [int(text) for text in texts if re.fullmatch(r"[0-9]{1,12}", text)]
        steps = [after - before for before, after in pairwise(counts)]
        if not steps or steps.count(1) < 0.9 * len(steps) or 0 in steps:
            return None
        wraps_at = max(counts) - min(counts) + 1 if min(steps) < 0 else math.inf
        return TimeColumn(0, None, None, wraps_at, counts_rows=True)


def _has_values(column: Sequence[str]) -> bool:
    return 2 * sum(cells.is_number(cell) or cell.lower() == "nan" for cell in column) > len(column)
