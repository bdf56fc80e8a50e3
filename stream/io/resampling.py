"""The edge of the core: any rate and gain in, int16 at 360 Hz and 200 counts/mV out, causally.

Output frame k stands for input time k * fs / 360, so positions convert without an offset. It is
ready once the input has run `lookahead` samples past that time.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from stream.compiling import compile_entry
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array, struct
from stream.core.conditioning.filters import MISSING

LOWEST_RATE, HIGHEST_RATE = 100, 2000
MAX_BLOCK = 4096
"""Input frames in one call of `convert`."""
_LOBES = 4
_PHASES = 128
_HISTORY = 64
_FULL_SCALE = 32767
_HUGE = 1e12

_STATE = struct(
    ("taken", "i8"),
    ("made", "i8"),
    ("offset", "f8", 2),  # counts taken off a lead whose DC level would not fit int16
    ("last", "f8", 2),
    ("primed", "i8", 2),
    ("history", "f8", (2, 2 * _HISTORY)),  # stored twice, so that a window never wraps
    ("missing", "i1", (2, _HISTORY)),
)


def _convert(
    memory: Array, block: Array, count: int, scale: float, ratio: float, taps: Array, out: Array
) -> int:
    state = memory[0]
    width = taps.shape[1]
    made = 0
    for row in range(count):
        for lead in range(2):
            value = block[row, lead] * scale
            present = abs(value) < _HUGE  # false for NaN too
            if present and abs(value - state.offset[lead]) > _FULL_SCALE + 1:
                state.offset[lead] = np.rint(value)
            value -= state.offset[lead]
            if not width:
                value = min(max(np.rint(value), -_FULL_SCALE), _FULL_SCALE)
                out[row, lead] = int(value) if present else MISSING
                continue
            if present:
                # After a gap longer than the filter, start afresh instead of ringing on a step.
                if state.primed[lead] == 0:
                    for k in range(2 * _HISTORY):
                        state.history[lead, k] = value
                state.last[lead] = value
            state.primed[lead] = width if present else max(state.primed[lead] - 1, 0)
            place = state.taken & (_HISTORY - 1)
            state.history[lead, place] = state.last[lead]
            state.history[lead, place + _HISTORY] = state.last[lead]
            state.missing[lead, place] = not present
        state.taken += 1
        if not width:
            made += 1
            state.made += 1
        while width and int(state.made * ratio) + width // 2 < state.taken:
            time = state.made * ratio
            phase = int((time - int(time)) * _PHASES + 0.5)
            first = (int(time) - width // 2 + 1) & (_HISTORY - 1)
            for lead in range(2):
                value = 0.0
                for k in range(width):
                    value += taps[phase, k] * state.history[lead, np.uint64(first + k)]
                value = min(max(np.rint(value), -_FULL_SCALE), _FULL_SCALE)
                lost = state.missing[lead, int(time + 0.5) & (_HISTORY - 1)]
                out[made, lead] = MISSING if lost else int(value)
            made += 1
            state.made += 1
    return made


@functools.cache
def _compiled_convert() -> Callable[..., Any]:
    table, real = numba.float64[:, ::1], numba.float64
    memory = numba.from_dtype(_STATE)[::1]
    return compile_entry(
        _convert, (memory, table, numba.int64, real, real, table, numba.int16[:, ::1])
    )


def _design_taps(ratio: float) -> Array:
    """A Kaiser-windowed sinc for each fraction of a sample, each with unit gain at DC."""
    if ratio == 1:
        return np.zeros((1, 0))
    stretch = max(ratio, 1)
    half = math.ceil(_LOBES * stretch)
    distance = np.arange(1 - half, half + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    window = np.i0(5 * np.sqrt(np.clip(1 - (distance / half) ** 2, 0, 1)))
    taps = np.sinc(0.9 * distance / stretch) * window
    return taps / taps.sum(axis=1, keepdims=True)


class Resampler:
    """Converts the frames placed in `block`. NaN and infinities are missing samples."""

    def __init__(self, fs: float) -> None:
        self.ratio = fs / RATE
        self._taps = _design_taps(self.ratio)
        self.lookahead: int = self._taps.shape[1] // 2
        self.memory = np.zeros(1, _STATE)
        self.block = np.zeros((MAX_BLOCK, 2))
        self._convert = _compiled_convert()

    def convert(self, count: int, scale: float, out: Array) -> int:
        """Scale the first `count` frames to counts and resample them; return how many came out."""
        made: int = self._convert(
            self.memory, self.block, count, scale, self.ratio, self._taps, out
        )
        return made

    def drain(self, out: Array) -> int:
        """Repeat the last frame until all the input has come out."""
        state = self.memory[0]
        if not (self.lookahead and state["taken"]):
            return 0
        lost = state["missing"][:, (state["taken"] - 1) & (_HISTORY - 1)]
        self.block[: self.lookahead] = np.where(lost, np.nan, state["last"] + state["offset"])
        return self.convert(self.lookahead, 1.0, out)


def to_core_frames(signal: Array, fs: float, scale: float) -> Array:
    """A whole (n, leads) signal as the core would receive it; `scale` takes it to counts."""
    resampler = Resampler(fs)
    leads = signal.shape[1]
    out = np.empty((math.ceil((len(signal) + _HISTORY) / resampler.ratio) + 1, 2), np.int16)
    made = 0
    for start in range(0, len(signal), MAX_BLOCK):
        part = signal[start : start + MAX_BLOCK]
        resampler.block[: len(part), :leads] = part
        made += resampler.convert(len(part), scale, out[made:])
    made += resampler.drain(out[made:])
    return out[:made, :leads]
