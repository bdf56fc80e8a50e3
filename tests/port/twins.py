"""The Python core and the C port, given the same frames."""

import dataclasses

import numpy as np

from firmware_sim.toolchain.emulation.runs import Run
from firmware_sim.toolchain.export.choices import EVERYTHING, Choices
from firmware_sim.toolchain.export.self_test.golden import integer_fields
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.conditioning.filters import MISSING
from stream.core.conditioning.front_end import NO_COUNT, configure
from stream.host.machine import EPISODE_ROW, KIND
from stream.host.pipeline import Pipeline
from stream.host.resampling import Resampler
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


def run_python(model, frames, clock=0, rate=RATE, gain=COUNTS_PER_MV, limits=None):
    """The rows, and the last state by the parts of `bs_machine_t`."""
    lost = MISSING if frames.dtype == np.int16 else NO_COUNT
    samples = np.where(frames == lost, np.nan, frames)
    resampler = Resampler(rate, leads=frames.shape[1])
    configure(resampler.front, resampler.rate, round(1000 * gain), *limits or ())
    pipeline = Pipeline(model, resampler)
    core, memory = pipeline.machine.core, pipeline.machine.memory
    core["now"] = core["tick"] = np.uint32(clock).astype(np.int32)
    resampler.front["taken"] = clock
    rows = []
    for start in range(0, len(samples), pipeline.max_block):
        new = pipeline.push(samples[start : start + pipeline.max_block], 1.0)
        rows += [] if new is None else [new.copy()]
    rows.append(pipeline.flush())
    state = {name: memory[name] for name in ("core", "state")}
    return np.vstack(rows), state | {"front_end": resampler.memory["front_end"]}


@dataclasses.dataclass
class Twins:
    """A model, and a folder in which `start(run)` runs the port built with it."""

    model: object
    folder: object
    start: object
    choices: Choices = EVERYTHING

    def compare(self, frames, clock=0, **settings):
        """Assert that the events and the whole of the last state are equal; return the run."""
        run = Run(self.folder, frames.shape[1], clock, **settings)
        run.append(frames)
        self.start(run)
        rows, memories = run_python(self.choices.model(self.model), frames, clock, **settings)
        if not self.choices.rhythms:
            rows = rows[rows[:, KIND] != EPISODE_ROW]
        np.testing.assert_array_equal(run.rows(), rows)
        machine = np.frombuffer(run.state(), self.choices.machine(get_method(self.model.method)), 1)
        different = []
        for name, memory in memories.items():
            expected = dict(integer_fields(memory, name))
            for path, values in integer_fields(machine[name], name):
                if not np.array_equal(values, expected[path][:, : values.shape[1]]):
                    different.append(path)
        if frames.shape[1] == 1:  # C's front end works on an unused lead too
            different = [path for path in different if "channels[1]" not in path]
        # Python's rhythm stages still count their reports, and write in the shared scratch space.
        theirs = {"core.episode_count", "core.features", "core.scores"}
        assert set(different) <= (set() if self.choices.rhythms else theirs), different
        return run
