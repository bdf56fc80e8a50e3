"""LabVIEW's .lvm: a header for the file, one for each segment, and a row of names."""

import math
import re
from collections.abc import Sequence
from datetime import datetime
from functools import partial

from stream.errors import InputError
from stream.io.limits import SECONDS_A_DAY
from stream.io.text.cells import clock_seconds
from stream.io.text.exports.parts import (
    Body,
    fields,
    find_line,
    first_numbers,
    leading_number,
    moment,
    rate_of_interval,
)
from stream.io.text.headings import Heading
from stream.io.text.layout import SAMPLE_LINES, Layout
from stream.io.timing.column import TimeColumn

__all__ = ["read"]

_HEADER_LINE = re.compile(
    r"[\s\"]*(\*\*\*|(LabVIEW|\w+_\w+|Separator|Operator|Project|Description|Notes|Channels|Samples"
    r"|Date|Time|X0)\b)|[\s,;]*$"
)
_TIME = "x_value"


def read(lines: Sequence[str]) -> Layout | None:
    if (top := find_line(lines, r"LabVIEW Measurement")) is None:
        return None
    named = find_line(lines, _TIME, within=SAMPLE_LINES)
    if named is None:
        return None
    body = Body(lines, first_numbers(lines, named))
    # The segment's header comes second, and so wins. Its values stand above their columns.
    header = {row[0].lower(): row for row in map(fields, lines[top:named]) if any(row[1:])}
    names = fields(lines[named])
    columns = [i for i, name in enumerate(names) if name.lower() not in ("", _TIME, "comment")]
    body.require(1 + max(columns, default=-1), "LabVIEW")
    stated = {key: [cell for cell in row[1:] if cell] for key, row in header.items()}
    intervals = {leading_number(cell) for cell in stated.get("delta_x", [])}
    if len(intervals) > 1:
        raise InputError("its channels differ in rate; write the ECG to a file of its own")
    units = stated.get("y_unit_label", [])
    if len(units) != len(columns):
        units = ["".join(header.get("y_unit_label", [])[i : i + 1]) for i in columns]
    signals = {i: Heading(names[i], unit) for i, unit in zip(columns, units, strict=True)}

    # 1 is what LabVIEW writes when it was given bare numbers; then X may be the row's number.
    interval = next(iter(intervals - {1.0}), None)
    times = body.numbers(0)
    timed = len(set(times)) > 1 and (interval or any(time % 1 for time in times))
    start = moment(*("".join(stated.get(key, [])[:1]) for key in ("date", "time")))
    return Layout(
        body.dialect,
        body.above,
        signals,
        TimeColumn(0, None, 1.0) if timed else None,
        start,
        rate_of_interval(interval),
        notes=[" ".join(stated[key]) for key in ("description", "notes") if key in stated],
        between_blocks=partial(_between_segments, start, interval),
    )


def _between_segments(start: datetime | None, interval: float | None, line: str) -> float | None:
    """Only a segment's time of day is read, so it is taken to begin within a day of the first."""
    if not _HEADER_LINE.match(line):
        return None
    key, value = [*fields(line), ""][:2]
    if key == "Delta_X" and interval and leading_number(value) != interval:
        raise InputError("its segments differ in rate; split the file where it changes")
    if key != "Time" or start is None:
        return math.nan
    try:
        since = clock_seconds(value) - clock_seconds(f"{start:%H:%M:%S.%f}")
    except ValueError:
        return math.nan
    return (since + 60) % SECONDS_A_DAY - 60
