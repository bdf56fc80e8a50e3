"""The default method: each beat against the patient's own dominant beat and sinus rhythm."""

from typing import NewType

from stream.core.arithmetic.decision import (
    LABEL_V,
    LABELS,
    label_by_scores,
)
from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.kernels import hook
from stream.core.arithmetic.layers import discriminate_hinged, hinged_layout
from stream.core.arithmetic.structs import Core, Record, struct
from stream.core.features.shape import MORPHOLOGY, SHAPE, measure_shape
from stream.core.features.timing import (
    AFTER,
    CADENCE,
    TIMING,
    describe_next,
    measure_timing,
)

from .method import Method

EARLY_FEATURES = (*SHAPE, *TIMING, "continues_v_run")
FINAL_FEATURES = (*EARLY_FEATURES, *AFTER)
SHAPE_COUNT = len(SHAPE)
EARLY_COUNT = len(EARLY_FEATURES)
CONTINUES_V_RUN = EARLY_COUNT - 1
CLASSES = len(LABELS)
EARLY_HINGES = 8
FINAL_HINGES = 16

STATE = struct(
    ("morphology", MORPHOLOGY),
    ("rhythm", CADENCE),
    ("measured", "i2", (2, EARLY_COUNT)),  # the features of the last two beats, by slot parity
    ("v_template", "i2"),  # 1 + the template of the last beat if that was a V, else 0
)
State = NewType("State", Record)
PARAMETERS = struct(
    ("early", hinged_layout(EARLY_FEATURES, EARLY_HINGES, CLASSES)),
    ("final", hinged_layout(FINAL_FEATURES, FINAL_HINGES, CLASSES)),
)
Parameters = NewType("Parameters", Record)


@hook
def measure(core: Core, state: State, model: Parameters, slot: int) -> None:
    beat, features = core.beats[slot], state.measured[slot & 1]
    measure_shape(core, state.morphology, beat, features)
    measure_timing(core, state.rhythm, beat, features, features[SHAPE_COUNT:])
    features[CONTINUES_V_RUN] = ONE * (
        state.rhythm.run_length > 0 and not features[SHAPE.is_dominant]
    )


@hook
def decide(core: Core, state: State, model: Parameters, slot: int, final: bool) -> None:
    """Without a next interval, at a gap or the end of the input, the early label stands."""
    beat, own = core.beats[slot], state.measured[slot & 1]
    for k in range(EARLY_COUNT):
        core.features[k] = own[k]
    core.features[CONTINUES_V_RUN] *= state.v_template == beat.found.slot + 1
    if final:
        followed = core.measured != core.announced
        following = state.measured[(slot + followed) & 1]
        describe_next(beat, own[SHAPE_COUNT:], following, core.features[EARLY_COUNT:])
    if final and beat.next_rr:
        discriminate_hinged(model.final, core.features, core.scores)
    else:
        discriminate_hinged(model.early, core.features, core.scores)
    label_by_scores(core, beat, CLASSES)
    if final:
        state.v_template = beat.found.slot + 1 if beat.label == LABEL_V else 0


METHOD = Method(
    name="template-lda",
    state=STATE,
    parameters=PARAMETERS,
    features=FINAL_FEATURES,
    measure_delay=ms(380),
    measure=measure,
    decide=decide,
)
