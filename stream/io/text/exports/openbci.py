"""The OpenBCI GUI: `%` lines, then an index and the channels in µV. Names came with version 5."""

from collections.abc import Sequence

from stream.io.text.exports.parts import Body, bare, find_line, first_numbers, leading_number
from stream.io.text.headings import Heading
from stream.io.text.layout import Layout

__all__ = ["read"]

_GANGLION_RATE = 200


def read(lines: Sequence[str]) -> Layout | None:
    title = find_line(lines, r"%\s*OpenBCI")
    if title is None:
        return None
    body = Body(lines, first_numbers(lines, title))
    pairs = (bare(line).lstrip("% ").partition("=") for line in body.above)
    stated = {key.strip().lower(): leading_number(value) for key, _, value in pairs}
    fs = stated.get("sample rate")
    heading = body.split(next(line for line in reversed(body.above) if bare(line)))
    names = {i: name for i, name in enumerate(heading) if name.upper().startswith("EXG")}
    if not names:
        by_board = 4 if fs == _GANGLION_RATE or body.columns < 9 else 8 if body.columns < 17 else 16
        count = int(stated.get("number of channels") or by_board)
        body.require(1 + count, "OpenBCI")
        names = {1 + index: f"EXG Channel {index}" for index in range(count)}
    body.require(1 + max(names, default=-1), "OpenBCI")
    signals = {column: Heading(name, "µV") for column, name in names.items()}
    # Its time stamps tell when a packet reached the computer, so only the index is used.
    return Layout(body.dialect, body.above, signals, body.packet_counter(), None, fs)
