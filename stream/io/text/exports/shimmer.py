"""Shimmer. Consensys writes a row of names that end in _CAL or _UNCAL, and a row of units;
ShimmerCapture writes rows of devices, names, CAL or RAW, and units.
"""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from stream.io.channels.units import COUNTS, millivolts_per, seconds_per
from stream.io.text.cells import iso_moment
from stream.io.text.exports.parts import Body, bare, fields, find_line, first_numbers
from stream.io.text.headings import Heading
from stream.io.text.layout import Layout, stamp_column
from stream.io.timing.column import TimeColumn

__all__ = ["read"]

_STATE = re.compile(r"_(CAL|UNCAL|RAW)$", re.IGNORECASE)
_TICKS_A_SECOND, _TICKS_WRAP = 32_768, 1 << 24
_RANGE_MV = 2420 / 4  # the reference voltage over the gain that Shimmer advises for ECG


def read(lines: Sequence[str]) -> Layout | None:
    top = find_line(lines, r".{0,200}time_?stamp\w*_(CAL|UNCAL|RAW)\b")
    states = find_line(lines, r"((CAL|UNCAL|RAW)\b\W*){2,}$")
    if top is not None:
        names = fields(lines[top])
    elif states:
        top = states
        titles = next((line for line in reversed(lines[:top]) if bare(line)), "")
        pairs = zip(fields(titles), fields(lines[top]), strict=False)
        names = [f"{name}_{state}" for name, state in pairs if name]
    else:
        return None
    body = Body(lines, first_numbers(lines, top))
    while names and not names[-1]:
        names.pop()
    below = [line for line in body.above[top + 1 :] if bare(line)]
    units = [unit.rstrip("*") for unit in fields("".join(below[:1]))] + [""] * len(names)
    calibrated = {_STATE.sub("", name) for name in names if not _is_raw(name)}
    kept = [i for i, n in enumerate(names) if not (_is_raw(n) and _STATE.sub("", n) in calibrated)]
    clocks = [i for i in kept if re.search(r"time_?stamp", names[i], re.IGNORECASE)]
    body.require(len(names) if clocks else 0, "Shimmer")
    signals = {i: _heading(names[i], units[i]) for i in kept if i not in clocks and body.numbers(i)}
    # The computer's clock is a last resort: it stamps samples as their packets arrive.
    clock = min(clocks, key=lambda i: ("system" in names[i].lower(), _is_raw(names[i])))
    stamp = "".join(body.split(lines[len(body.above)])[clock:][:1])
    start = iso_moment(stamp)
    if ":" in stamp:
        time = stamp_column(clock, [stamp])
    elif _is_raw(names[clock]):
        time = TimeColumn(clock, None, 1 / _TICKS_A_SECOND, _TICKS_WRAP)
    else:
        time = TimeColumn(clock, None, seconds_per(units[clock]) or 1e-3)
        if 1e12 < (unix_ms := min(body.numbers(clock), default=0)) < 1e13:
            start = datetime.fromtimestamp(unix_ms / 1000, UTC)
    return Layout(body.dialect, body.above, signals, time, start, None, notes=[])


def _is_raw(name: str) -> bool:
    return name.upper().endswith(("_UNCAL", "_RAW"))


def _heading(name: str, unit: str) -> Heading:
    if not _is_raw(name):
        return Heading(name, "mV" if millivolts_per(unit) == 1 else unit)
    bits = 16 if "16BIT" in name.upper() else 24
    return Heading(name, COUNTS, gain=(1 << bits - 1) / _RANGE_MV)
