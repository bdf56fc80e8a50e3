"""The host's way into the front end: arrays of any number type, as the counts that it takes.

The host runs the front end's own kernels from 50 Hz to 20 kHz, past the range of a device.
"""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from stream.core.arithmetic.fixed import COUNTS_PER_MV, clamp, elapsed
from stream.core.arithmetic.kernels import inline_kernel
from stream.core.arithmetic.structs import Array, between, struct
from stream.core.arithmetic.vectors import flat
from stream.core.conditioning.front_end import (
    CORE_GAIN,
    MOST_GAIN,
    NO_COUNT,
    TOP_COUNT,
    configure,
    take_counts,
    time_left,
)
from stream.core.conditioning.offsets import FRONT_END, SAMPLE_SPAN, USUAL_LEVEL, FrontEnd
from stream.host.compiling import compile_entry
from stream.io.limits import MAX_RATE, MIN_RATE

LOWEST_RATE, HIGHEST_RATE = MIN_RATE, MAX_RATE
BACKLOG = 16
SPARE_FRAMES = 1 << 11
"""What a call may make beyond its block's share, even from a restored state at its extremes."""
_LONGEST_BLOCK = 1 << 14
_STRIDE = 256
_HUGE = 2.0**53

_MEMORY = struct(
    ("front_end", FRONT_END),
    ("waiting", between(0, BACKLOG)),
    ("backlog", "i2", (BACKLOG, 2)),  # frames that a saved state of version 1 had yet to make
)


@inline_kernel
def _as_count(value: float) -> int:
    """The front end heeds only differences, so a count beyond int32 can wrap into it."""
    if not abs(value) < _HUGE:  # NaN too
        return NO_COUNT
    return clamp(elapsed(int(np.rint(value)), 0), NO_COUNT + 1, TOP_COUNT - 1)


@inline_kernel
def _is_plain(value: float) -> bool:
    return bool(abs(np.rint(value)) < USUAL_LEVEL)


@inline_kernel
def _copy_all(values: Array, factor: float, leads: int, levels: Array) -> bool:
    """Return whether all were plain. The loops do not stop early, so that they are vectorised."""
    plain = 0
    if leads == 2:
        for k in range(len(values)):
            value = np.rint(values[k] * factor)
            plain += _is_plain(value)
            levels[k] = np.int32(value if _is_plain(value) else 0.0)
    else:
        for k in range(len(values)):
            value = np.rint(values[k] * factor)
            plain += _is_plain(value)
            levels[2 * k], levels[2 * k + 1] = np.int32(value if _is_plain(value) else 0.0), 0
    return plain == len(values)


@inline_kernel
def _pass_plain(front: FrontEnd, block: Array, row: int, factor: float, out: Array) -> int:
    """Copy the samples from `row` on that the front end would leave unchanged; count them."""
    leads, rows = front.lead_count, len(block) - row
    values, levels = flat(block)[leads * row :], flat(out)
    for start in range(0, rows, _STRIDE):
        end = min(start + _STRIDE, rows)
        own = values[leads * start : leads * end]
        if not (_is_plain(own[0] * factor) and _copy_all(own, factor, leads, levels[2 * start :])):
            for k in range(len(own)):
                if not _is_plain(own[k] * factor):
                    return start + (k >> (leads - 1))
    return rows


def _convert(memory: Array, block: Array, factor: float, ending: bool, out: Array) -> int:
    own = memory[0]
    front, made, row = own.front_end, own.waiting, 0
    for k in range(made):
        out[k, 0], out[k, 1] = own.backlog[k, 0], own.backlog[k, 1]
    own.waiting = 0
    while row < len(block) or (ending and time_left(front) > 0):
        first = second = NO_COUNT
        if ending:
            front.padded, front.taken = front.padded + 1, front.taken - 1
        else:
            passed = _pass_plain(front, block, row, factor, out[made:]) if front.plain_span else 0
            row, made = row + passed, made + passed
            if row == len(block):
                break
            first = _as_count(block[row, 0] * factor)
            if front.lead_count == 2:
                second = _as_count(block[row, 1] * factor)
            row += 1
        made = take_counts(front, first, second, out, made)
    return made


