"""Rows of measures as CSV. A figure that cannot be measured is an empty cell."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path

from stream.analysis.measures.rows import COLUMNS, Row
from stream.io.results.atomic import atomic_path

__all__ = ["write_table"]

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_FORMULA_WITHIN = re.compile(r"(?<=[;\t\r\n])(?=\s*[=+\-@])")  # where `;` or a tab parts cells


def write_table(path: Path, heading: str, rows: Iterable[tuple[str, Row]]) -> None:
    """Each row comes with its name, for a first column under `heading`."""
    with (
        atomic_path(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow((heading, *COLUMNS))
        writer.writerows((_as_text(name), *row.values()) for name, row in rows)


def _as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running it as a formula."""
    return "'" * bool(_FORMULA.match(name)) + _FORMULA_WITHIN.sub("'", name)
