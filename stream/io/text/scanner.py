"""Plain rows of a long file to numbers, compiled.

A day of ECG is 60 million numbers, on which NumPy's and pandas's parsers take longer than the
classifier. This takes only what it is sure of, and leaves any other chunk to `parse_rows`.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stream.io.text import cells
from stream.io.text.layout import Layout

__all__ = ["scan"]

_TAB, _LINE_END, _SPACE, _PLUS, _MINUS, _POINT, _SLASH, _ZERO = b"\t\n +-./0"
_COLON, _COMMA, _E, _LOWER_CASE = b":,e "
_POWERS = 10.0 ** np.arange(23)  # exact in a double
_MOST_BEFORE_A_DIGIT = 10**17  # more digits would not fit in 64 bits


def scan(data: bytes, layout: Layout, columns: Sequence[int]) -> NDArray[np.float64] | None:
    """As the values of `parse_rows`; None unless every line is a whole row of plain numbers."""
    delimiter, decimal, width = layout.dialect
    if layout.tidy or delimiter == decimal or not data.endswith(b"\n"):
        return None
    if b'"' in data or b"#" in data or (b">" in data and b"->" in data):
        return None
    time = layout.time
    columns = [*columns, time.index] if time else columns
    widths = [width, *layout.other_widths]
    slots = np.full(max(widths), -1)
    slots[columns] = range(len(columns))
    whole = np.isin(np.arange(len(slots) + 1), widths)
    text = np.frombuffer(data, np.uint8)
    values = np.full((np.count_nonzero(text == _LINE_END), len(columns)), np.nan)
    stamp = time.index if time and time.parse else -1
    if not _compiled()(text, ord(delimiter or " "), ord(decimal), slots, whole, stamp, values):
        return None
    if time and time.parse:
        # Only the time of day was scanned. The date and the zone are those of both ends.
        ends = data[: data.index(b"\n")], data[data.rfind(b"\n", 0, -1) + 1 : -1]
        try:
            stamps = [time.parse(cells.split(end.decode(), delimiter)[stamp]) for end in ends]
        except (ValueError, IndexError):
            return None
        first, last = stamps - values[[0, -1], -1]
        if not abs(first - last) < 1e-5 or (np.diff(values[:, -1]) < -3600).any():
            return None
        values[:, -1] += round(first)
    return values


@cache
def _compiled() -> Callable[..., bool]:
    from numba import njit

    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return njit(cache=True, **options)(_scan)
    except RuntimeError:  # there is no folder to keep it in
        return njit(**options)(_scan)


def _scan(
    text: NDArray,
    delimiter: int,
    mark: int,
    slots: NDArray,
    whole: NDArray,
    stamp: int,
    out: NDArray,
) -> bool:
    """`text` ends in a line end, which stops every loop. A space as `delimiter` is any blanks.

    `slots` gives each column's place in `out`, or -1; `whole` the widths that a row may have.
    """
    one = np.uint64(1)  # an unsigned index is not checked for counting from the end
    at = np.uint64(0)
    blanks = delimiter == _SPACE
    tab = _TAB if blanks else delimiter
    for row in range(len(out)):
        column, filled = 0, False
        if text[at] == _SLASH:
            return False
        while True:
            while text[at] == _SPACE or (blanks and text[at] == _TAB):
                at += one
            byte = text[at]
            if blanks and byte == _LINE_END:
                break
            if column == len(slots):
                return False
            if byte in (delimiter, _LINE_END):
                pass
            elif column == stamp:
                filled, seconds, field, scale, colons = True, 0.0, 0.0, 0.0, 0
                while byte != delimiter and byte != tab and byte != _LINE_END:
                    if colons < 3 and _ZERO <= byte < _ZERO + 10:
                        field = field * 10 + (byte - _ZERO)
                        scale *= 10
                    elif byte == _COLON and colons < 2:
                        seconds, field, colons = (seconds + field) * 60, 0.0, colons + 1
                    elif colons == 0:
                        field = 0.0
                    elif colons == 2 and not scale and byte in (_POINT, _COMMA):
                        scale = 1.0
                    elif colons == 1:
                        return False
                    else:
                        colons = 3
                    at += one
                    byte = text[at]
                if colons < 2:
                    return False
                out[row, slots[column]] = seconds + field / max(scale, 1.0)
            elif slots[column] < 0:
                filled = True
                while byte != delimiter and byte != tab and byte != _LINE_END:
                    at += one
                    byte = text[at]
            else:
                filled, sign = True, 1.0 - 2.0 * (byte == _MINUS)
                at += np.uint64((byte == _MINUS) | (byte == _PLUS))
                digits, power, marked, seen = 0, 0, 0, False
                while True:
                    byte = text[at]
                    if _ZERO <= byte < _ZERO + 10:
                        seen = True
                        if digits < _MOST_BEFORE_A_DIGIT:
                            digits, power = digits * 10 + (byte - _ZERO), power - marked
                        else:
                            power += 1 - marked
                    elif byte == mark and not marked:
                        marked = 1
                    else:
                        break
                    at += one
                if byte | _LOWER_CASE == _E:
                    at += one
                    way, exponent = -1 if text[at] == _MINUS else 1, 0
                    at += np.uint64(text[at] == _MINUS or text[at] == _PLUS)
                    seen = seen and _ZERO <= text[at] < _ZERO + 10
                    while _ZERO <= text[at] < _ZERO + 10 and exponent < 100:
                        exponent = exponent * 10 + (text[at] - _ZERO)
                        at += one
                    power += way * exponent
                while not blanks and text[at] == _SPACE:
                    at += one
                byte = text[at]
                if not seen or (byte != delimiter and byte != tab and byte != _LINE_END):
                    return False
                size = (
                    _POWERS[abs(power)] if abs(power) < len(_POWERS) else math.pow(10, abs(power))
                )
                out[row, slots[column]] = sign * (digits / size if power < 0 else digits * size)
            column += 1
            if byte == _LINE_END:
                break
            at += one
        at += one
        if not (filled and whole[column]):
            return False
    return True
