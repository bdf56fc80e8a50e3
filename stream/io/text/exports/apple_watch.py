"""Apple Health's ECG export, in any language: `key,value` lines, then one number a line.

The words are translated but their order is not: the last three values are the rate, the lead and
the unit. Numbers are the region's, with no quotes around their commas.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from functools import partial

from stream.io.channels.units import millivolts_per
from stream.io.limits import MAX_RATE, MIN_RATE
from stream.io.text.cells import GROUPED, signed
from stream.io.text.dialect import Dialect
from stream.io.text.exports.parts import bare, leading_number
from stream.io.text.headings import Heading
from stream.io.text.layout import SAMPLE_LINES, Layout

__all__ = ["read"]

_HEADER_LINES = 60
_SIGNS = {"\N{ARABIC DECIMAL SEPARATOR}": ".", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"}
_UNSEEN = "\u200e\u200f\u061c\u202a\u202b\u202c\u2066\u2067\u2068\u2069"  # direction of writing
_GROUPING = " '\"\N{RIGHT SINGLE QUOTATION MARK}\N{ARABIC THOUSANDS SEPARATOR}"
_PLAIN = str.maketrans(_SIGNS | dict.fromkeys(_UNSEEN))
_UNGROUPED = str.maketrans(dict.fromkeys(_GROUPING))
_SAMPLE = re.compile(r"[+-]?\d+([.,]\d{3})*([.,]\d+)?([eE][+-]?\d+)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d [+-]\d{4}")


def read(lines: Sequence[str]) -> Layout | None:
    top = lines[:_HEADER_LINES]
    first = next((i for i, line in enumerate(top) if _SAMPLE.fullmatch(_digits(line))), 0)
    above = [_plain(line) for line in top[:first] if bare(line)]
    values = [bare(re.sub(r"^[^,;\t|]*", "", line)) for line in above]
    if len(values) < 3:
        return None
    rate, lead, unit = values[-3:]
    fs = leading_number(rate) or 0
    watch = any(re.match(r"Watch\d", value) for value in values)
    known_unit = millivolts_per(unit)
    if not (lead and unit and MIN_RATE <= fs <= MAX_RATE and (watch or known_unit == 1e-3)):
        return None
    samples = [text for text in map(_digits, lines[first : first + SAMPLE_LINES]) if text]
    decimal = _decimal_mark(samples)
    one_column = sum(bool(_SAMPLE.fullmatch(text)) for text in samples) > 0.9 * len(samples)
    if not one_column or not (watch or re.search(r"(?<![A-Za-z])I(?![A-Za-z])|\u2160", lead)):
        return None
    dated = next((i for i, value in enumerate(values) if _DATE.fullmatch(value)), None)
    return Layout(
        Dialect("\t", ".", 1),
        list(lines[:first]),
        {0: Heading(lead, "µV" if known_unit in (None, 1e-3) else unit, sensor="ECG")},
        None,
        None if dated is None else _start(values[dated]),
        fs,
        notes=above[-3 if dated is None else dated :],  # the wearer's name and birthday come first
        tidy=partial(_with_a_point, decimal),
    )


def _plain(line: str) -> str:
    return line if line.isascii() else unicodedata.normalize("NFKC", line).translate(_PLAIN)


def _digits(line: str) -> str:
    """A spreadsheet may have split the number at its comma, and dropped the zeros after it."""
    text = signed(bare(_plain(line)).translate(_UNGROUPED))
    text = re.sub(r"[,;\t](\d\d?)(?=\.)", lambda group: f",{group[1]:0>3}", text)
    return re.sub(r"[;\t]", ",", text)


def _with_a_point(decimal: str, line: str) -> str:
    return _digits(line).replace("," if decimal == "." else ".", "").replace(",", ".")


def _decimal_mark(samples: Sequence[str]) -> str:
    """The commoner mark, unless few samples have it and all of those could be thousands."""
    marked = [text for text in samples if "." in text or "," in text]
    marks = Counter(max(".,", key=text.rfind) for text in marked)
    mark = max(".,", key=marks.__getitem__)
    thousands = 2 * len(marked) < len(samples) and all(map(GROUPED[mark].fullmatch, marked))
    return ".,".replace(mark, "") if marked and thousands else mark


def _start(text: str) -> datetime | None:
    try:
        return datetime.strptime(text, "%Y-%m-%d %H:%M:%S %z")
    except ValueError:
        return None