def _count(values: Array, factor: float, out: Array) -> None:
    for k in range(len(values)):
        out[k] = _as_count(values[k] * factor)


@functools.cache
def _compiled_convert() -> Callable[..., Any]:
    memory, block, out = numba.from_dtype(_MEMORY)[::1], numba.float64[:, ::1], numba.int16[:, ::1]
    return compile_entry(_convert, (memory, block, numba.float64, numba.boolean, out))


@functools.cache
def _compiled_count() -> Callable[..., Any]:
    return compile_entry(_count, (numba.float64[::1], numba.float64, numba.int32[::1]))


def to_counts(block: Array, factor: float) -> Array:
    """The int32 counts that `Resampler.convert` would give the front end."""
    counts = np.empty(block.shape, np.int32)
    _compiled_count()(np.ascontiguousarray(block, np.float64).ravel(), factor, counts.ravel())
    return counts


class Resampler:
    """The front end, for `gain` counts a millivolt. NaN and infinities are missing samples."""

    def __init__(self, fs: float, gain: float = COUNTS_PER_MV, leads: int = 1) -> None:
        self.per_count, self.per_millivolt = 1.0, gain
        """The `factor` for the caller's counts, and for millivolts."""
        # Low gains are doubled, so that millivolts keep their detail, and huge ones halved.
        while not CORE_GAIN <= 1000 * self.per_millivolt <= MOST_GAIN:
            change = 2.0 if gain < COUNTS_PER_MV else 0.5
            self.per_count *= change
            self.per_millivolt *= change
        self.rate, self.gain = round(1000 * fs), round(1000 * self.per_millivolt)
        """In mHz and in counts a volt, as a device is given them."""
        self.memory = np.zeros(1, _MEMORY)
        self.front: FrontEnd = self.memory["front_end"][0]
        self.front["lead_count"] = leads
        self.configure()
        self._convert = _compiled_convert()

    def configure(self) -> None:
        """Also after `memory` has been loaded, of which the settings are not to be trusted."""
        configure(self.front, self.rate, self.gain)

    def block_for(self, room: int) -> int:
        """The most samples to convert at once into `room` frames."""
        return (room - SPARE_FRAMES) * min(self.rate, SAMPLE_SPAN) // SAMPLE_SPAN

    def convert(self, block: Array, factor: float, out: Array) -> int:
        """Take (n, leads) samples, which `factor` makes counts; return the frames now in `out`."""
        made: int = self._convert(
            self.memory, np.ascontiguousarray(block, np.float64), factor, False, out
        )
        return made

    def drain(self, out: Array) -> int:
        """Add missing samples until all the input has come out."""
        made: int = self._convert(self.memory, np.empty((0, 2)), 1.0, True, out)
        return made


def to_core_frames(signal: Array, fs: float, scale: float) -> Array:
    """A whole (n, leads) signal as the core would receive it; `scale` takes it to its counts."""
    leads, counted = signal.shape[1], signal.dtype.kind != "f"
    resampler = Resampler(fs, COUNTS_PER_MV / scale if counted else COUNTS_PER_MV, leads)
    factor = resampler.per_count if counted else scale
    count = -(-len(signal) * SAMPLE_SPAN // resampler.rate)
    out, made = np.empty((count + SPARE_FRAMES, 2), np.int16), 0
    for start in range(0, len(signal), _LONGEST_BLOCK):
        made += resampler.convert(signal[start : start + _LONGEST_BLOCK], factor, out[made:])
    while made < count:  # the last sample is held, so that no frame is missing for want of it
        made += resampler.convert(signal[-1:], factor, out[made:])
    return out[:count, :leads]
