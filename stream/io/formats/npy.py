"""NumPy's .npy: integers are counts and floats are mV. Nothing is ever unpickled."""

from pathlib import Path

from numpy.lib import format as npy

from stream.errors import InputError
from stream.io.channels.units import COUNTS
from stream.io.formats.matrix import MatrixFile
from stream.io.source import Channel

__all__ = ["NpyFile"]

_PROBE_FRAMES = 1000


class NpyFile(MatrixFile):
    """The longer axis is time."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            try:
                first_version = npy.read_magic(file) == (1, 0)
                read = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
                shape, by_column, dtype = read(file)
            except Exception:  # NumPy's tokeniser and literal_eval raise many kinds
                raise InputError("its .npy header is damaged; save the array again") from None
            offset = file.tell()
        if dtype.kind not in "iuf" or len(shape) not in (1, 2) or min(shape) < 0:
            raise InputError(f"it holds {dtype} of shape {shape}; save numbers, one column a lead")
        if 0 in shape:
            raise InputError("it holds no samples; save the array again")
        rows, columns = (*shape, 1)[:2]
        transposed = rows < columns
        frames, width = (columns, rows) if transposed else (rows, columns)
        super().__init__(path, offset, dtype, (frames, width), by_channel=by_column != transposed)
        unit = "" if dtype.kind == "f" else COUNTS
        self.channels = [
            Channel("time" if rising else f"channel {index}", unit, None)
            for index, rising in enumerate(self._rising())
        ]

    def _rising(self) -> list[bool]:
        """Which channels only ever rise: those are time, not signal."""
        if self._frames < _PROBE_FRAMES:
            return [False] * self._width
        head = self.read(range(self._width), 0, _PROBE_FRAMES)
        return [bool(steps.all()) for steps in (head[1:] > head[:-1]).T]
