"""How much a MAT-file of version 5 would unpack to, found before SciPy allocates any of it."""

import math
import struct
import zlib
from typing import BinaryIO

from stream.io.limits import MAX_MATLAB_VALUES, require_at_most

__all__ = ["require_loadable"]

_HEADER_BYTES = 128
_INT32, _MATRIX, _COMPRESSED = 5, 14, 15
_CONTAINERS = (1, 2, 3, 16, 17)  # cell, struct, object, function, opaque
_VALUES_AN_ELEMENT = 64  # what a Python object weighs
_PIECE_BYTES = 1 << 16


def require_loadable(file: BinaryIO) -> None:
    """Counts the values of every array, however deep in structs and cells."""
    order = "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">"
    values = 0
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}2I", tag)
        end = file.tell() + size
        variable = _Variable(file, end, compressed=kind == _COMPRESSED)
        if kind == _COMPRESSED:
            variable.take(8)
        values = _count(variable, order, values)
        file.seek(end)
    file.seek(0)


class _Variable:
    def __init__(self, file: BinaryIO, end: int, compressed: bool) -> None:
        self._file, self._end = file, end
        self._inflater = zlib.decompressobj() if compressed else None

    def take(self, size: int) -> bytes:
        """Fewer bytes at the end."""
        if self._inflater is None:
            return self._stored(size)
        data = b""
        while len(data) < size and not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or self._stored(_PIECE_BYTES)
            data += (piece := self._inflater.decompress(packed, size - len(data)))
            if not (packed or piece):
                break
        return data

    def skip(self, size: int) -> None:
        while size > 0 and (piece := self.take(min(size, 16 * _PIECE_BYTES))):
            size -= len(piece)

    def _stored(self, size: int) -> bytes:
        return self._file.read(max(0, min(size, self._end - self._file.tell())))


def _count(variable: _Variable, order: str, values: int) -> int:
    """A container's arrays follow one another inside it, so no recursion is needed."""
    kind, size, nested = _MATRIX, 1, False
    while True:
        if kind == _MATRIX and size:
            (flags,) = struct.unpack_from(f"{order}I", variable.take(16), 8)
            container = flags & 0xFF in _CONTAINERS
            kind, size = struct.unpack(f"{order}2I", variable.take(8))
            if kind == _INT32 and size < _PIECE_BYTES:
                shape = struct.unpack_from(f"{order}{size // 4}I", variable.take(size + -size % 8))
                values += math.prod(shape) * (_VALUES_AN_ELEMENT if container else 1)
                size = 0
            values += _VALUES_AN_ELEMENT
            require_at_most(values, MAX_MATLAB_VALUES, "values")
            if not (nested := nested or container):
                return values
        if kind < 1 << 16:  # otherwise the tag holds its own data
            require_at_most(size // 8, MAX_MATLAB_VALUES, "values")
            variable.skip(size + -size % 8)
        if len(tag := variable.take(8)) < 8:
            return values
        kind, size = struct.unpack(f"{order}2I", tag)
        values += _VALUES_AN_ELEMENT // 8
        require_at_most(values, MAX_MATLAB_VALUES, "values")
