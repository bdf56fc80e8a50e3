"""What a serial port gives before its first good line: boot noise, or the end of a row."""

import re
from collections.abc import Sequence

from stream.io.text.cells import is_lead_off
from stream.io.text.decoding import guess_encoding

__all__ = ["after_boot", "live_encoding"]

_GOOD_RUN = 8  # lines
_COMPARED = 32
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x19\x1c-\x1f\x7f]")
_ROW = re.compile(r"[ -~\t]*\d[ -~\t]*")
_NUMBER = re.compile(r"[+-]?\d*\.?\d+")


def live_encoding(start: bytes) -> str:
    """UTF-8, unless `start` is plainly wider: noise may look like a byte-order mark."""
    encoding = guess_encoding(start)
    if encoding.startswith(("utf-16", "utf-32")):
        text = start.decode(encoding, errors="ignore")
        if 2 * len(re.findall(r"[ -~\t\r\n]", text)) > len(text):
            return encoding
    return "utf-8-sig"


def after_boot(lines: Sequence[str]) -> list[str]:
    """From below the last noise above the first run of good lines; all, if there is no such run."""
    first = run = 0
    for index, line in enumerate(lines):
        if _is_noise(line):
            first, run = index + 1, 0
        elif (
            run := run + 1 if _ROW.fullmatch(line[:200]) or is_lead_off(line) else 0
        ) == _GOOD_RUN:
            return list(lines[first + _lost_its_start(lines[first:][: 1 + _COMPARED]) :])
    return list(lines)


def _is_noise(line: str) -> bool:
    """One undecodable byte may be a micro sign in another code page."""
    undecodable = line.count("\N{REPLACEMENT CHARACTER}")
    return undecodable > max(1, len(line) // 4) or _CONTROL.search(line) is not None


def _lost_its_start(lines: Sequence[str]) -> bool:
    """Whether the first line begins with the last digits of a number, as `90` of `390`."""
    starts = [_NUMBER.match(line) for line in lines]
    texts = [start[0] for start in starts[1:] if start]
    if not starts[0] or len(texts) < _GOOD_RUN or len(starts[0][0]) >= min(map(len, texts)):
        return False
    low, high = min(map(float, texts)), max(map(float, texts))
    return not 2 * low - high <= float(starts[0][0]) <= 2 * high - low
