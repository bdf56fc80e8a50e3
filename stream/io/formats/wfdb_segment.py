"""The signal files of one WFDB header."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stream.errors import InputError
from stream.io.formats.packing import PACKINGS
from stream.io.formats.wfdb_header import NO_FILE, Header, Signal
from stream.io.limits import MAX_FRAME_BYTES, require_at_most
from stream.io.source import Frames, missing_frames, read_exactly, require_size, warn_unfinished
from stream.io.warning import warn

__all__ = ["Segment"]

_LEFT_TO_WFDB = (310, 311, 508, 516, 524)  # 10-bit triples, FLAC
_DIFFERENCES = 8
_STRETCH_BYTES = 1 << 16  # of differences, between the sums that are kept


class Segment:
    """Checks the files' sizes at once, and a signal's checksum when it has been read through.

    What a file lacks of `length` is missing; `held` is as far as any of them reaches.
    """

    def __init__(self, header: Header) -> None:
        self.header = header
        self.signals = header.signals
        for signal in self.signals:
            if signal.file != NO_FILE and signal.format not in (*PACKINGS, *_LEFT_TO_WFDB):
                raise InputError(f"WFDB has no signal format {signal.format}; correct the header")
        names = dict.fromkeys(signal.file for signal in self.signals if signal.file != NO_FILE)
        self._files = {name: _SignalFile(header, name, only=len(names) == 1) for name in names}
        self.is_null = not names
        self.paths = [header.path, *(file.path for file in self._files.values())]
        self.bytes_a_frame = 4 * sum(signal.samples_a_frame for signal in self.signals)
        require_at_most(self.bytes_a_frame, MAX_FRAME_BYTES, "bytes in a frame")
        self.length = header.length or min(
            (file.frames_held() for file in self._files.values()), default=0
        )
        self._held = {name: file.whole_frames(self.length) for name, file in self._files.items()}
        self.held = max(self._held.values(), default=0)
        self._sums: dict[int, tuple[int, int]] = {}  # signal: frames summed, and their sum

    def read(self, index: int, start: int, stop: int) -> Frames:
        """Frames `start` to `stop` of one signal, as a column in its unit."""
        signal = self.signals[index]
        column = missing_frames((stop - start) * signal.samples_a_frame, 1)
        first, last = start + signal.skew, min(stop + signal.skew, self._held.get(signal.file, 0))
        if first >= last:
            return column
        if signal.format in _LEFT_TO_WFDB:
            return self._read_with_wfdb(index, start, stop)
        counts = self._files[signal.file].read(index, first, last)
        self._add_to_checksum(index, first, last, counts)
        values = column[: len(counts), 0]
        np.subtract(counts, signal.baseline, out=values, dtype=np.float32, casting="unsafe")
        with np.errstate(over="ignore"):
            values /= np.float32(signal.gain)
        if signal.format != _DIFFERENCES:
            values[counts == -(1 << PACKINGS[signal.format].bits - 1)] = np.nan
        return column

    def frames_of(self, index: int) -> int:
        """How many of a signal's are in its file."""
        return self._held.get(self.signals[index].file, 0)

    def _add_to_checksum(self, index: int, first: int, last: int, counts: NDArray) -> None:
        signal = self.signals[index]
        summed, total = self._sums.get(index, (0, 0))
        if first != summed or not signal.checksum:
            return
        total += int(counts.sum(dtype=np.int64))
        self._sums[index] = last, total
        if last == self.length and total & 0xFFFF != signal.checksum:
            warn(
                f"{signal.file} fails the checksum of {signal.name!r} in {self.header.path}; "
                "it is damaged, edited or from another record"
            )

    def _read_with_wfdb(self, index: int, start: int, stop: int) -> Frames:
        import wfdb

        signal = self.signals[index]
        try:
            record = wfdb.rdrecord(
                str(self.header.path.absolute().with_suffix("")),
                sampfrom=start,
                sampto=stop,
                channels=[index],
                smooth_frames=False,
            )
            values = record.e_p_signal[0].reshape((stop - start) * signal.samples_a_frame, 1)
        except Exception as error:  # wfdb and libsndfile raise every kind
            raise InputError(f"{signal.file} cannot be decoded ({error}); copy it again") from None
        # wfdb has applied its default gain to a signal that we keep in counts.
        return (values * (record.adc_gain[0] / signal.gain)).astype(np.float32)


class _SignalFile:
    """Frame after frame, each with the samples of every signal in the file."""

    def __init__(self, header: Header, name: str, only: bool) -> None:
        self.path = _locate(header.path, name, only)
        self._columns: dict[int, slice] = {}
        self._width = 0
        members: list[Signal] = []
        for index, signal in enumerate(header.signals):
            if signal.file == name:
                self._columns[index] = slice(self._width, self._width + signal.samples_a_frame)
                self._width += signal.samples_a_frame
                members.append(signal)
        if len({signal.format for signal in members}) > 1:
            raise InputError(f"the signals in {name} differ in format; correct the header")
        self._format, self._offset = members[0].format, members[0].byte_offset
        self._levels = {index: {0: header.signals[index].initial} for index in self._columns}
        """Of format 8: each signal's value before each stretch that has been reached."""

    def frames_held(self) -> int:
        if self._format not in PACKINGS:
            raise InputError(f"format {self._format} needs a length; add it to the header")
        packing, size = PACKINGS[self._format], max(0, self.path.stat().st_size - self._offset)
        return size * packing.group_samples // packing.group_bytes // self._width

    def whole_frames(self, length: int) -> int:
        if self._format not in PACKINGS or (held := self.frames_held()) >= length:
            return length
        if not held:
            require_size(
                self.path, self._offset + PACKINGS[self._format].size(length * self._width)
            )
        warn_unfinished(self.path, f"has {held:,} frames of {length:,}")
        return held

    def read(self, index: int, start: int, stop: int) -> NDArray:
        stored = self._stored(index, start, stop)
        if self._format != _DIFFERENCES:
            return stored
        return self._level_before(index, start) + np.cumsum(stored, dtype=np.int64)

    def _level_before(self, index: int, frame: int) -> int:
        levels, step = self._levels[index], 1 + _STRETCH_BYTES // self._width
        stretch = frame // step
        for known in range(len(levels) - 1, stretch):
            differences = self._stored(index, known * step, (known + 1) * step)
            levels[known + 1] = levels[known] + int(differences.sum(dtype=np.int64))
        return levels[stretch] + int(self._stored(index, stretch * step, frame).sum(dtype=np.int64))

    def _stored(self, index: int, start: int, stop: int) -> NDArray:
        return self._frames(start, stop)[:, self._columns[index]].reshape(-1)

    def _frames(self, start: int, stop: int) -> NDArray:
        packing = PACKINGS[self._format]
        groups, skipped = divmod(start * self._width, packing.group_samples)
        samples = skipped + (stop - start) * self._width
        data = read_exactly(
            self.path, self._offset + groups * packing.group_bytes, packing.size(samples)
        )
        return packing.unpack(data)[skipped:samples].reshape(-1, self._width)


def _locate(header: Path, name: str, only: bool) -> Path:
    """The signal file, also where it was renamed with its header, which keeps the old name."""
    path = header.parent / name
    renamed = header.parent / (header.stem + path.suffix)
    for candidate in (path, renamed) if only else (path,):
        if candidate.is_file():
            return candidate
    raise InputError(f"its signal file {name!r} is missing; put it beside {header.name}")
