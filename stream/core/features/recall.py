"""What the stream has already made of the beats and the rhythm around a beat, as Q8 features.

These feed verdicts back, so training sets their weights in place of fitting them. A rhythm's
feature is large, so that a weight of 1 settles a label.
"""

from typing import NewType

from stream.core.arithmetic.decision import LABEL_Q, LABEL_S, LABEL_V
from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import FLAG, Array, Core, Names, QueuedBeat, Record, struct
from stream.core.detection.dominance import LONG_REIGN, TACHYCARDIA, heed_label

from .shape import SHAPE, SHAPE_COUNT
from .timing import TIMING

CONTEXT = Names(
    "continues_v_run",
    "continues_tachycardia",
    "resumes_own_rhythm",
    "in_af",
    "in_vt",
    "follows_artefact",
)
LASTING_RUN = 8
"""Fast beats in a row from an ectopic one, after which none is N while the rate keeps."""
ABRUPT = -4 * 140
"""As `over_sinus`: such a tachycardia begins at least 32% early."""
SAME_RATE = 2 * 32
"""As `interval`: within 9% of its first beats, and twice that once it is sustained."""
WIDE = 11 * ONE // 4
"""As `width`. So wide a run of V goes on even if its beats fall into several templates."""

RECALL = struct(
    ("v_template", "i2"),  # 1 + the template of the last final label if that was a V, else 0
    ("after_q", FLAG),  # that label was Q
    ("sustained", "i2"),  # fast beats at one rate; saturates, and falls with any other
    ("sustained_interval", "i2"),  # their `interval`, and the sinus reference, when they began
    ("sustained_sinus", "i2"),
    ("vt_is_foreign", FLAG),  # the present VT has shown itself as a run unlike the dominant
)
Recall = NewType("Recall", Record)


@kernel
def fits_tachycardia(core: Core, state: Recall, beat: QueuedBeat, own: Array) -> bool:
    if core.af.present or not 0 < beat.previous_rr < TACHYCARDIA:
        return False
    if not state.sustained:
        return bool(own[SHAPE_COUNT + TIMING.over_sinus] <= ABRUPT)
    change = own[SHAPE_COUNT + TIMING.interval] - state.sustained_interval
    return bool(abs(change) <= SAME_RATE << (state.sustained >= LASTING_RUN))


@kernel
def describe_context(core: Core, state: Recall, beat: QueuedBeat, own: Array, out: Array) -> None:
    """Write CONTEXT to `out`. `own` holds the beat's SHAPE and then its TIMING."""
    is_other = not own[SHAPE.is_dominant]
    held = core.bank.held != 0 and not own[SHAPE_COUNT + TIMING.conducted_run]
    in_run = own[SHAPE_COUNT + TIMING.run_length] > 0 or held
    is_wide_run = state.v_template > 0 and own[SHAPE.width] >= WIDE and core.bank.v_run >= 2
    same_focus = is_other and (state.v_template == beat.found.slot + 1 or is_wide_run)
    out[CONTEXT.continues_v_run] = ONE * (in_run and same_focus)
    continues = state.sustained >= LASTING_RUN and fits_tachycardia(core, state, beat, own)
    out[CONTEXT.continues_tachycardia] = 15 * ONE * continues
    former = is_other and core.bank.templates[beat.found.slot].reign == LONG_REIGN
    resumes = former and core.bank.absence > 1 and not own[SHAPE_COUNT + TIMING.run_length]
    out[CONTEXT.resumes_own_rhythm] = 4 * ONE * resumes
    out[CONTEXT.follows_artefact] = ONE * state.after_q
    out[CONTEXT.in_af] = 15 * ONE * core.af.present
    # The finding outlasts the run by a beat or two.
    in_vt = core.vt.present != 0 and (is_other or not state.vt_is_foreign)
    # A long interval within the run spans a missed beat.
    keeps_pace = 0 < beat.previous_rr < TACHYCARDIA or same_focus
    out[CONTEXT.in_vt] = 12 * ONE * (in_vt and keeps_pace)


@kernel
def remember_label(core: Core, state: Recall, beat: QueuedBeat, own: Array) -> None:
    """Take a final label."""
    state.v_template = beat.found.slot + 1 if beat.label == LABEL_V else 0
    state.after_q = beat.label == LABEL_Q
    heed_label(core, beat)
    state.vt_is_foreign = core.vt.present != 0 and (state.vt_is_foreign | core.bank.held) != 0
    # It takes an ectopic beat to begin a tachycardia, but only the rate to keep it.
    is_counted = beat.label <= LABEL_V and (beat.label >= LABEL_S or state.sustained > 0)
    if is_counted and fits_tachycardia(core, state, beat, own):
        if not state.sustained:
            state.sustained_sinus = beat.sinus
        if state.sustained < 3:
            state.sustained_interval = own[SHAPE_COUNT + TIMING.interval]
        state.sustained = min(state.sustained + 1, 2 * LASTING_RUN)
    else:
        state.sustained = state.sustained - 3 if state.sustained >= LASTING_RUN + 3 else 0
    if state.sustained >= LASTING_RUN:
        core.rr.sinus, core.rr.off_time = state.sustained_sinus, 0
