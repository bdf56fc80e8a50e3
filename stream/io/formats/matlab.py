"""MATLAB's .mat up to version 7: arrays, also inside structs, and the rate beside them.

The file is held in memory whole, as its variables are compressed.
"""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.errors import InputError
from stream.io.channels.names import says_ecg
from stream.io.channels.units import seconds_per, unit_by_values
from stream.io.formats.matlab_size import require_loadable
from stream.io.limits import MAX_CHANNELS, MAX_MATLAB_VALUES, require_at_most
from stream.io.source import Channel, Frames, Source
from stream.io.text.headings import name_and_unit
from stream.io.text.layout import SAMPLE_LINES
from stream.io.text.table import Placed
from stream.io.timing.clock import Clock
from stream.io.timing.column import TimeColumn, time_column
from stream.io.timing.timeline import TimelineError

__all__ = ["MatlabFile"]

_RATE = r"(f_?s(amp(le)?)?|s_?r(ate)?|sfreq|freq(uency)?|sampl\w*(rate|freq\w*))(_?hz)?"
_UNITS = r"units?"
_NAMES = r"labels?|titles|leads?|(chan(nel)?|lead|sig(nal)?)_?(names?|labels?)|channels"
_LEAST_FRAMES = 50
_DEEPEST = 4
_Variables = dict[str, Any]


class _Column(NamedTuple):
    name: str
    unit: str
    values: NDArray
    variable: str = ""


class MatlabFile(Source):
    """The longest arrays are the signals, and their longer axis is time."""

    def __init__(self, path: Path, given_fs: float | None = None) -> None:
        variables = _load(path)
        columns = _labchart(variables) if "datastart" in variables else _arrays(variables)
        require_at_most(len(columns), MAX_CHANNELS, "channels")
        clocks = [(clock, column) for column in columns if (clock := _as_time(column))]
        columns = [each for each in columns if not any(each is column for _, column in clocks)]
        if not columns:
            raise InputError(
                f"none of its variables ({', '.join(variables)[:80]!r}) is a signal; "
                "save the ECG as an array, one column a lead"
            )
        self._signals = [column.values for column in columns]
        self._positions: NDArray | None = None
        rates = [_stated_rate(variables, column.variable) for column in columns]
        fitted = None
        if clocks:
            clock, column = min(clocks, key=lambda pair: pair[0].counts_rows)
            fitted = self._follow(column.values.astype(float), clock, given_fs, rates[0])
        self.channels = [
            Channel(name, unit or unit_by_values(values) or "", rate or fitted)
            for (name, unit, values, _), rate in zip(columns, rates, strict=True)
        ]
        self.files = [path]

    def length(self, picks: Sequence[int]) -> int:
        return len(self._signals[0]) if self._positions is None else int(self._positions[-1]) + 1

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        at = self._positions
        rows = slice(start, stop) if at is None else slice(*np.searchsorted(at, [start, stop]))
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.column_stack([self._signals[i][rows] for i in picks]).astype(np.float32)
        return values if at is None else Placed(at[rows], values, []).between(start, stop)

    def _follow(
        self, times: NDArray, column: TimeColumn, given: float | None, stated: float | None
    ) -> float | None:
        """Put the samples at their times, and return the rate."""
        rows = np.arange(len(times))
        try:
            clock = Clock(column, times, lambda: [(times, rows)], given, stated)
            self._positions = clock.timeline().place(len(times), times)
        except TimelineError as error:
            raise InputError(f"at sample {error.row:,} {error}") from None
        if clock.losses:
            self._positions += clock.losses.before(rows)
        return clock.fs


def _load(path: Path) -> _Variables:
    from scipy.io import loadmat, whosmat

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            if file.peek(6).startswith(b"MATLAB"):
                require_loadable(file)
            else:  # version 4 has only plain matrices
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


