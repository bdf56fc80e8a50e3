"""The Python core's whole state after each step of the self-test's script."""

from typing import NamedTuple

import numpy as np

from firmware_sim.toolchain.export.choices import Choices
from firmware_sim.toolchain.export.self_test import script
from firmware_sim.toolchain.export.self_test.taps import SCRATCH, Taps, rows_of
from stream.core.arithmetic.structs import Array, struct
from stream.core.conditioning.filters import MISSING
from stream.core.conditioning.front_end import NO_COUNT, configure
from stream.core.conditioning.offsets import FRONT_END, FrontEnd
from stream.core.engine import FLUSH_FRAMES
from stream.core.state import CORE
from stream.host.machine import Machine
from stream.host.resampling import Resampler
from stream.methods import get_method
from stream.models import Model


class Field(NamedTuple):
    """Neighbouring integers of one row and one stage."""

    path: str
    first: int
    length: int
    size: int
    stage: int
    """A place in `Taps.stages`."""
    offset: int
    """Of its first integer, in Python's state."""
    c_offset: int

    @property
    def offsets(self) -> Array:
        return self.offset + self.size * np.arange(self.length)

    def in_c(self) -> str:
        return f"AT({self.path})" + (f" + {self.first * self.size}" if self.first else "")


class History:
    """A step is a push or a flush. `fields` are those that C has under the choices."""

    def __init__(self, model: Model, choices: Choices, taps: Taps) -> None:
        method = get_method(model.method)
        layout = struct(("front_end", FRONT_END), ("core", CORE), ("state", method.state))
        self.taps, self.steps = taps, sum(act.frames for act in script.ACTS) + FLUSH_FRAMES
        self._bytes = _record(choices.model(model), choices.max_leads, layout, self.steps)
        in_python = {row.path: row for row in rows_of(layout)}
        self.fields: list[Field] = []
        for row in rows_of(choices.machine(method)):
            own = in_python[row.path]
            stages = taps.of_row(own)[: row.length]
            for stage in dict.fromkeys(stages):
                first = stages.index(stage)
                starts = (each.offset + first * row.size for each in (own, row))
                self.fields.append(
                    Field(row.path, first, stages.count(stage), row.size, stage, *starts)
                )

    def field(self, path: str) -> Field:
        return next(field for field in self.fields if field.path == path)

    def values(self, field: Field, steps: Array | slice = slice(None)) -> Array:
        """A row a step."""
        stop = field.offset + field.size * field.length
        return self._bytes[:, field.offset : stop].view(f"i{field.size}")[steps]

    def changes(self, field: Field, steps: Array) -> Array:
        """Whether each integer changed in each of these steps, none of which is the first."""
        return self.values(field, steps) != self.values(field, steps - 1)

    def scratch_owners(self) -> dict[int, tuple[int, int]]:
        """For each step that changed SCRATCH, the stages that wrote its two fields."""
        later = np.arange(1, self.steps)
        features, scores = (self.changes(self.field(p), later).any(axis=1) for p in SCRATCH)
        steps, place = later[features | scores], self.taps.place
        # A job is known by the earliest stage that it changes, of those that do not run each frame.
        owners = np.full(len(steps), place("engine"))
        sampled = later[:: len(later) // 100]
        for field in self.fields:
            if field.path not in SCRATCH and field.stage >= place("peaks"):
                changed = self.changes(field, steps).any(axis=1)
                if changed.any() and self.changes(field, sampled).any(axis=1).mean() < 0.9:
                    owners[changed] = np.minimum(owners[changed], field.stage)
        counters = (self.field(f"core.{name}") for name in ("announced", "finished"))
        deciding = np.any([self.changes(field, steps)[:, 0] for field in counters], axis=0)
        found = {}
        for step, owner, decides in zip(steps.tolist(), owners.tolist(), deciding, strict=True):
            if decides:
                found[step] = self.taps.method, place("decision")
            elif owner == place("detector") or (owner < place("detector") and scores[step - 1]):
                found[step] = place("evidence"), place("layers")
            else:
                found[step] = owner, owner
        return found


def _record(model: Model, leads: int, layout: np.dtype[np.void], steps: int) -> Array:
    history = np.zeros((steps, layout.itemsize), np.uint8)
    rows = iter(history)
    starts = {name: field[1] for name, field in (layout.fields or {}).items()}
    for act in script.ACTS:
        resampler, machine = (
            Resampler(act.rate_millihertz / 1000, leads=leads),
            Machine(model, leads),
        )
        configure(resampler.front, act.rate_millihertz, script.GAIN, -script.RAIL, script.RAIL)
        memories = {name: machine.memory[name] for name in ("core", "state")}
        memories["front_end"] = resampler.memory["front_end"]
        parts = [
            (slice(starts[name], starts[name] + memory.nbytes), memory.view(np.uint8))
            for name, memory in memories.items()
        ]
        counts, first_off = script.play(act.frames)
        samples = np.where(counts == NO_COUNT, np.nan, counts)[:, None, :leads]
        switches = set(np.flatnonzero(np.diff(first_off, prepend=False)).tolist())
        for number, frame in enumerate(samples):
            if number in switches:
                _set_first_off(resampler.front, first_off[number])
            machine.run(resampler.convert(frame, 1.0, machine.frames))
            _copy(parts, next(rows))
    machine.frames[0] = MISSING
    for row in rows:
        machine.core["ending"] += 1
        machine.run(1)
        _copy(parts, row)
    return history


def _set_first_off(front: FrontEnd, off: bool) -> None:
    """As `bs_set_lead_off`, for which the host has no call."""
    channels = front["channels"]
    channels["off"][0] = off
    if off:
        channels["span"][0] = front["plain_span"] = 0


def _copy(parts: list[tuple[slice, Array]], row: Array) -> None:
    for place, memory in parts:
        row[place] = memory
