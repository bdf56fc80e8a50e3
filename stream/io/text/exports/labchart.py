"""LabChart: `Key=` lines above each block, and comments at the ends of rows.

The time column is not read: a block is evenly sampled, and its times have only seven digits.
"""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial

from stream.errors import InputError
from stream.io.channels.units import AMPLIFIED_VOLTS, seconds_per
from stream.io.limits import SECONDS_A_DAY
from stream.io.text.exports.parts import (
    Body,
    bare,
    fields,
    find_line,
    first_numbers,
    leading_number,
    rate_of_interval,
)
from stream.io.text.headings import Heading
from stream.io.text.layout import Layout

__all__ = ["read"]

_KEY = re.compile(r"[\s\"\N{ZERO WIDTH NO-BREAK SPACE}]*([A-Za-z]+)=")
_LEAST_TIMES = 100  # fewer rising values could be a slow signal
_EXCEL_EPOCH = datetime(1899, 12, 30)
_Header = dict[str, list[str]]


def read(lines: Sequence[str]) -> Layout | None:
    top = find_line(lines, r"ChannelTitle=")
    if top is None:
        return None
    first = first_numbers(lines, top)
    end = next((i for i in range(first, len(lines)) if _KEY.match(lines[i])), len(lines))
    body = Body(lines[:end], first)
    header = dict(filter(None, map(_entry, body.above)))
    names = header.get("channeltitle", [])
    times = body.numbers(0)
    signals, offset = {}, int(len(set(times)) > _LEAST_TIMES and _is_time(times))
    while offset < body.columns - len(names) and _is_time(body.numbers(offset)):
        offset += 1
    body.require(offset + len(names) if 0 < len(names) <= body.columns - offset else 0, "LabChart")
    for index, name in enumerate(names):
        column = offset + index
        signals[column] = Heading(name, _unit(header, index, body.numbers(column)))
    interval = " ".join(header.get("interval", []))
    seconds = (leading_number(interval) or 0) * (seconds_per(_after_number(interval)) or 1)
    days = _days(header.get("exceldatetime", []))
    start = _EXCEL_EPOCH + timedelta(milliseconds=round(days * 864e5)) if 1 < days < 1e6 else None
    later = partial(_between_blocks, header)
    fs = rate_of_interval(seconds)
    return Layout(body.dialect, body.above, signals, None, start, fs, between_blocks=later)


def _entry(line: str) -> tuple[str, list[str]] | None:
    if not (key := _KEY.match(line)):
        return None
    first, *values = fields(line)
    values = values if first.endswith("=") else bare(line[key.end() :]).split("\t")
    while values and not values[-1]:
        values.pop()
    return key[1].lower(), values


def _is_time(values: list[float]) -> bool:
    """Or a date, or a block's number: these come before the channels, and markers after."""
    return values == sorted(values)


def _after_number(text: str) -> str:
    return re.sub(r"^[-+\d.,\s]+([eE][-+]?\d+)?\s*", "", text)


def _unit(header: _Header, index: int, values: list[float]) -> str:
    """A channel that was not converted has only the range of its input to go by."""
    converted, span = ("".join(header.get(key, [])[index:][:1]) for key in ("unitname", "range"))
    if converted not in ("", "*"):
        return converted
    unit = _after_number(span).strip("*")
    amplified = unit == "V" and max(values, default=0) - min(values, default=0) > AMPLIFIED_VOLTS
    return "" if amplified else unit  # then mV are assumed: the usual gain of 1,000


def _days(values: list[str]) -> float:
    return leading_number("".join(values[:1])) or math.nan


def _between_blocks(first: _Header, line: str) -> float | None:
    if not (entry := _entry(line)):
        return None
    key, values = entry
    if key == "exceldatetime":
        return (_days(values) - _days(first.get(key, []))) * SECONDS_A_DAY
    was, now = first.get(key, []), values
    if key == "range":
        was, now = list(map(_after_number, was)), list(map(_after_number, now))
    if key in ("interval", "channeltitle", "unitname", "range") and was != now:
        raise InputError(
            f"its blocks differ in rate, channels or units at {line[:40]!r}; export them one by one"
        )
    return math.nan
