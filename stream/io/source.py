"""What every reader provides: a file's or a port's channels, as they are stored."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.errors import InputError
from stream.io.warning import warn

__all__ = [
    "PREVIEWS",
    "ArraySource",
    "Channel",
    "Frames",
    "Source",
    "missing_frames",
    "read_exactly",
    "require_size",
    "warn_unfinished",
]

Frames = NDArray[np.float32]
"""Shaped (frames, channels); NaN where a sample is missing."""

_READ_BYTES = 8 << 20
PREVIEWS = 6


class Channel(NamedTuple):
    name: str
    unit: str
    """As the input spells it; empty if it gives none."""
    fs: float | None
    samples_a_frame: int = 1
    """In WFDB, whose annotation files count frames unless they state a rate."""
    sensor: str = ""
    """What was plugged in, where the name is only a socket's."""
    gain: float | None = None
    """For counts: how many make a mV on this kind of device."""
    zero: float = 0
    """The count for 0 mV."""


class Source(ABC):
    """`picks` are indices into `channels`, all of one rate. Values are in each channel's unit."""

    channels: Sequence[Channel]
    files: Sequence[Path] = ()
    start: datetime | None = None
    start_time: time | None = None
    """The time of day, where the input gives that and no date."""
    length_stated = True
    comments: Sequence[str] = ()
    bytes_a_frame: float = 1
    """Of all channels together: bounds what one block of a wide file takes to read."""
    live = False
    torn_lines = 0
    stalls = 0

    @abstractmethod
    def length(self, picks: Sequence[int]) -> int | None:
        """Frames in all; None while that is unknown."""

    @abstractmethod
    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        """Frames `start` to `stop`, which lie within the length where that is known."""

    def blocks(self, picks: Sequence[int], frames: int) -> Iterator[Frames]:
        """Everything, in order, in blocks of about `frames`."""
        length = self.length(picks) or 0
        step = max(1, min(frames, int(_READ_BYTES / self.bytes_a_frame)))
        for start in range(0, length, step):
            yield self.read(picks, start, min(start + step, length))

    def preview(self, picks: Sequence[int], frames: int) -> list[Frames] | None:
        """Some stretches of `frames` from all over, or None if they are not to be had."""
        length = self.length(picks) or 0
        count = min(PREVIEWS, -(-length // frames))
        starts = np.linspace(0, max(0, length - frames), count).astype(int).tolist()
        return [self.read(picks, start, min(start + frames, length)) for start in starts]

    def longest_gap(self, picks: Sequence[int]) -> int:
        """In frames, where a header can declare a gap that takes no room in the file."""
        return 0

    def close(self) -> None:  # noqa: B027 (files are open only during a read)
        """Release the device, if there is one."""


class ArraySource(Source):
    """A signal in memory, in mV, shaped (frames, channels)."""

    def __init__(self, millivolts: NDArray, fs: float, names: Sequence[str]) -> None:
        self._signal = millivolts
        self.channels = [Channel(name, "mV", fs) for name in names]

    def length(self, picks: Sequence[int]) -> int:
        return len(self._signal)

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        return self._signal[start:stop, picks].astype(np.float32)


def missing_frames(frames: int, channels: int) -> Frames:
    return np.full((frames, channels), np.nan, dtype=np.float32)


def read_exactly(path: Path, offset: int, size: int) -> bytes:
    """Plain reads, as the pages of a memory map would count against the process."""
    require_size(path, offset + size)
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(size)


def warn_unfinished(path: Path, finding: str) -> None:
    warn(f"{path} is unfinished or cut short: it {finding}; what is whole is read")


def require_size(path: Path, needed: int) -> None:
    size = path.stat().st_size
    if size < needed:
        raise InputError(
            f"{path.name} is cut short or does not match its header: it has {size:,} bytes "
            f"of {needed:,}; copy or export it again"
        )
