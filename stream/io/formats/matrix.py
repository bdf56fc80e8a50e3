"""Files that are one matrix of numbers after a header: the base of ISHNE, .npy and bare int16."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike, NDArray

from stream.errors import InputError
from stream.io.channels.units import COUNTS
from stream.io.formats.alignment import starts_mid_sample
from stream.io.limits import MAX_CHANNELS, require_at_most
from stream.io.source import Channel, Frames, Source, read_exactly, require_size

__all__ = ["MatrixFile", "RawFile", "raw_channels"]

_PROBE_BYTES = 1 << 16


class MatrixFile(Source):
    """Stored frame after frame, or with `by_channel` each channel whole."""

    def __init__(
        self,
        path: Path,
        offset: int,
        dtype: DTypeLike,
        shape: tuple[int, int],
        by_channel: bool = False,
    ) -> None:
        self._path, self._offset, self._by_channel = path, offset, by_channel
        self._dtype = np.dtype(dtype)
        self._frames, self._width = shape
        require_at_most(self._width, MAX_CHANNELS, "channels")
        require_size(path, offset + self._frames * self._width * self._dtype.itemsize)
        self.files = [path]
        self.bytes_a_frame = self._width * self._dtype.itemsize

    def length(self, picks: Sequence[int]) -> int:
        return self._frames

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        if self._by_channel:
            columns = [self._items(pick * self._frames + start, stop - start) for pick in picks]
        else:
            items = self._items(start * self._width, (stop - start) * self._width)
            columns = [items[pick :: self._width] for pick in picks]
        with np.errstate(over="ignore", invalid="ignore"):
            return np.stack(columns, axis=1, dtype=np.float32, casting="unsafe")

    def _items(self, first: int, count: int) -> NDArray:
        size = self._dtype.itemsize
        data = read_exactly(self._path, self._offset + first * size, count * size)
        return np.frombuffer(data, dtype=self._dtype)


class RawFile(MatrixFile):
    """Little-endian int16 with no header."""

    def __init__(self, path: Path, width: int) -> None:
        self.channels = raw_channels(width)
        size = path.stat().st_size
        odd = bool(starts_mid_sample(read_exactly(path, 0, min(size, _PROBE_BYTES)), width))
        frames, rest = divmod(size - odd, 2 * width)
        if rest and not odd:
            raise InputError(f"it is not whole frames of {width} int16 samples; check --raw")
        super().__init__(path, int(odd), "<i2", (frames, width))


def raw_channels(width: int) -> list[Channel]:
    if not 1 <= width <= MAX_CHANNELS:
        raise InputError(f"--raw takes the number of channels, from 1 to {MAX_CHANNELS}")
    return [Channel(f"channel {index}", COUNTS, None) for index in range(width)]
