"""Running the integer engine over a signal, and keeping the features behind each decision."""

from dataclasses import dataclass

import numpy as np

from stream.core.arithmetic.structs import Array
from stream.host.machine import AGE, CONFIDENCE, FRAME, KIND, LABEL, MAX_FRAMES, Machine
from stream.methods import get_method
from stream.models import Model


@dataclass(frozen=True)
class Trace:
    """Events in order, a row each."""

    rows: Array
    features: Array
    """int16; the method's or the detector's features fill the first columns."""

    def of_kind(self, kind: int) -> "Trace":
        """Only the events of one of the kinds in `stream.core.state`."""
        chosen = self.rows[:, KIND] == kind
        return Trace(self.rows[chosen], self.features[chosen])

    @property
    def samples(self) -> Array:
        return self.rows[:, FRAME] - self.rows[:, AGE]

    @property
    def labels(self) -> Array:
        return self.rows[:, LABEL]

    @property
    def confidences(self) -> Array:
        """Q15 for a beat; for a decision of the detector, its Q8 score."""
        return self.rows[:, CONFIDENCE]


def trace(model: Model, frames: Array) -> Trace:
    """Trace (n, leads) int16 frames at 360 Hz, from a cold start to the flush."""
    machine = Machine(model, frames.shape[1], tracing=True)
    rows, features = [], []

    def keep(count: int) -> None:
        rows.append(machine.rows[:count].copy())
        features.append(machine.taps[:count].copy())

    for start in range(0, len(frames), MAX_FRAMES):
        part = frames[start : start + MAX_FRAMES]
        machine.frames[: len(part)] = part
        keep(machine.run(len(part)))
    keep(machine.flush())
    return Trace(np.concatenate(rows), np.concatenate(features))


def blank_model(method: str, detector: Array | None = None) -> Model:
    """A model of zeros, to trace a method's features before it has been fitted."""
    return Model(method, np.zeros((), get_method(method).parameters), own_detector=detector)


def match_marks(marks: Array, reference: Array, window: int) -> Array:
    """For each sorted mark, the index of the reference beat to which it is the nearest, or -1."""
    matched = np.full(len(marks), -1)
    if not (len(marks) and len(reference)):
        return matched
    nearest: Array = np.searchsorted((marks[:-1] + marks[1:]) / 2, reference)
    distance = np.abs(marks[nearest] - reference)
    farthest_first = np.argsort(-distance, kind="stable")
    chosen = farthest_first[distance[farthest_first] <= window]
    matched[nearest[chosen]] = chosen
    return matched
