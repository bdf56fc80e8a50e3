"""WAV and FLAC, as sound cards and some amplifiers' programs record an ECG."""

import io
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from stream.errors import InputError
from stream.io.channels.units import COUNTS, DEFAULT_GAIN
from stream.io.limits import MAX_RATE
from stream.io.source import Channel, Frames, Source, missing_frames, warn_unfinished

__all__ = ["SoundFile"]

_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_24": 24, "PCM_32": 32}
_LEAST_REDUCED_RATE = 2000
_LOOK_S = 2
_LIKELY_MV, _USUAL_MV = (0.3, 6.0), 1.5  # of an ECG's swing
_HEADER_BYTES = 4096
_UNKNOWN_SIZE = 0xFFFFFFFF


class SoundFile(Source):
    """Above the highest rate, runs of samples are averaged; not if `fs` says the rate is another.

    Sound has no unit: a level that would be no ECG's under the usual assumption is taken as 1.5 mV.
    """

    def __init__(self, path: Path, fs: float | None) -> None:
        self._path, self.files = path, [path]
        self._size_at = _unfinished_size(path)
        with self._open() as sound:
            rate, width, subtype = sound.samplerate, sound.channels, sound.subtype
            self._step = _reduction(rate) if rate > MAX_RATE and not fs else 1
            self._frames = sound.frames // self._step
        whole = subtype not in ("FLOAT", "DOUBLE")
        self._scale = 1 << _BITS.get(subtype, 16) - 1 if whole else 1
        self.bytes_a_frame = 4 * width * self._step
        if self._step > 1:
            self.comments = [f"Recorded at {rate} Hz, and averaged over runs of {self._step}."]
        stretches = self.preview(range(width), max(1, round(_LOOK_S * (fs or rate / self._step))))
        swings = [np.ptp(np.nan_to_num(each).astype(float), axis=0) for each in stretches or ()]
        self.channels = []
        for index, swing in enumerate(np.median(swings, axis=0) if swings else np.zeros(width)):
            likely = _LIKELY_MV[0] <= swing / (DEFAULT_GAIN if whole else 1) <= _LIKELY_MV[1]
            gain = None if likely or not swing else float(f"{swing / _USUAL_MV:.2g}")
            unit = COUNTS if whole or gain else ""
            self.channels.append(Channel(f"channel {index}", unit, rate / self._step, gain=gain))

    def length(self, picks: Sequence[int]) -> int:
        return self._frames

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        with self._open() as sound:
            sound.seek(start * self._step)
            stored = sound.read((stop - start) * self._step, "float32", always_2d=True)[:, picks]
        block, held = missing_frames(stop - start, len(picks)), len(stored) // self._step
        with np.errstate(over="ignore", invalid="ignore"):
            runs = stored[: held * self._step].reshape(held, self._step, len(picks))
            block[:held] = runs.mean(axis=1) * self._scale
        return block

    @contextmanager
    def _open(self) -> Iterator[Any]:
        try:
            import soundfile
        except OSError:
            raise InputError("sound is read by libsndfile, which is missing; install it") from None
        try:
            with _Mended(self._path, self._size_at) as file, soundfile.SoundFile(file) as sound:
                yield sound
        except soundfile.SoundFileError:
            raise InputError("its sound data is damaged or cut short; save it again") from None


class _Mended(io.FileIO):
    """Shows the size of the samples, if that is at `size_at`, as reaching to the end."""

    def __init__(self, path: Path, size_at: int | None) -> None:
        super().__init__(path)
        self._size = range(size_at, size_at + 4) if size_at else range(0)

    def readinto(self, buffer: Any) -> int:
        start = self.tell()
        count = super().readinto(buffer) or 0
        for at in self._size:
            if start <= at < start + count:
                memoryview(buffer)[at - start] = 0xFF
        return count


def _unfinished_size(path: Path) -> int | None:
    """Where a WAV header has a size that does not fit the file. A recorder fills it in last."""
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
    at = 12
    while head.startswith(b"RIFF") and at + 8 <= len(head):
        name, declared = struct.unpack_from("<4sI", head, at)
        if name == b"data":
            held = path.stat().st_size - at - 8
            if declared == _UNKNOWN_SIZE or 0 < declared <= held or not held:
                return None
            warn_unfinished(path, f"has {held:,} bytes of samples and declares {declared:,}")
            return at + 4
        at += 8 + declared + declared % 2
    return None


def _reduction(rate: int) -> int:
    """A divisor, if there is one, so that the rate stays a whole number."""
    steps = range(rate // _LEAST_REDUCED_RATE, rate // MAX_RATE, -1)
    return next((step for step in steps if rate % step == 0), steps[0])
