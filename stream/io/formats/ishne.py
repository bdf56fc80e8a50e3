"""The ISHNE Holter standard output format, version 1.0. The patient's details are not read."""

import binascii
import struct
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from stream.errors import InputError
from stream.io.formats.matrix import MatrixFile
from stream.io.limits import MAX_HEADER_BYTES, require_at_most
from stream.io.source import Channel, Frames, read_exactly, require_size, warn_unfinished
from stream.io.warning import warn

__all__ = ["IshneFile"]

_FIXED_BYTES = 522
_CHECKED_FROM = 10  # the CRC covers the header after itself
_MAX_LEADS = 12
_LEAD_FAULT = -32768
_SECTOR_BYTES = 512
_NV_PER_MV = 1e6
_LEAD_NAMES = dict(enumerate("X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI".split(), 2))  # noqa: SIM905


class IshneFile(MatrixFile):
    def __init__(self, path: Path) -> None:
        header = read_exactly(path, 0, _FIXED_BYTES)
        crc, _, declared, _, offset = struct.unpack_from("<H4I", header, 8)
        day, month, year = struct.unpack_from("<3h", header, 138)
        hour, minute, second, width = struct.unpack_from("<4h", header, 150)
        (fs,) = struct.unpack_from("<h", header, 272)
        if not 1 <= width <= _MAX_LEADS or offset < _FIXED_BYTES:
            raise InputError("its ISHNE header is damaged; export it again")
        require_at_most(offset, MAX_HEADER_BYTES, "bytes of header")
        actual = binascii.crc_hqx(read_exactly(path, 0, offset)[_CHECKED_FROM:], 0xFFFF)
        if crc not in (0, actual, actual >> 8 | (actual & 0xFF) << 8):  # writers differ in order
            warn(f"the header of {path} fails its checksum; it was edited or is damaged")
        super().__init__(path, offset, "<i2", (_frames(path, offset, declared, width), width))
        codes = struct.unpack_from(f"<{width}h", header, 158)
        self._resolutions = struct.unpack_from(f"<{width}h", header, 206)  # nV a count
        self.channels = [
            Channel(_LEAD_NAMES.get(code, f"ECG {index + 1}"), "mV", fs if fs > 0 else None)
            for index, code in enumerate(codes)
        ]
        try:
            self.start = datetime(year, month, day, hour, minute, second)
        except ValueError:
            self.start = None

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        resolutions = np.array([self._resolutions[pick] for pick in picks])
        if (resolutions <= 0).any():
            raise InputError("a lead has no amplitude resolution; choose others with --leads")
        block = super().read(picks, start, stop)
        block[block == _LEAD_FAULT] = np.nan
        block /= (_NV_PER_MV / resolutions).astype(np.float32)
        return block


def _frames(path: Path, offset: int, declared: int, width: int) -> int:
    """Writers differ on whether the size counts one lead's samples or all of them, and some pad."""
    size = path.stat().st_size - offset
    readings = [declared] if declared % width else [declared, declared // width]
    for frames in filter(None, readings):
        used = 2 * width * frames
        if size >= used:
            after = read_exactly(path, offset + used, min(size - used, MAX_HEADER_BYTES))
            if len(after) <= max(_SECTOR_BYTES, used // 100) or len(set(after)) <= 2:
                return frames
    require_size(path, offset + 2 * width)
    held = size // (2 * width)
    warn_unfinished(path, f"has {held:,} samples a lead and declares {declared:,}")
    return held
