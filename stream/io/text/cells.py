"""One line to cells, and one cell to a number or a time."""

import csv
import math
import re
import unicodedata
from datetime import UTC, datetime

__all__ = [
    "GROUPED",
    "MONITOR_ARROW",
    "clock_seconds",
    "is_ignored",
    "is_lead_off",
    "is_missing",
    "is_number",
    "is_stamp",
    "iso_moment",
    "iso_seconds",
    "number",
    "number_or_nan",
    "signed",
    "split",
    "unstamped",
]

GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ".,"}
"""Whole numbers in which the mark could separate thousands."""

MONITOR_ARROW = "->"
"""Between the Arduino serial monitor's time stamp and the line itself."""

_ERRORS = ("#n/a", "#value!", "#div/0!", "#num!", "#ref!")  # a spreadsheet's
_MISSING = {"", "-", "--", "?", "na", "n/a", "nan", "-nan", "null", "none", "nil"}
_MISSING |= {*_ERRORS, "\N{EN DASH}", "\N{EM DASH}"}
_LEAD_OFF = re.compile(
    r"!+|[^\w,;]*((ecg|error|warning)[^\w,;]+)?"
    r"(l/?o[+-]?|(no|check|poor) (signal|contact|lead|electrode)s?"
    r"|(lead|[eé]le[ck]trod[eo]n?|pad|sensor|signal|contact)s?([ _-]?(is|are))?[ _-]?"
    r"(off|lost|loose|fail\w*|(dis|not |un|d[eé]s?)conn?ect\w*|ab|los|suelt\w+)( detected)?"
    r")[^\w,;]*",
    re.IGNORECASE,
)
_PLAIN = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"} | dict.fromkeys("'\N{RIGHT SINGLE QUOTATION MARK}")
)
_SPACED = re.compile(r"[+-]?\d{1,3}( \d{3})+([.,]\d*)?")
_DIGITS = r"[.,]?\d[\d., ]*?(?:[eE][+-]?\d+)?"
_ACCOUNTED = re.compile(rf"\( ?({_DIGITS}) ?\)|({_DIGITS}) ?-")
_PADDING = " \t'\"\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\x1a"
_DATE = r"\w{1,9}[-/. ]\w{1,9}[-/., ]{1,2}\d{1,4}"
_CLOCK = re.compile(
    rf"\[?(?:{_DATE},?[ T_]+)?(?:(\d{{1,4}}):)?(\d{{1,4}}):(\d\d(?:[.,]\d+)?)"
    rf"\s?([ap]m)?(?: {_DATE})?(?:Z| ?UTC| ?[+-]\d\d:?\d\d)?\]?",
    re.IGNORECASE,
)


def is_ignored(line: str) -> bool:
    """Blank lines and comments take up no time. One quoted empty cell is a missing sample."""
    text = line.strip().strip("\x1a\0")
    return not text or (text.startswith(("#", "//")) and not text.lower().startswith(_ERRORS))


def split(line: str, delimiter: str | None) -> list[str]:
    """None splits at runs of white space."""
    if '"' in line:
        text = line if delimiter else line.replace("\t", " ").strip()
        cells = next(csv.reader([text], delimiter=delimiter or " ", skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    if not line.isascii():  # full-width digits, and the many kinds of space
        cells = [unicodedata.normalize("NFKC", cell) for cell in cells]
    return [cell.strip(_PADDING) for cell in cells]


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or is_lead_off(cell)


def is_lead_off(text: str) -> bool:
    """What a sketch prints in place of a sample while an electrode is loose."""
    if text[-1:].isdigit():
        return False
    said = unstamped(text).strip(_PADDING + ",;|")
    return len(said) < 60 and _LEAD_OFF.fullmatch(said) is not None


def unstamped(line: str) -> str:
    return line.rpartition(MONITOR_ARROW)[2]


def number(cell: str, decimal: str = ".") -> float:
    """NaN for a missing value; ValueError for text. The other mark may separate thousands."""
    other = "," if decimal == "." else "."
    if other not in cell and "_" not in cell:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            pass
    if is_missing(cell):
        return math.nan
    text = signed(cell.translate(_PLAIN))
    if _SPACED.fullmatch(text):
        text = text.replace(" ", "")
    if GROUPED[other].fullmatch(text.partition(decimal)[0]):
        text = text.replace(other, "")
    return float(text.replace(",", ".").replace("_", "?"))  # float() would take 1_000


def number_or_nan(cell: str, decimal: str = ".") -> float:
    try:
        return number(cell, decimal)
    except ValueError:
        return math.nan


def signed(text: str) -> str:
    """With its minus in front, where a spreadsheet shows it as brackets or behind."""
    negative = _ACCOUNTED.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text


def is_number(cell: str) -> bool:
    """Under either decimal mark. Missing values are not numbers."""
    if cell.removeprefix("-").replace(".", "", 1).isdecimal():
        return True
    for decimal in ".,":
        try:
            return not math.isnan(number(cell, decimal))
        except ValueError:
            pass
    return False


def is_stamp(cell: str) -> bool:
    return iso_moment(cell) is not None or _CLOCK.fullmatch(cell) is not None


def iso_moment(cell: str) -> datetime | None:
    """A date with a time of day; None for anything else."""
    try:
        return _from_iso(cell) if ":" in cell else None
    except ValueError:
        return None


def iso_seconds(cell: str) -> float:
    moment = _from_iso(cell)
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _from_iso(cell: str) -> datetime:
    """Also with slashes, as the year in front leaves no doubt about the order."""
    return datetime.fromisoformat(cell.replace("/", "-"))


def clock_seconds(cell: str) -> float:
    """Since midnight. A date beside the time is not read, so its order of fields is no matter."""
    if not (clock := _CLOCK.fullmatch(cell)):
        raise ValueError(cell)
    hours = int(clock[1] or 0)
    if clock[4]:
        hours = hours % 12 + (12 if clock[4].lower() == "pm" else 0)
    return 3600 * hours + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
