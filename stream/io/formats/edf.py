"""EDF, EDF+ and BDF. The patient's details are not read.

Read here because edfio holds a whole BDF in memory, and pyEDFlib refuses the discontinuous kind.
The tests read what both of them write.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from stream.errors import InputError
from stream.io.formats.packing import PACKINGS
from stream.io.limits import MAX_CHANNELS, MAX_FRAME_BYTES, require_at_most
from stream.io.source import (
    Channel,
    Frames,
    Source,
    missing_frames,
    read_exactly,
    require_size,
    warn_unfinished,
)
from stream.io.text.decoding import decode

__all__ = ["EdfFile"]

_BLOCK = 256  # bytes of header for the file, and again for each signal
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples in a data record": 8,
}
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ONSET = re.compile(rb"[+-][0-9]{1,12}(\.[0-9]*)?(?=\x14\x14)")
_NO_DATE = b"01.01.85"  # the first that EDF can hold
_LEAST_JUMP_S = 0.0005  # less than this is rounding in the onsets


class EdfFile(Source):
    """The time between the data records of a discontinuous file is a gap."""

    def __init__(self, path: Path) -> None:
        self._path = path
        head = read_exactly(path, 0, _BLOCK)
        self._packing = PACKINGS[24 if head[0] == 0xFF else 16]
        count = _whole(head[252:256], "number of signals", least=1)
        require_at_most(count, MAX_CHANNELS, "channels")
        self._fields = _signal_fields(read_exactly(path, _BLOCK, count * _BLOCK), count)
        name = "samples in a data record"
        self._samples = [_whole(field, name, least=1) for field in self._fields[name]]
        self._edges = [0, *accumulate(map(self._packing.size, self._samples))]
        self._offset, self._record_bytes = (count + 1) * _BLOCK, self._edges[-1]
        require_at_most(self._record_bytes, MAX_FRAME_BYTES, "bytes in a data record")
        self._records = self._whole_records(head[236:244])

        labels = [_text(field) for field in self._fields["label"]]
        self._signals = [index for index in range(count) if labels[index] not in _ANNOTATIONS]
        self._duration = _number(head[244:252], "data record duration")
        if not self._signals or self._duration <= 0:
            raise InputError("it holds no signals; give the file with the ECG")
        self.channels = [
            Channel(labels[i], _text(self._fields["unit"][i]), self._samples[i] / self._duration)
            for i in self._signals
        ]
        self._runs = [(0, 0.0)]  # the first data record of each unbroken run, and its second
        if head[195:197] == b"+D" and len(self._signals) < count:
            self._find_runs(next(i for i in range(count) if labels[i] in _ANNOTATIONS))
        self.files = [path]
        self.start, self.start_time = _start(head[168:176], head[176:184], _text(head[88:168]))
        self.bytes_a_frame = self._record_bytes / max(self._samples[i] for i in self._signals)

    def length(self, picks: Sequence[int]) -> int:
        each = self._samples[self._signals[picks[0]]]
        return self._origin(self._runs[-1], each) + (self._records - self._runs[-1][0]) * each

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        each = self._samples[self._signals[picks[0]]]
        block = missing_frames(stop - start, len(picks))
        lowest = bisect_right(self._runs, start, key=lambda run: self._origin(run, each)) - 1
        for number in range(lowest, len(self._runs)):
            record, origin = self._runs[number][0], self._origin(self._runs[number], each)
            if origin >= stop:
                break
            after = self._runs[number + 1][0] if number + 1 < len(self._runs) else self._records
            begin, end = max(start, origin), min(stop, origin + (after - record) * each)
            if begin < end:
                stored = record * each + begin - origin
                block[begin - start : end - start] = self._stored(picks, each, stored, end - begin)
        return block

    def longest_gap(self, picks: Sequence[int]) -> int:
        each = self._samples[self._signals[picks[0]]]
        starts = (self._origin(run, each) - run[0] * each for run in self._runs)
        return max((after - before for before, after in pairwise(starts)), default=0)

    def _whole_records(self, field: bytes) -> int:
        """A recorder writes their number last, or now and then: till then it is -1, 0 or behind."""
        declared = _whole(field, "number of data records", least=-1) if _text(field) else -1
        size = self._record_bytes
        require_size(self._path, self._offset + size)
        held = (self._path.stat().st_size - self._offset) // size
        if 0 < declared < held:
            following = read_exactly(self._path, self._offset + declared * size, size)
            held = held if len(set(following)) > 2 else declared  # or only padding
        if held != declared:
            warn_unfinished(self._path, f"has {held:,} data records and declares {declared:,}")
        return held

    def _origin(self, run: tuple[int, float], each: int) -> int:
        return round(run[1] / self._duration * each)

    def _stored(self, picks: Sequence[int], each: int, first: int, frames: int) -> Frames:
        """Frames counted as they lie in the file, with no regard to gaps."""
        record, skipped = divmod(first, each)
        records = -(-(skipped + frames) // each)
        at, size = self._offset + record * self._record_bytes, records * self._record_bytes
        data = np.frombuffer(read_exactly(self._path, at, size), np.uint8).reshape(records, -1)
        block = np.empty((frames, len(picks)), dtype=np.float32)
        for column, signal in enumerate(self._signals[pick] for pick in picks):
            packed = data[:, self._edges[signal] : self._edges[signal + 1]].tobytes()
            slope, intercept = self._calibration(signal)
            counts = self._packing.unpack(packed)[skipped : skipped + frames]
            block[:, column] = counts * slope + intercept
        return block

    def _calibration(self, signal: int) -> tuple[float, float]:
        low, high, digital_low, digital_high = (
            _number(self._fields[f"{kind} {end}"][signal], f"{kind} {end}")
            for kind in ("physical", "digital")
            for end in ("minimum", "maximum")
        )
        if low == high or digital_high - digital_low < 1:
            label = _text(self._fields["label"][signal])
            raise InputError(f"channel {label!r} has an empty range; choose others with --leads")
        slope = (high - low) / (digital_high - digital_low)
        return slope, low - slope * digital_low

    def _find_runs(self, timekeeper: int) -> None:
        first = 0.0
        with self._path.open("rb", buffering=0) as file:
            for record in range(self._records):
                file.seek(self._offset + record * self._record_bytes + self._edges[timekeeper])
                if not (stamp := _ONSET.match(file.read(64))):
                    raise InputError(f"data record {record} has no start time; export it again")
                if record == 0:
                    first = float(stamp[0])
                second = float(stamp[0]) - first
                run_record, run_second = self._runs[-1]
                jump = second - run_second - (record - run_record) * self._duration
                if jump < -self._duration / 2:
                    raise InputError(f"data record {record} goes back in time; export it again")
                if jump > _LEAST_JUMP_S:
                    self._runs.append((record, second))


def _signal_fields(header: bytes, count: int) -> dict[str, list[bytes]]:
    """The header holds one field of every signal before the next field."""
    fields, at = {}, 0
    for name, width in _SIGNAL_FIELDS.items():
        fields[name] = [header[at + i * width : at + (i + 1) * width] for i in range(count)]
        at += count * width
    return fields


def _text(field: bytes) -> str:
    return decode(field.replace(b"\0", b" ")).strip()


def _number(field: bytes, name: str) -> float:
    try:
        value = float(_text(field).replace(",", "."))
        if value == 0 or 1e-12 < abs(value) < 1e12:
            return value
    except ValueError:
        pass
    raise _damaged(field, name)


def _whole(field: bytes, name: str, least: int) -> int:
    value = _number(field, name)
    if value < least or not value.is_integer():
        raise _damaged(field, name)
    return int(value)


def _damaged(field: bytes, name: str) -> InputError:
    return InputError(f"its EDF header gives {_text(field)!r} as the {name}; export it again")


def _start(date: bytes, clock: bytes, recording: str) -> tuple[datetime | None, time | None]:
    """EDF+ gives the whole year after `Startdate`, or X where the date is unknown or withheld."""
    try:
        hour, minute, second = map(int, re.findall(rb"[0-9]{1,2}", clock))
        of_day = time(hour, minute, second)
    except ValueError:
        return None, None
    dated = re.match(r"Startdate +\d\d?-[a-z]{3}-(\d{4})", recording, re.IGNORECASE)
    if dated or not (date == _NO_DATE or re.match(r"Startdate +X\b", recording, re.IGNORECASE)):
        with suppress(ValueError):
            day, month, *short = map(int, re.findall(rb"[0-9]{1,2}", date))
            (year,) = [int(dated[1])] if dated else (y + (1900 if y >= 85 else 2000) for y in short)
            return datetime(year, month, day, hour, minute, second), of_day
    return None, None if of_day == time.min else of_day
