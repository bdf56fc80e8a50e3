"""A sheet of an Excel workbook as lines of text, so that every rule for tables holds for it."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from stream.errors import InputError
from stream.io.channels.names import says_ecg
from stream.io.limits import MAX_CHANNELS, MAX_WORKBOOK_BYTES, require_at_most
from stream.io.warning import warn

__all__ = ["is_workbook", "sheet_as_text"]

_TOP_ROWS, _LEAST_ROWS = 1100, 100
_PIECE_ROWS = 4096


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def sheet_as_text(path: Path, number: int | None = None) -> Iterator[bytes]:
    """Sheet `number`, from 1; or else one that holds a table, and names the ECG if any does."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise InputError(
            "reading a spreadsheet needs openpyxl; run `pip install 'beatstream[xlsx]'`, "
            "or save the sheet as CSV"
        ) from None
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        require_at_most(size, MAX_WORKBOOK_BYTES, "bytes unpacked")
        with path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
                book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            with closing(book):
                rows = _rows(_choose(book.worksheets, number, path))
                while piece := list(islice(rows, _PIECE_ROWS)):
                    yield "".join("\t".join(map(_text, row)) + "\n" for row in piece).encode()
    except InputError:
        raise
    except Exception:  # openpyxl, its XML parser and zlib raise every kind
        raise InputError("its workbook is damaged; save it again") from None


def _choose(sheets: list[Any], number: int | None, path: Path) -> Any:
    if number is not None:
        if number > len(sheets):
            raise InputError(f"it has no sheet {number}; give 1 to {len(sheets)}")
        return sheets[number - 1]
    if len(sheets) == 1:
        return sheets[0]
    scores = [_score(sheet) for sheet in sheets]
    best = scores.index(max(scores))
    if scores.count(scores[best]) > 1:
        warn(
            f"{path} has several tables; sheet {best + 1}, {sheets[best].title!r}, is read: "
            f"name another as '{path.name}#{scores.index(scores[best], best + 1) + 1}'"
        )
    return sheets[best]


def _score(sheet: Any) -> tuple[int, bool]:
    top = list(islice(_rows(sheet), _TOP_ROWS))
    numbers = sum(any(re.match(r"-?\d", _text(cell)) for cell in row) for row in top)
    titles = (cell for row in top[:10] for cell in row if isinstance(cell, str))
    return min(numbers, _LEAST_ROWS), any(map(says_ecg, [sheet.title, *titles]))


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    """A row leaves out its empty last cells, and some writers state the sheet's size wrongly."""
    sheet.reset_dimensions()
    width = 0
    for row in sheet.iter_rows(values_only=True):
        row = tuple(row[:MAX_CHANNELS])
        width = max(width, len(row))
        yield row + (None,) * (width - len(row))


def _text(cell: Any) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return repr(cell.total_seconds())
    return "" if cell is None else re.sub(r"[\t\r\n]", " ", str(cell))
