"""MATLAB's .mat up to version 7: arrays, also inside structs, and the rate beside them.

The file is held in memory whole, as its variables are compressed.
"""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stream.errors import InputError
from stream.io.channels.names import says_ecg
from stream.io.channels.units import COUNTS, seconds_per
from stream.io.limits import MAX_CHANNELS, MAX_MATLAB_VALUES, require_at_most
from stream.io.source import Channel, Frames, Source
from stream.io.text.layout import TimeColumn
from stream.io.text.table import Placed
from stream.io.text.timeline import Timeline, TimelineError, find_pace

__all__ = ["MatlabFile", "is_matlab"]

_RATE = (
    r"(ecg_?)?(f_?s(amp(le)?)?|s_?r(ate)?|sfreq|freq(uency)?|sampl\w*(rate|freq\w*))(_?(hz|ecg))?"
)
_NAMES = r"labels?|titles|leads?|(chan(nel)?|lead|sig(nal)?)_?(names?|labels?)|channels"
_LEAST_FRAMES = 50
_DEEPEST = 4
_Variables = dict[str, Any]
_Column = tuple[str, str, NDArray]  # name, unit, samples


def is_matlab(path: Path, head: bytes) -> bool:
    """Version 4 has no mark but a small number for the type of its first matrix."""
    first_type = min(int.from_bytes(head[:4], order) for order in ("little", "big"))
    return head.startswith(b"MATLAB 5.0") or (path.suffix.lower() == ".mat" and first_type < 2000)


class MatlabFile(Source):
    """The longest arrays are the signals, and their longer axis is time."""

    def __init__(self, path: Path) -> None:
        variables = _load(path)
        columns = _labchart(variables) if "datastart" in variables else _arrays(variables)
        require_at_most(len(columns), MAX_CHANNELS, "channels")
        clocks = [values for _, _, values in columns if _rises(values)]
        columns = [column for column in columns if not _rises(column[2])]
        if not columns:
            raise InputError(
                f"none of its variables ({', '.join(variables)[:80]!r}) is a signal; "
                "save the ECG as an array, one column a lead"
            )
        self._signals = [values for _, _, values in columns]
        self._positions: NDArray | None = None
        fs = _stated_rate(variables)
        if clocks:
            fs = self._follow(clocks[0].astype(float), fs)
        self.channels = [Channel(name, unit or _unstated(v), fs) for name, unit, v in columns]
        self.files = [path]

    def length(self, picks: Sequence[int]) -> int:
        return len(self._signals[0]) if self._positions is None else int(self._positions[-1]) + 1

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        at = self._positions
        rows = slice(start, stop) if at is None else slice(*np.searchsorted(at, [start, stop]))
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.column_stack([self._signals[i][rows] for i in picks]).astype(np.float32)
        return values if at is None else Placed(at[rows], values, []).between(start, stop)

    def _follow(self, times: NDArray, stated: float | None) -> float | None:
        """Put the samples at their times, and return the rate."""
        clock = TimeColumn(0, None, None, counts_rows=bool(np.median(np.diff(times)) == 1))
        pace = find_pace(times, clock)
        try:
            self._positions = Timeline(pace, clock, strict=True).place(len(times), times)
        except TimelineError as error:
            raise InputError(f"at sample {error.row:,} {error}") from None
        return stated or (pace.fs if pace else None)


def _load(path: Path) -> _Variables:
    from scipy.io import loadmat, whosmat

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            values = sum(math.prod(shape) for _, shape, _ in whosmat(file))
            require_at_most(values, MAX_MATLAB_VALUES, "values")
            loaded = loadmat(file, simplify_cells=True)
    except InputError:
        raise
    except Exception:  # SciPy and zlib raise every kind
        raise InputError("its MATLAB data is damaged or cut short; save it again") from None
    return dict(_flattened(loaded, "", _DEEPEST))


def _flattened(struct: _Variables, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        if isinstance(value, dict) and depth:
            yield from _flattened(value, f"{prefix}{name}.", depth - 1)
        elif not name.startswith("__"):
            yield prefix + name, value


def _named(variables: _Variables, pattern: str) -> list[Any]:
    matches = re.compile(pattern, re.IGNORECASE).fullmatch
    return [value for name, value in variables.items() if matches(name.rpartition(".")[2])]


def _numbers(value: Any) -> NDArray:
    """Empty unless it is real numbers."""
    array = np.asarray(value if isinstance(value, np.ndarray | np.number | int | float) else [])
    return array if array.dtype.kind in "iuf" else np.empty(0)


def _texts(variables: _Variables, pattern: str) -> list[str]:
    for value in _named(variables, pattern):
        items = list(value.flat) if isinstance(value, np.ndarray) else value
        items = items if isinstance(items, list) else [items]
        if items and all(isinstance(item, str) for item in items):
            return [str(item).strip() for item in items]
    return []


def _stated_rate(variables: _Variables) -> float | None:
    for value in map(_numbers, _named(variables, _RATE)):
        if len(rates := np.unique(value[value > 0])) == 1:
            return float(rates[0])
    interval = _numbers(variables.get("isi"))  # AcqKnowledge's
    if interval.size == 1 and interval.item() > 0:
        unit = seconds_per("".join(_texts(variables, "isi_units"))) or 1e-3
        return round(1 / (interval.item() * unit), 6)
    return None


def _arrays(variables: _Variables) -> list[_Column]:
    arrays = {}
    for name, value in variables.items():
        array = _numbers(value)
        if array.ndim in (1, 2) and array.size and max(array.shape) >= _LEAST_FRAMES:
            array = np.atleast_2d(array)
            arrays[name] = array if array.shape[0] < array.shape[1] else array.T
    called = [array for name, array in arrays.items() if says_ecg(name) and not _rises(array[0])]
    frames = max((array.shape[1] for array in called or arrays.values()), default=0)
    labels, units = _texts(variables, _NAMES), _texts(variables, "units?")
    columns: list[_Column] = []
    for name, array in arrays.items():
        if array.shape[1] == frames:
            width = len(array)
            require_at_most(width, MAX_CHANNELS, "channels")
            numbered = [f"{name} {index + 1}" for index in range(width)] if width > 1 else [name]
            each = (
                units if len(units) == width else ["".join(units[:1]) * (len(units) == 1)] * width
            )
            columns += zip(labels if len(labels) == width else numbered, each, array, strict=True)
    return columns


def _labchart(variables: _Variables) -> list[_Column]:
    """LabChart lays its channels end to end in `data`, and counts from 1."""
    data, starts, ends, unit_numbers = (
        _numbers(variables.get(name)).ravel()
        for name in ("data", "datastart", "dataend", "unittextmap")
    )
    names, units = _texts(variables, "titles"), dict(enumerate(_texts(variables, "unittext"), 1))
    columns = []
    if len(names) == len(starts) == len(ends) == len(unit_numbers):
        columns = [
            (name, units.get(unit, ""), data[int(start) - 1 : int(end)])
            for name, start, end, unit in zip(names, starts, ends, unit_numbers, strict=True)
            if 0 < start < end <= len(data)
        ]
    if len({len(values) for _, _, values in columns}) != 1:
        raise InputError("it holds several LabChart blocks or rates; export it as text instead")
    return columns


def _rises(values: NDArray) -> bool:
    return bool((values[1:] >= values[:-1]).all() and values[-1] > values[0])


def _unstated(values: NDArray) -> str:
    """MATLAB keeps even counts as doubles."""
    present = values[np.isfinite(values)]
    return COUNTS if present.any() and not (present % 1).any() else ""
