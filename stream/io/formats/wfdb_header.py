"""The `.hea` file of a WFDB record.

Parsed here because wfdb takes a missing rate for 250 Hz and sets no limits, and because importing
it brings pandas into every start-up.
"""

import math
import re
from datetime import datetime, time
from pathlib import Path
from typing import NamedTuple

from stream.errors import InputError
from stream.io.channels.units import COUNTS
from stream.io.limits import MAX_CHANNELS, MAX_HEADER_BYTES, MAX_LINE_CHARS, require_at_most
from stream.io.text.decoding import decode

__all__ = ["NO_FILE", "Header", "Signal", "read_header"]

NO_FILE = "~"
"""In place of a segment's or a signal file's name: nothing was recorded."""

_INTEGER = r"[0-9]{1,18}"
_FORMAT = re.compile(rf"({_INTEGER})(?:x({_INTEGER}))?(?::({_INTEGER}))?(?:\+({_INTEGER}))?")
_GAIN = re.compile(rf"([^(/]+)(?:\((-?{_INTEGER})\))?(?:/(.*))?")


class Signal(NamedTuple):
    file: str
    format: int
    samples_a_frame: int
    skew: int
    """Frames by which the file holds this signal late."""
    byte_offset: int
    gain: float
    baseline: int
    unit: str
    initial: int
    """The value that the differences of format 8 start from."""
    checksum: int
    """The 16-bit sum of the samples; 0 also where the header gives none."""
    name: str


class Header(NamedTuple):
    path: Path
    fs: float | None
    length: int | None
    start: datetime | None
    start_time: time | None
    signals: list[Signal]
    segments: list[tuple[str, int]]
    """The name and length of each part of a multi-segment record, which has no `signals`."""
    comments: list[str]


def read_header(path: Path) -> Header:
    if not path.is_file():
        raise InputError(f"{path.name} is missing; put it in {path.parent}")
    require_at_most(path.stat().st_size, MAX_HEADER_BYTES, "bytes of header")
    lines = [line.strip() for line in re.split(r"[\r\n\x1a]", decode(path.read_bytes()))]
    require_at_most(max(map(len, lines)), MAX_LINE_CHARS, "characters in a line")
    comments = [line[1:].strip() for line in lines if line.startswith("#")]
    lines = [line for line in lines if line and not line.startswith("#")]
    if not lines:
        raise InputError(f"{path.name} is empty; copy the header again")
    line = lines[0]
    signals: list[Signal] = []
    segments = []
    try:
        name, count, rate, length, clock, date = _fields(line, path.stem, 6)
        require_at_most(_count(count), MAX_CHANNELS, "channels")
        fs = _finite(rate.partition("/")[0]) if rate else None
        frames = _count(length or "0")
        _, segmented, parts = name.partition("/")
        expected = _count(parts if segmented else count)
        for line in lines[1 : 1 + expected]:
            if segmented:
                segment, size = line.rsplit(maxsplit=1)
                segments.append((segment, _count(size)))
            else:
                signals.append(_signal(line, path.stem, len(signals)))
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"{path.name} has a line that is not WFDB, {line[:60]!r}; correct the header"
        ) from None
    if expected >= len(lines) or (segmented and not expected):
        raise InputError(
            f"{path.name} declares {expected} {'segments' if segmented else 'signals'} "
            f"and describes {len(lines) - 1}; correct the header or copy it again"
        )
    return Header(
        path, fs or None, frames or None, *_start(clock, date), signals, segments, comments
    )


def _fields(line: str, stem: str, count: int) -> list[str]:
    """Exactly `count` fields. The first may hold spaces if they are the header's own name's."""
    prefix = stem if " " in stem and line.startswith(stem) else ""
    fields = ("_" + line[len(prefix) :]).split(maxsplit=count - 1)
    fields[0] = prefix + fields[0][1:]
    return fields + [""] * (count - len(fields))


def _signal(line: str, stem: str, index: int) -> Signal:
    file, storage, scale, _, zero, initial, checksum, _, name = _fields(line, stem, 9)
    layout, calibration = _FORMAT.fullmatch(storage), _GAIN.fullmatch(scale or "0")
    if layout is None or calibration is None or "\0" in file:
        raise ValueError
    number, samples_a_frame, skew, byte_offset = (int(field or 0) for field in layout.groups())
    gain = _finite(calibration[1])
    return Signal(
        file=file if number else NO_FILE,  # format 0 is a null signal
        format=number,
        samples_a_frame=samples_a_frame or 1,
        skew=skew,
        byte_offset=byte_offset,
        gain=gain or 1.0,
        baseline=int(_finite(calibration[2] or zero or "0")),
        unit=_unit(calibration[3] or "mV", calibrated=gain != 0),
        initial=int(_finite(initial or zero or "0")),
        checksum=int(checksum or 0) & 0xFFFF,
        name=name or f"signal {index}",
    )


def _unit(stated: str, calibrated: bool) -> str:
    return stated if calibrated or stated != "mV" else COUNTS


def _count(text: str) -> int:
    if not re.fullmatch(_INTEGER, text):
        raise ValueError
    return int(text)


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)) or not (value == 0 or 1e-18 < abs(value) < 1e18):
        raise ValueError
    return value


def _start(clock: str, date: str) -> tuple[datetime | None, time | None]:
    """Hours and minutes may be left out. Midnight with no date stands for an unknown time."""
    try:
        whole = "0:" * (2 - clock.count(":")) + clock
        of_day = datetime.strptime(whole, "%H:%M:%S.%f" if "." in clock else "%H:%M:%S").time()
    except ValueError:
        return None, None
    try:
        return datetime.combine(datetime.strptime(date, "%d/%m/%Y"), of_day), of_day
    except ValueError:
        return None, None if of_day == time.min else of_day
