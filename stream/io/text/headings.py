"""What the lines above a table say: column names, units, and perhaps the rate."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stream.io.channels.names import says_ecg
from stream.io.channels.units import is_counts, millivolts_per, seconds_per
from stream.io.text.cells import number, split
from stream.io.text.dialect import Dialect

__all__ = ["Heading", "name_and_unit", "read_headings", "stated_rate", "with_stated_unit"]

_OTHER_UNITS = re.compile(r"mm ?hg|kpa|%|bpm|m?g|nu|ohms?|°?c|m/s.*|l/min|samples?|h*:?m+:s+.*")
_NO_UNIT = re.compile(r"a\.?u\.?|arb.*|-|")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(
    r"(.+?)(?: in |[_/.]+|, ?|[ -](?!V$))([^_/. ]+|a\.u)[_.]?"
)  # "Lead V" is a lead
_CAMEL_CASE = re.compile(r"(.*?[a-z])([MU][vs]|(?:Mi(?:lli|cro))?[Vv]olts?)")
_RATE = re.compile(
    r"\b(?:sampl\w*[ _]?(?:rate|freq\w*)|fs)(?:_hz)?\b\W*(?:hz\W+)?(\d[\d.,]*\d)\W*(khz)?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\W*units?\b[\s\"':=,;]+([^\s\"',;]+)", re.IGNORECASE)
_OWN_UNIT = r"(?<!\w){}[ _]units?\b[\s\"':=,;]+([^\s\"',;]+)"
_LONGEST = 200


class Heading(NamedTuple):
    name: str
    unit: str
    sensor: str = ""
    gain: float | None = None
    zero: float = 0
    """These three are as in `Channel`."""


def read_headings(
    above: Sequence[str], dialect: Dialect, used: Sequence[int]
) -> tuple[list[Heading], int]:
    """One heading a column, empty where `above` gives none, and how many columns it names.

    `used` are the columns with values.
    """
    names = [""] * dialect.width
    units = next(filter(None, (_listed_units(line, dialect.width) for line in above)), names)
    for line in reversed(above[-3:]):
        cells = _heading_cells(line, dialect)
        if cells is None:
            continue
        bare = [cell.strip("()[] ") for cell in cells]
        if not any(units) and _all_units(cells, bare, used):
            units = bare
        elif all(cells[column] for column in used if column) and any(cells):
            names = cells
            break
    headings = []
    for cell, unit in zip(names[: dialect.width], units, strict=False):
        name, inside, *_ = name_and_unit(cell)
        if len(used) == 1 and len(name.split()) > 2 and not says_ecg(name):
            name, names = "", []  # a title or a greeting, such as "Heart rate monitor"
        headings.append(Heading(name, inside if _NO_UNIT.fullmatch(unit.lower()) else unit))
    return headings, max((i + 1 for i, name in enumerate(names) if name), default=0)


def with_stated_unit(heading: Heading, above: Sequence[str]) -> Heading:
    """Failing its own, the unit of a line such as `ecg_units=uV`, or else `Unit,µV`."""
    own = re.compile(_OWN_UNIT.format(re.escape(heading.name)), re.IGNORECASE)
    for_it = (m[1] for line in above if (m := own.search(line[:_LONGEST])) and _is_unit(m[1]))
    for_all = (m[1] for line in above if (m := _UNIT.match(line)) and millivolts_per(m[1]))
    return heading._replace(unit=heading.unit or next(for_it, "") or next(for_all, ""))


def _listed_units(line: str, width: int) -> list[str] | None:
    """Of a line such as `Units: s, mV, uV`, whose first word may stand over the first column."""
    stated = _UNIT.match(line)
    units = re.findall(r"[^\s\"',;|]+", line[stated.start(1) :]) if stated else []
    if len(units) < 2 or not width - 1 <= len(units) <= width or not any(map(_is_unit, units)):
        return None
    return [""] * (width - len(units)) + units


def stated_rate(above: Sequence[str]) -> float | None:
    """From a line such as `Sample Rate,512 hertz` or `# fs = 360`."""
    for line in above:
        if stated := _RATE.search(line[:_LONGEST]):
            try:
                rate = number(stated[1]) * (1000 if stated[2] else 1)
            except ValueError:
                continue
            return rate or None
    return None


def _heading_cells(line: str, dialect: Dialect) -> list[str] | None:
    """None unless the line has a cell for each column."""
    if _RATE.search(line[:_LONGEST]) or _UNIT.match(line):
        return None
    text = line.lstrip("#/ ")
    if dialect.delimiter is None:
        text = re.sub(r"(?<=\w) (?=[(\[])", "", text)  # keep `ECG (mV)` together
    cells = [cell[:_LONGEST] for cell in split(text, dialect.delimiter)]
    if len(cells) == dialect.width - 1 > 1:
        return ["", *cells]  # R leaves its row numbers unnamed
    return cells if len(cells) >= dialect.width else None


def _all_units(cells: Sequence[str], bare: Sequence[str], used: Sequence[int]) -> bool:
    return all(
        _is_unit(bare[column]) or _NO_UNIT.fullmatch(bare[column]) or cells[column][0] in "(["
        for column in used
    )


def _is_unit(text: str) -> bool:
    known = millivolts_per(text) or seconds_per(text) or _OTHER_UNITS.fullmatch(text.lower())
    return bool(known)


def name_and_unit(cell: str) -> Heading:
    """Of `ECG (µV)`, `ecg_uV`, `ecgUv`, and what R and MATLAB make of such names."""
    if _is_unit(cell) and cell != "V" and not is_counts(cell) and len(cell) > 1:
        return Heading(cell, "" if cell.lower().startswith("sample") else cell)
    for pattern in (_BRACKETED, _SUFFIXED, _CAMEL_CASE):
        parts = pattern.fullmatch(cell)
        if parts and _NO_UNIT.fullmatch(parts[2].lower()):
            return Heading(parts[1], "")
        if parts and _is_unit(parts[2]):
            return Heading(parts[1], parts[2])
    return Heading(cell, "")
