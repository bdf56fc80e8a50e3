"""The front end and the machine in series, with what they report placed in the caller's samples."""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from stream.core.arithmetic.structs import Array
from stream.core.conditioning.front_end import samples_back, time_left
from stream.core.conditioning.offsets import FRONT_END, SAMPLE_SPAN
from stream.core.events import LASTING
from stream.host.compiling import compile_entry
from stream.host.machine import AGE, END_AGE, EPISODE_ROW, FRAME, KIND, MAX_FRAMES, Machine
from stream.host.resampling import Resampler
from stream.models import Model


def _place(rows: Array, fronts: Array, frames: int, earliest: int, taken: int) -> None:
    """`frames` have come from `taken` samples, of which those from `earliest` on are new."""
    front = fronts[0]
    for row in rows:
        time = time_left(front) + (frames - row[FRAME]) * front.rate
        emitted_at = taken - 1 - max(time - front.ready, 0) // SAMPLE_SPAN
        row[FRAME] = emitted_at = max(emitted_at, min(earliest, taken - 1), 0)
        for column in (AGE, END_AGE):
            if column == AGE or (row[KIND] == EPISODE_ROW and row[END_AGE] != LASTING):
                position = taken - samples_back(time + row[column] * front.rate)
                row[column] = min(max(emitted_at - position, 0), emitted_at)


@functools.cache
def _compiled_place() -> Callable[..., Any]:
    fronts, whole = numba.from_dtype(FRONT_END)[::1], numba.int64
    return compile_entry(_place, (whole[:, ::1], fronts, whole, whole, whole))


def place_rows(rows: Array, resampler: Resampler, frames: int, earliest: int, taken: int) -> None:
    """Rewrite rows from the core's frames to the samples that `resampler` has taken."""
    _compiled_place()(rows, resampler.memory["front_end"], frames, earliest, taken)


class Pipeline:
    """Gives rows as `Machine` does, but with FRAME and the ages in samples of the input."""

    def __init__(self, model: Model, resampler: Resampler) -> None:
        self.resampler = resampler
        self.machine = Machine(model, int(resampler.front["lead_count"]))
        self.max_block = resampler.block_for(MAX_FRAMES)
        self.taken = 0
        self._frames_taken = self.machine.memory["frames_taken"]
        _compiled_place()  # now, and not in the push that brings the first beat

    def set_leads(self, leads: int) -> None:
        self.machine.core["lead_count"] = self.resampler.front["lead_count"] = leads

    def push(self, block: Array, factor: float) -> Array | None:
        """Take up to `max_block` samples a lead. The rows, if any, last until the next call."""
        machine, earliest = self.machine, self.taken
        self.taken += len(block)
        count = machine.run(self.resampler.convert(block, factor, machine.frames))
        return self._placed(count, self._frames_taken.item(), earliest) if count else None

    def flush(self) -> Array:
        machine = self.machine
        count = machine.run(self.resampler.drain(machine.frames))
        frames = self._frames_taken.item()
        drained = self._placed(count, frames, self.taken).copy()
        return np.vstack([drained, self._placed(machine.flush(), frames, self.taken)])

    def _placed(self, count: int, frames: int, earliest: int) -> Array:
        rows = self.machine.rows[:count]
        place_rows(rows, self.resampler, frames, earliest, self.taken)
        return rows
