"""Growing similarity's library from a patient's own labelled beats."""

from dataclasses import replace

import numpy as np

from stream.errors import InputError
from stream.io.annotations import Annotations
from stream.io.recording import Recording
from stream.methods.similarity import CAPACITY, METHOD, UNIT
from stream.models import Model

from .found_beats import label_beats
from .similarity import SAME_PROTOTYPE, find_prototypes, store_library

__all__ = ["teach"]

MOST_AT_ONCE = CAPACITY // 4


def teach(
    model: Model, recording: Recording, annotations: Annotations, seconds: float = 300
) -> Model:
    """A copy of `model` that also knows the labelled beats of the recording's first `seconds`.

    A new prototype replaces older ones of the same shape, whatever their type. When the library
    is full, the oldest prototypes of its commonest type make room.
    """
    if model.method != METHOD.name:
        raise InputError(f"{model.method} cannot be taught: use --method {METHOD.name}")
    if recording.live:
        raise InputError("live input cannot be taught from: teach on a file, and pass its --model")
    stop = round(seconds * recording.fs)
    shown = Annotations.of(mark for mark in annotations if mark.sample < stop)
    # A second more, so that the last beat's window is whole.
    signal = recording.read(0, stop + round(recording.fs))
    learnt = find_prototypes([label_beats(model, signal, recording.fs, shown)])
    learnt = learnt.commonest(MOST_AT_ONCE)
    if not len(learnt.types):
        raise InputError(
            f"{recording.name} has no beat labelled N, L, R, V or / in its first {seconds:g} s: "
            "teach with another annotator, or leave out --teach"
        )

    parameters = model.parameters.copy()
    count = int(parameters["count"])
    shapes, types = parameters["library"][:count] / UNIT, parameters["types"][:count]
    distinct = (shapes @ learnt.shapes.T).max(axis=1) < SAME_PROTOTYPE
    shapes, types = shapes[distinct], types[distinct]
    for _ in range(len(types) + len(learnt.types) - CAPACITY):
        oldest = np.argmax(types == np.bincount(types).argmax())
        shapes, types = np.delete(shapes, oldest, axis=0), np.delete(types, oldest)
    store_library(parameters, np.vstack([shapes, learnt.shapes]), np.append(types, learnt.types))
    earlier = model.notes.get("taught")
    taught = [*(earlier if isinstance(earlier, list) else []), recording.name]
    return replace(model, parameters=parameters, notes={**model.notes, "taught": taught})
