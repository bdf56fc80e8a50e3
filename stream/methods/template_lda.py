"""The default method: each beat against the patient's own dominant beat and sinus rhythm."""

from typing import NewType

from stream.core.arithmetic.decision import (
    LABEL_V,
    LABELS,
    label_by_scores,
)
from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.kernels import hook, kernel
from stream.core.arithmetic.layers import discriminate_hinged, hinged_layout
from stream.core.arithmetic.structs import Array, Core, Names, QueuedBeat, Record, struct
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

CONTEXT = Names("continues_v_run", "in_af", "in_vt", "follows_own", "template_v")
"""What the stream has already made of the beats and the rhythm around a beat."""
EARLY_FEATURES = (*SHAPE, *TIMING, *CONTEXT)
FINAL_FEATURES = (*EARLY_FEATURES, *AFTER)
MEASURED_COUNT = len(SHAPE) + len(TIMING)
EARLY_COUNT = len(EARLY_FEATURES)
CLASSES = len(LABELS)
EARLY_HINGES = 12
FINAL_HINGES = 20
FAST = ms(600)
"""The longest interval of a tachycardia."""
KNOWN = 2
"""Sinus beats after the first, from which the patient's own beat counts as known."""

STATE = struct(
    ("morphology", MORPHOLOGY),
    ("rhythm", CADENCE),
    ("measured", "i2", (2, MEASURED_COUNT)),  # the features of the last two beats, by slot parity
    ("v_template", "i2"),  # 1 + the template of the last final label if that was a V, else 0
    ("last_template", "i2"),  # 1 + that template in any case
)
State = NewType("State", Record)
PARAMETERS = struct(
    ("early", hinged_layout(EARLY_FEATURES, EARLY_HINGES, CLASSES)),
    ("final", hinged_layout(FINAL_FEATURES, FINAL_HINGES, CLASSES)),
)
Parameters = NewType("Parameters", Record)


@hook
def prepare(core: Core, state: State, slot: int) -> None:
    begin_shape(core, state.morphology, core.beats[slot], state.measured[slot & 1])


@hook
def review(core: Core, state: State, slot: int) -> None:
    review_shape(core, state.morphology, core.beats[slot].found, state.measured[slot & 1])


@hook
def measure(core: Core, state: State, model: Parameters, slot: int) -> None:
    beat, features = core.beats[slot], state.measured[slot & 1]
    measure_shape(core, state.morphology, beat.found, features)
    measure_timing(core, state.rhythm, beat, features, features[SHAPE_COUNT:])


@kernel
def describe_context(core: Core, state: State, beat: QueuedBeat, own: Array, out: Array) -> None:
    """Write CONTEXT to `out`. The rhythms are large, so that a weight of 1 settles a label."""
    is_other, template = not own[SHAPE.is_dominant], beat.found.slot + 1
    in_run = is_other and own[SHAPE_COUNT + TIMING.run_length] > 0
    out[CONTEXT.continues_v_run] = ONE * (in_run and state.v_template == template)
    out[CONTEXT.in_af] = 15 * ONE * core.af.present
    in_vt = core.vt.present and 0 < beat.previous_rr < FAST
    out[CONTEXT.in_vt] = 12 * ONE * in_vt
    out[CONTEXT.follows_own] = ONE * (is_other and state.last_template == template)
    out[CONTEXT.template_v] = beat.found.slot


@hook
def decide(core: Core, state: State, model: Parameters, slot: int, final: bool) -> None:
    """Without a next interval, at a gap or the end of the input, the early discriminant decides."""
    beat, own, features = core.beats[slot], state.measured[slot & 1], core.features
    for k in range(MEASURED_COUNT):
        features[k] = own[k]
    describe_context(core, state, beat, own, features[MEASURED_COUNT:])
    if final and beat.next_rr:
        following = state.measured[(slot + (core.measured != core.announced)) & 1]
        describe_next(core, beat, own, following, features[EARLY_COUNT:])
        discriminate_hinged(model.final, features, core.scores)
    else:
        discriminate_hinged(model.early, features, core.scores)
    label_by_scores(core, beat, CLASSES)
    if final:
        state.last_template = beat.found.slot + 1
        state.v_template = state.last_template if beat.label == LABEL_V else 0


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
