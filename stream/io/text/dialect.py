"""The delimiter and the decimal mark of a table, from a sample of its lines."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from stream.errors import InputError
from stream.io.channels.units import millivolts_per
from stream.io.limits import MAX_CHANNELS, require_at_most
from stream.io.text.cells import GROUPED, is_missing, is_number, is_stamp, signed, split

__all__ = ["Dialect", "find_dialect"]

_DELIMITERS = ("\t", ";", "|", ",", None)  # the earlier wins a tie
_VOTING_LINES = 60
_FRACTION = re.compile(r"0\d+")
_WHOLE = re.compile(r"[+-]?\d*")


class Dialect(NamedTuple):
    delimiter: str | None
    """None for runs of white space."""
    decimal: str
    width: int
    """The usual number of cells in a row."""


def find_dialect(lines: Sequence[str], top: Sequence[str] = ()) -> Dialect:
    """`lines` are not blank. The last ones vote, as titles come first. `top` may hold a heading."""
    voters = lines[-_VOTING_LINES:]
    text = "".join(voters)
    present = [
        "\t",
        *(mark for mark in _DELIMITERS[1:] if re.search(re.escape(mark) if mark else r"\s", text)),
    ]
    delimiter = max(present, key=lambda candidate: _fit(voters, candidate))
    width = _usual_width([split(line, delimiter) for line in voters])
    if width == 1:
        delimiter = _of_optional_cells(top) or delimiter
    require_at_most(width, MAX_CHANNELS, "columns (save one row a sample)")
    rows = [row for line in lines if len(row := split(line, delimiter)) == width]
    if delimiter == "," and _commas_are_decimal(rows):
        if width > 2:
            raise InputError(
                f"commas seem to be both decimal marks and separators, as in {lines[-1][:40]!r}; "
                "save it with semicolons between the columns"
            )
        return Dialect(";", ",", 1)
    return Dialect(delimiter, _decimal_mark(rows), width)


def _of_optional_cells(top: Sequence[str]) -> str | None:
    """Under a heading such as `ecg,hr`, the rare row `390,72` is no decimal number."""
    first = next((i for i, line in enumerate(top) if is_number(line.strip())), 0)
    heading, rows = "".join(top[:first][-1:]), top[first:]
    for delimiter in filter(None, _DELIMITERS):
        names = split(heading, delimiter)
        named = len(names) > 1 and all(re.match(r"[^\W\d]", name) for name in names)
        rare = 0 < sum(delimiter in row for row in rows) < len(rows) / 2
        if named and rare and not millivolts_per(names[1]):
            return delimiter
    return None


def _usual_width(rows: Sequence[Sequence[str]]) -> int:
    widths = Counter(len(row) for row in rows if any(map(is_number, row)))
    return widths.most_common(1)[0][0] if widths else 1


def _fit(lines: Sequence[str], delimiter: str | None) -> tuple[float, bool]:
    """The share of cells that are values, and whether the delimiter occurs at all."""
    rows = [split(line, delimiter)[:_VOTING_LINES] for line in lines]
    shares = [
        sum(is_number(cell) or is_stamp(cell) or is_missing(cell) for cell in row) / len(row)
        for row in rows
        if row
    ]
    return sorted(shares or [0])[len(shares) // 2], _usual_width(rows) > 1


def _commas_are_decimal(rows: Sequence[Sequence[str]]) -> bool:
    """Split at such commas, `-0,045` leaves a cell with a leading zero, as no count has."""
    whole = [row for row in rows if all(map(_WHOLE.fullmatch, row))]
    if len(whole) <= len(rows) / 2 or any(_FRACTION.fullmatch(row[0]) for row in whole):
        return False
    if sum(any(map(_FRACTION.fullmatch, row[1:])) for row in whole) > 0.02 * len(whole):
        return True
    tenths = {"".join(row[1:]) for row in whole}
    return len(tenths) > 5 and all(len(cell) == 1 for cell in tenths)


def _decimal_mark(rows: Sequence[Sequence[str]]) -> str:
    cells = [cell for row in rows for cell in row if "." in cell or "," in cell]
    marked = [(max(".,", key=cell.rfind), signed(cell)) for cell in cells if is_number(cell)]
    certain = Counter(mark for mark, cell in marked if not GROUPED[mark].fullmatch(cell))
    if certain:
        return certain.most_common(1)[0][0]
    if not marked:
        return "."
    # Every mark has three digits after it. 995 beside 1.024 in one column makes them thousands.
    mark = marked[0][0]
    thousands = any(
        any(map(GROUPED[mark].fullmatch, column))
        and any(re.fullmatch(r"[+-]?\d{3}", cell) for cell in column)
        for column in zip(*rows, strict=True)
    )
    return ".,".replace(mark, "") if thousands else mark
