"""BIOPAC's AcqKnowledge and Student Lab: the interval, then a name and a unit for each channel.

The time column is not read: the samples are evenly spaced, and its digits are few.
"""

import re
from collections.abc import Sequence

from stream.io.channels.units import seconds_per
from stream.io.text.cells import iso_moment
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
from stream.io.text.layout import SAMPLE_LINES, Layout

__all__ = ["read"]

_INTERVAL = r"[\d.,]+(?:e[+-]?\d+)?\s*(\w+)/sample"
_SOCKET = r"CH[0-9]{1,3}"
_SOCKETS = rf"(\D{{1,12}}[\s,;|\"])?{_SOCKET}([\s,;|\"]|$)"
_LENGTH = re.compile(r"[1-9]\d\d+( samples)?")


def read(lines: Sequence[str]) -> Layout | None:
    paced, counted = find_line(lines, _INTERVAL), find_line(lines, r"\d{1,3}\s+channels?$")
    if paced is None or counted is None:
        return None
    count = int(leading_number(lines[counted]) or 0)
    described = [bare(line) for line in lines[counted + 1 : SAMPLE_LINES]]
    first = counted + 1 + 2 * count
    columns: list[int] = []
    sockets = find_line(described[2 * count :], _SOCKETS, within=2 * count + 9)
    if sockets is not None:
        row = fields(lines[first + sockets])
        numbered = {i: int(cell[2:]) for i, cell in enumerate(row) if re.fullmatch(_SOCKET, cell)}
        columns = sorted(numbered, key=numbered.__getitem__)
        first = _after_the_lengths(lines, first + sockets)
        if sockets > count:  # double-spaced; otherwise a blank line is a unit left empty
            described = list(filter(None, described))
    body = Body(lines, first)
    if len(columns) != count:  # a time column may come first
        columns = list(range(max(0, body.columns - count), max(count, body.columns)))
    body.require(1 + max(columns, default=-1), "AcqKnowledge")
    headings = map(Heading, described[0 : 2 * count : 2], described[1 : 2 * count : 2])
    signals = dict(zip(columns, headings, strict=False))
    unit = re.findall(_INTERVAL, lines[paced], re.IGNORECASE)[0]
    fs = rate_of_interval((leading_number(lines[paced]) or 0) * (seconds_per(unit) or 0))
    recorded = find_line(lines, "Recording on:")
    start = None if recorded is None else iso_moment(bare(lines[recorded].partition(":")[2]))
    return Layout(body.dialect, body.above, signals, None, start, fs)


def _after_the_lengths(lines: Sequence[str], sockets: int) -> int:
    """A row of each channel's number of samples comes first, and would pass for a sample."""
    at = first_numbers(lines, sockets)
    row = fields("".join(lines[at : at + 1]))
    if not row[0] or all(_LENGTH.fullmatch(cell) for cell in row if cell):
        return first_numbers(lines, at)
    return at
