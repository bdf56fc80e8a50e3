"""The Python core and the C port, given the same frames."""

import dataclasses

import numpy as np

from firmware_sim.toolchain.golden import integer_fields
from firmware_sim.toolchain.runs import Run
from stream.core.arithmetic.structs import struct
from stream.core.state import CORE
from stream.machine import MAX_FRAMES, Machine
from stream.methods import get_method
from stream.models import choose_model

BEFORE_WRAPS = (2**31 - 700, 2**32 - 700)
"""Python's clock wraps at the first, and C's at the second."""


def model_of(method, eager=False):
    """An eager detector makes a beat of every candidate, which takes junk into every stage."""
    model = choose_model(method, None)
    if not eager:
        return model
    detector = np.zeros((), model.detector.dtype)
    for decision in ("screen", "settle"):
        detector[decision]["outputs"]["bias"] = 1 << 11
    return dataclasses.replace(model, own_detector=detector)


def run_python(model, frames, clock):
    machine = Machine(model, frames.shape[1])
    machine.core["now"] = machine.core["tick"] = np.uint32(clock).astype(np.int32)
    rows = []
    for start in range(0, len(frames), MAX_FRAMES):
        part = frames[start : start + MAX_FRAMES]
        machine.frames[: len(part)] = part
        rows.append(machine.rows[: machine.run(len(part))].copy())
    rows.append(machine.rows[: machine.flush()].copy())
    return np.vstack(rows), machine.memory


@dataclasses.dataclass
class Twins:
    """A model, and a folder in which `start(run)` runs the port built with it."""

    model: object
    folder: object
    start: object

    def compare(self, frames, clock=0):
        """Assert that the events and the whole of the last state are equal; return the run."""
        run = Run(self.folder, frames.shape[1], clock)
        run.append(frames)
        self.start(run)
        rows, memory = run_python(self.model, frames, clock)
        np.testing.assert_array_equal(run.rows(), rows)
        layout = struct(("core", CORE), ("state", get_method(self.model.method).state))
        expected = dict(integer_fields(memory))
        found = integer_fields(np.frombuffer(run.state(), layout))
        different = [path for path, values in found if not np.array_equal(values, expected[path])]
        # Scratch space, of which C fills less when it learns a beat.
        assert [path for path in different if not path.startswith("core.bank.window")] == []
        return run
