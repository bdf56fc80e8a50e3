"""The default method: each beat against the patient's own dominant beat and sinus rhythm."""

from typing import NewType

from stream.core.arithmetic.decision import (
    LABEL_N,
    LABEL_Q,
    LABELS,
    label_by_scores,
    posterior,
)
from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.kernels import hook
from stream.core.arithmetic.layers import network_layout, run_network
from stream.core.arithmetic.structs import Core, Record, struct
from stream.core.features.recall import CONTEXT, RECALL, describe_context, remember_label
from stream.core.features.shape import (
    MORPHOLOGY,
    SHAPE,
    SHAPE_COUNT,
    begin_shape,
    measure_shape,
    review_shape,
)
from stream.core.features.timing import (
    AFTER,
    CADENCE,
    TIMING,
    describe_next,
    measure_timing,
)

from .method import Method

EARLY_FEATURES = (*SHAPE, *TIMING, *CONTEXT)
FINAL_FEATURES = (*EARLY_FEATURES, *AFTER)
MEASURED_COUNT = len(SHAPE) + len(TIMING)
EARLY_COUNT, FINAL_COUNT = len(EARLY_FEATURES), len(FINAL_FEATURES)
CLASSES = len(LABELS)
EARLY_UNITS = 8
FINAL_UNITS = 16
KNOWN = 2
"""Sinus beats after the first, from which the patient's own beat counts as known."""
ODD_SHAPE = -ONE
"""As `template_mismatch`: a correlation of a half."""

STATE = struct(
    ("morphology", MORPHOLOGY),
    ("rhythm", CADENCE),
    ("measured", "i2", (2, MEASURED_COUNT)),  # the features of the last two beats, by slot parity
    ("recalled", RECALL),
)
State = NewType("State", Record)
PARAMETERS = struct(
    # Only older models have an early network. Without one, the final network gives both labels.
    ("early", network_layout(EARLY_FEATURES, EARLY_UNITS, CLASSES)),
    ("final", network_layout(FINAL_FEATURES, FINAL_UNITS, CLASSES)),
)
Parameters = NewType("Parameters", Record)


@hook
def prepare(core: Core, state: State, slot: int) -> None:
    begin_shape(
        core, state.morphology, core.beats[slot], state.rhythm.previous, state.measured[slot & 1]
    )


@hook
def review(core: Core, state: State, slot: int) -> None:
    review_shape(core, state.morphology, core.beats[slot].found, state.measured[slot & 1])


@hook
def measure(core: Core, state: State, model: Parameters, slot: int) -> None:
    beat, features = core.beats[slot], state.measured[slot & 1]
    measure_shape(core, state.morphology, beat.found, features)
    measure_timing(core, state.rhythm, beat, features, features[SHAPE_COUNT:])


@hook
def decide(core: Core, state: State, model: Parameters, slot: int, final: bool) -> None:
    """AFTER is all zero for an early label, and at a gap or the end of the input."""
    beat, own, features = core.beats[slot], state.measured[slot & 1], core.features
    for k in range(MEASURED_COUNT):
        features[k] = own[k]
    describe_context(core, state.recalled, beat, own, features[MEASURED_COUNT:])
    for k in range(EARLY_COUNT, FINAL_COUNT):
        features[k] = 0
    is_followed = final and beat.next_rr > 0
    if is_followed:
        following = state.measured[(slot + (core.measured != core.announced)) & 1]
        describe_next(core, beat, own, following, features[EARLY_COUNT:])
    if is_followed or not model.early.outputs.scale[0]:
        run_network(model.final, features, core.scores)
    else:
        run_network(model.early, features, core.scores)
    label_by_scores(core, beat, CLASSES)
    is_odd = beat.label == LABEL_N and own[SHAPE.template_mismatch] > ODD_SHAPE
    if is_odd and state.morphology.usual_beats < KNOWN:
        beat.label, beat.confidence = LABEL_Q, posterior(core.scores, CLASSES, LABEL_Q)
    if final:
        remember_label(core, state.recalled, beat, own)


METHOD = Method(
    name="template-lda",
    state=STATE,
    parameters=PARAMETERS,
    features=FINAL_FEATURES,
    measure_delay=ms(200),
    review_delay=ms(380),
    prepare=prepare,
    review=review,
    measure=measure,
    decide=decide,
)
