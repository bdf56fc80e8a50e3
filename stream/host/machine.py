"""The engine and one method, compiled into a loop over frames, with the memory they run in."""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from stream.core.arithmetic.structs import Array, Core, struct
from stream.core.arithmetic.vectors import flat
from stream.core.conditioning.filters import MISSING
from stream.core.conditioning.quality import TICK
from stream.core.engine import (
    FLUSH_FRAMES,
    JOB_EARLY,
    JOB_FINAL,
    JOB_MEASURE,
    JOB_NONE,
    JOB_PREPARE,
    end_frame,
    finish_job,
    job_slot,
    next_frames_are_idle,
    next_job,
    take_frame,
    take_idle_ticks,
)
from stream.core.events import MAX_EPISODES, MAX_EVENTS
from stream.core.state import CORE, MAX_FEATURES, PARTS
from stream.host.compiling import compile_entry
from stream.methods import get_method
from stream.methods.method import Method, ignore_sample
from stream.models import Model

KIND, FRAME, AGE, LABEL, CONFIDENCE, SYMBOL, PREVIOUS_RR = range(7)
"""The columns of an event row. FRAME is the index of the frame that raised it."""
COLUMNS = 7
EPISODE_ROW = 7
"""The KIND of an episode's row, whose AGE is that of its start and whose LABEL is its kind."""
END_AGE, BEATS = CONFIDENCE, PREVIOUS_RR
"""The other columns of an episode's row."""
MAX_FRAMES = 1 << 14
"""In one call of `Machine.run`."""


@functools.cache
def _layout(method: Method) -> np.dtype[np.void]:
    return struct(
        ("frames_taken", "i8"),
        ("core", CORE),
        ("state", method.state),
        ("parts", PARTS),
        ("parameters", method.parameters),
    )


@functools.cache
def _compiled_loop(method: Method) -> Callable[..., Any]:
    sample, measure, decide = method.sample, method.measure, method.decide
    prepare, review = method.prepare, method.review
    measure_delay, review_delay = method.measure_delay, method.review_delay
    by_ticks = sample is ignore_sample

    def loop(
        memory: Array, frames: Array, count: int, ending: int, rows: Array, taps: Array
    ) -> int:
        own = memory[0]
        core, state, model = own.core, own.state, own.parameters
        written, index = 0, -1
        while index + 1 < count:
            may_skip = by_ticks and core.phase == 0 and not ending and index + TICK < count
            if may_skip and next_frames_are_idle(core):
                index += take_idle_ticks(core, flat(frames)[2 * index + 2 : 2 * count])
            else:
                index += 1
                core.ending += ending
                take_frame(core, frames[index, 0], frames[index, 1])
            sample(core, state, model)
            job = next_job(core, own.parts, measure_delay, review_delay)
            if job != JOB_NONE:
                slot = job_slot(core, job)
                if job >= JOB_EARLY:
                    decide(core, state, model, slot, job == JOB_FINAL)
                elif job == JOB_MEASURE:
                    measure(core, state, model, slot)
                elif job == JOB_PREPARE:
                    prepare(core, state, slot)
                else:
                    review(core, state, slot)
                finish_job(core, job)
            end_frame(core)
            for k in range(core.event_count):
                event = core.events[k]
                rows[written, KIND] = event.kind
                rows[written, FRAME] = own.frames_taken + index
                rows[written, AGE] = event.age
                rows[written, LABEL] = event.label
                rows[written, CONFIDENCE] = event.confidence
                rows[written, SYMBOL] = event.symbol
                rows[written, PREVIOUS_RR] = event.previous_rr
                if core.tracing:
                    for feature in range(MAX_FEATURES):
                        taps[written, feature] = core.features[feature]
                written += 1
            for k in range(core.episode_count):
                episode = core.episodes[k]
                rows[written, KIND] = EPISODE_ROW
                rows[written, FRAME] = own.frames_taken + index
                rows[written, AGE] = episode.start_age
                rows[written, LABEL] = episode.kind
                rows[written, END_AGE] = episode.end_age
                rows[written, SYMBOL] = 0
                rows[written, BEATS] = episode.beats
                written += 1
        own.frames_taken += count
        return written

    loop.__qualname__ = f"loop_{method.name.replace('-', '_')}"
    memory = numba.from_dtype(_layout(method))[::1]
    table, wide_table, whole = numba.int16[:, ::1], numba.int64[:, ::1], numba.int64
    signature = (memory, table, whole, whole, wide_table, table)
    return compile_entry(loop, signature, announce=f"the {method.name} kernels")


def _copy(source: Array, target: Array) -> None:
    """As bytes, which is many times quicker than field by field."""
    as_bytes = np.dtype((np.void, target.dtype.itemsize))
    target.view(as_bytes)[...] = np.asarray(source, target.dtype).view(as_bytes)


class Machine:
    """Takes frames of two int16 at 360 Hz from `frames`; leaves their events in `rows`."""

    def __init__(self, model: Model, lead_count: int, tracing: bool = False) -> None:
        method = get_method(model.method)
        self._loop = _compiled_loop(method)
        layout = _layout(method)
        self.memory = np.frombuffer(bytearray(layout.itemsize), layout)  # far quicker than zeros
        for name in PARTS.names or ():
            _copy(model.part(name), self.memory["parts"][name])
        _copy(model.parameters, self.memory["parameters"])
        self.core: Core = self.memory["core"][0]
        self.core["lead_count"] = lead_count
        self.core["tracing"] = tracing
        self.frames = np.zeros((MAX_FRAMES, 2), np.int16)
        self.rows = np.empty((MAX_FRAMES * (MAX_EVENTS + MAX_EPISODES), COLUMNS), np.int64)
        self.taps = np.empty((len(self.rows) if tracing else 0, MAX_FEATURES), np.int16)
        """While tracing, the feature vector behind each row."""

    def run(self, count: int) -> int:
        """Process the first `count` frames; return the number of rows."""
        written: int = self._loop(self.memory, self.frames, count, 0, self.rows, self.taps)
        return written

    def flush(self) -> int:
        """End the input; return the number of rows."""
        self.frames[:FLUSH_FRAMES] = MISSING
        written: int = self._loop(self.memory, self.frames, FLUSH_FRAMES, 1, self.rows, self.taps)
        return written
