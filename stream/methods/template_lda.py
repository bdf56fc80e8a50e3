"""The default method: each beat against the patient's own dominant beat and sinus rhythm."""

from typing import NewType

from stream.core.arithmetic.decision import (
    LABEL_N,
    LABEL_Q,
    LABEL_S,
    LABEL_V,
    LABELS,
    label_by_scores,
)
from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.kernels import hook, kernel
from stream.core.arithmetic.layers import discriminate_hinged, hinged_layout
from stream.core.arithmetic.structs import Array, Core, Names, QueuedBeat, Record, struct
from stream.core.detection.dominance import TACHYCARDIA, heed_label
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

CONTEXT = Names("continues_v_run", "continues_s_run", "in_af", "in_vt", "follows_own", "reign")
"""What the stream has already made of the beats and the rhythm around a beat."""
EARLY_FEATURES = (*SHAPE, *TIMING, *CONTEXT)
FINAL_FEATURES = (*EARLY_FEATURES, *AFTER)
MEASURED_COUNT = len(SHAPE) + len(TIMING)
EARLY_COUNT = len(EARLY_FEATURES)
CLASSES = len(LABELS)
EARLY_HINGES = 12
FINAL_HINGES = 20
SUSTAINED = 8
"""Fast S beats in a row, after which the run keeps its label for as long as it keeps its rate."""
ABRUPT = -4 * 80
"""As `over_sinus`: such a run begins at least 20% early."""
SAME_RATE = 2 * 64
"""As `interval`: within 19%."""
KNOWN = 2
"""Sinus beats after the first, from which the patient's own beat counts as known."""

STATE = struct(
    ("morphology", MORPHOLOGY),
    ("rhythm", CADENCE),
    ("measured", "i2", (2, MEASURED_COUNT)),  # the features of the last two beats, by slot parity
    ("v_template", "i2"),  # 1 + the template of the last final label if that was a V, else 0
    ("last_template", "i2"),  # 1 + that template in any case
    ("s_run", "i2"),  # fast S beats at one rate; saturates, and falls with each other beat
    ("s_interval", "i2"),  # their `interval` when the run began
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
def fits_s_run(state: State, beat: QueuedBeat, timing: Array) -> bool:
    if not 0 < beat.previous_rr < TACHYCARDIA:
        return False
    if not state.s_run:
        return bool(timing[TIMING.over_sinus] <= ABRUPT)
    return bool(abs(timing[TIMING.interval] - state.s_interval) <= SAME_RATE)


@kernel
def remember_label(core: Core, state: State, beat: QueuedBeat, timing: Array) -> None:
    state.last_template = beat.found.slot + 1
    state.v_template = state.last_template if beat.label == LABEL_V else 0
    heed_label(core, beat)
    if beat.label != LABEL_S or not fits_s_run(state, beat, timing):
        state.s_run = max(state.s_run - 3, 0)
        return
    if state.s_run < SUSTAINED // 2:
        state.s_interval = timing[TIMING.interval]
    state.s_run = min(state.s_run + 1, 2 * SUSTAINED)


@kernel
def describe_context(core: Core, state: State, beat: QueuedBeat, own: Array, out: Array) -> None:
    """Write CONTEXT to `out`. The rhythms are large, so that a weight of 1 settles a label."""
    is_other, template = not own[SHAPE.is_dominant], beat.found.slot + 1
    in_run = is_other and own[SHAPE_COUNT + TIMING.run_length] > 0
    out[CONTEXT.continues_v_run] = ONE * (in_run and state.v_template == template)
    sustained = state.s_run >= SUSTAINED and fits_s_run(state, beat, own[SHAPE_COUNT:])
    out[CONTEXT.continues_s_run] = 7 * ONE * sustained
    out[CONTEXT.in_af] = 15 * ONE * core.af.present
    in_vt = core.vt.present and 0 < beat.previous_rr < TACHYCARDIA
    out[CONTEXT.in_vt] = 12 * ONE * in_vt
    out[CONTEXT.follows_own] = ONE * (is_other and state.last_template == template)
    out[CONTEXT.reign] = 8 * core.bank.templates[beat.found.slot].reign * is_other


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
    if state.morphology.usual_beats < KNOWN and beat.label != LABEL_N:
        beat.label = LABEL_Q
    if final:
        remember_label(core, state, beat, own[SHAPE_COUNT:])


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