def _named(variables: _Variables, pattern: str, about: str = "") -> list[Any]:
    """Those that bear the name of the variable `about` first, as `ecg_units`; then the nearest.

    What is said in a struct that holds other signals is not said of this one.
    """
    *structs, own = about.split(".")
    own = f"({re.escape(name_and_unit(own).name)}{'|ecg' * (pattern == _RATE)})"
    found = []
    for name, value in variables.items():
        *scope, last = name.split(".")
        shared = len(list(takewhile(bool, map(str.__eq__, scope, structs))))
        apart = f"{'.'.join(scope[: shared + 1])}." if len(scope) > shared else None
        if re.fullmatch(f"{own}_?({pattern})|({pattern})_?{own}", last, re.IGNORECASE):
            found.append(((0, -shared), value))
        elif re.fullmatch(pattern, last, re.IGNORECASE) and not (
            about
            and apart
            and any(k.startswith(apart) and _is_signal(v) for k, v in variables.items())
        ):
            found.append(((1, -shared), value))
    return [value for _, value in sorted(found, key=lambda pair: pair[0])]


def _is_signal(value: Any) -> bool:
    array = _numbers(value)
    return array.ndim in (1, 2) and array.size > 0 and max(array.shape) >= _LEAST_FRAMES


def _numbers(value: Any) -> NDArray:
    """Empty unless it is real numbers."""
    array = np.asarray(value if isinstance(value, np.ndarray | np.number | int | float) else [])
    return array if array.dtype.kind in "iuf" else np.empty(0)


def _texts(variables: _Variables, pattern: str, about: str = "") -> list[str]:
    for value in _named(variables, pattern, about):
        items = list(value.flat) if isinstance(value, np.ndarray) else value
        items = items if isinstance(items, list) else [items]
        if items and all(isinstance(item, str) for item in items):
            return [str(item).strip() for item in items]
    return []


def _stated_rate(variables: _Variables, about: str) -> float | None:
    for value in map(_numbers, _named(variables, _RATE, about)):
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
        if _is_signal(value):
            array = np.atleast_2d(value)
            arrays[name] = array if array.shape[0] < array.shape[1] else array.T
    called = [array for name, array in arrays.items() if says_ecg(name) and not _rises(array[0])]
    frames = max((array.shape[1] for array in called or arrays.values()), default=0)
    arrays = {name: array for name, array in arrays.items() if array.shape[1] == frames}
    require_at_most(sum(map(len, arrays.values())), MAX_CHANNELS, "channels")
    return [column for name, array in arrays.items() for column in _columns(variables, name, array)]


def _columns(variables: _Variables, variable: str, array: NDArray) -> Iterator[_Column]:
    """A unit is in a column's label or the variable's name, as in a table; or else beside it."""
    struct, dot, last = variable.rpartition(".")
    name, in_name, *_ = name_and_unit(last)
    labels, units = (_texts(variables, pattern, variable) for pattern in (_NAMES, _UNITS))
    units = units if len(units) == len(array) else (units if len(units) == 1 else [""]) * len(array)
    for index, values in enumerate(array):
        label, in_label = struct + dot + name + f" {index + 1}" * (len(array) > 1), ""
        if len(labels) == len(array) and not _as_time(_Column(name, in_name, values)):
            label, in_label, *_ = name_and_unit(labels[index])
        yield _Column(label, in_label or in_name or units[index], values, variable)


def _as_time(column: _Column) -> TimeColumn | None:
    """A unit that was stated for all the variables is not the time's."""
    name, unit, values, _ = column
    unit = unit if seconds_per(unit) else ""
    clock = time_column(0, values[:SAMPLE_LINES].tolist(), name.rpartition(".")[2], unit)
    if clock and values[-1] > values[0]:
        return clock
    return TimeColumn(0, None, seconds_per(unit)) if _rises(values) else None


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
            _Column(name, units.get(unit, ""), data[int(start) - 1 : int(end)])
            for name, start, end, unit in zip(names, starts, ends, unit_numbers, strict=True)
            if 0 < start < end <= len(data)
        ]
    if len({len(column.values) for column in columns}) != 1:
        raise InputError("it holds several LabChart blocks or rates; export it as text instead")
    return columns


def _rises(values: NDArray) -> bool:
    return bool((values[1:] >= values[:-1]).all() and values[-1] > values[0])
