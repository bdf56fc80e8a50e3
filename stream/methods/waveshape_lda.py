"""The ECG sampled at fixed times and between its wave boundaries, and LDA: all five classes.

Each lead switches among three discriminants by what could be measured, and the leads' posteriors
are multiplied. Departures from the paper: RR intervals are log ratios to the mean so far, the local
mean looks back, the baseline's medians take every fourth sample, and relative features are on
offer.
"""

from typing import NewType

from stream.core.arithmetic.decision import FEATURE_LIMIT, LABELS, label_by_scores
from stream.core.arithmetic.fixed import ONE, clamp, elapsed, exp2, ms
from stream.core.arithmetic.kernels import hook, kernel
from stream.core.arithmetic.linear import Linear, linear_layout, score_features
from stream.core.arithmetic.structs import Array, Core, Names, Record, struct
from stream.core.conditioning.clean_history import (
    LEVELLED,
    LEVELLED_DELAY,
    copy_window,
    level_leads,
)
from stream.core.conditioning.filters import BRIDGED
from stream.core.detection.rr_tracker import mean_so_far
from stream.core.features.delineator import (
    BOUNDARIES,
    DELINEATED,
    DELINEATED_AFTER,
    DELINEATED_BEFORE,
    delineate,
)
from stream.core.features.relative import (
    RELATIVE_FEATURES,
    TRACKED,
    describe_relative,
    known_interval,
    local_ratio,
    log_ratio,
)

from .method import Method
from .overflow import check_linear

CLASSES = len(LABELS)
FIXED_BEFORE, FIXED_AFTER = ms(250), ms(500)
FIXED_POINTS, P_POINTS, QRS_POINTS, T_POINTS = 19, 3, 5, 4

RR_ONLY, FIXED, SEGMENTED = range(3)
MODES = 3
LEAD = Names(
    "mode",
    *(f"fixed_{k}" for k in range(FIXED_POINTS)),
    *(f"segmented_{name}" for name in ("qrs_duration", "t_duration", "has_p")),
    *(f"segmented_p_{k}" for k in range(P_POINTS)),
    *(f"segmented_qrs_{k}" for k in range(QRS_POINTS)),
    *(f"segmented_t_{k}" for k in range(T_POINTS)),
)
FEATURE = Names(
    *RELATIVE_FEATURES,
    *(f"{name}_{lead}" for lead in (1, 2) for name in LEAD),
    *("log_previous", "log_local", "log_next", "followed"),
)
LEAD_WIDTH = len(LEAD)

STATE = struct(
    ("leads", LEVELLED, 2),
    ("slopes", "i4", DELINEATED),
    ("totals", "i4", CLASSES),
    ("window", "i2", DELINEATED),
    ("waves", BOUNDARIES),
    ("unbroken", "i2", 2),  # samples since each lead's last gap; saturates
    ("usual", "i2", len(TRACKED)),
    # Of the last two beats, by slot parity.
    ("mean", "i2", 2),
    ("measured", "i2", (2, FEATURE.log_next)),
)
State = NewType("State", Record)
# Early and final, for each mode, for each lead.
PARAMETERS = linear_layout(2 * MODES * 2, CLASSES, len(FEATURE))


@kernel
def sample_span(window: Array, first: int, last: int, points: int, out: Array) -> None:
    """Write evenly spaced amplitudes, in quarter counts."""
    for k in range(points):
        time = first + (k * (last - first) + (points - 1) // 2) // (points - 1)
        out[k] = clamp(4 * window[DELINEATED_BEFORE + time], -FEATURE_LIMIT, FEATURE_LIMIT)


@kernel
def describe_lead(state: State, rr: int, out: Array) -> int:
    """Write what can be measured of LEAD in `state.window`; return the mode."""
    window, waves = state.window, state.waves
    sample_span(window, -FIXED_BEFORE, FIXED_AFTER, FIXED_POINTS, out[LEAD.fixed_0 :])
    if not delineate(waves, window, state.slopes, rr):
        return FIXED
    out[LEAD.segmented_qrs_duration] = 16 * (waves.qrs_offset - waves.qrs_onset)
    out[LEAD.segmented_t_duration] = 16 * (waves.t_offset - waves.qrs_offset)
    if waves.p_onset < 0:
        out[LEAD.segmented_has_p] = ONE
        sample_span(window, waves.p_onset, waves.p_offset, P_POINTS, out[LEAD.segmented_p_0 :])
    sample_span(window, waves.qrs_onset, waves.qrs_offset, QRS_POINTS, out[LEAD.segmented_qrs_0 :])
    sample_span(window, waves.qrs_offset, waves.t_offset, T_POINTS, out[LEAD.segmented_t_0 :])
    return SEGMENTED


@hook
def sample(core: Core, state: State, model: Linear) -> None:
    level_leads(core, state.leads)
    for index in range(core.lead_count):
        lost = core.leads[index].lost > BRIDGED
        state.unbroken[index] = 0 if lost else min(state.unbroken[index] + 1, 32767)


@hook
def measure(core: Core, state: State, model: Linear, slot: int) -> None:
    beat, out, mean = core.beats[slot], state.measured[slot & 1], mean_so_far(core.rr)
    state.mean[slot & 1] = mean
    for k in range(FEATURE.log_next):
        out[k] = 0
    describe_relative(core, state.usual, beat, out)
    out[FEATURE.log_previous] = log_ratio(beat.previous_rr, mean)
    out[FEATURE.log_local] = local_ratio(core.rr, mean)
    for index in range(core.lead_count):
        if state.unbroken[index] >= elapsed(core.now, beat.mark) + FIXED_BEFORE:
            copy_window(
                state.leads[index].history, beat.mark - DELINEATED_BEFORE, DELINEATED, state.window
            )
            own = out[FEATURE.mode_1 + index * LEAD_WIDTH :]
            own[LEAD.mode] = describe_lead(state, exp2(beat.median), own)


@hook
def decide(core: Core, state: State, model: Linear, slot: int, final: bool) -> None:
    beat, features = core.beats[slot], core.features
    for k in range(FEATURE.log_next):
        features[k] = state.measured[slot & 1, k]
    following = known_interval(beat.next_rr, 0) if final else 0
    features[FEATURE.log_next] = log_ratio(following, state.mean[slot & 1])
    features[FEATURE.followed] = following > 0
    for index in range(core.lead_count):
        # A restored state could hold any value here.
        mode = clamp(features[FEATURE.mode_1 + index * LEAD_WIDTH], RR_ONLY, SEGMENTED)
        score_features(core, model, 2 * (index * MODES + mode) + (following > 0))
        for k in range(CLASSES):
            core.scores[k] += state.totals[k] if index else 0
            state.totals[k] = core.scores[k]
    label_by_scores(core, beat, CLASSES)


METHOD = Method(
    name="waveshape-lda",
    state=STATE,
    parameters=PARAMETERS,
    features=tuple(FEATURE),
    measure_delay=LEVELLED_DELAY + DELINEATED_AFTER,
    sample=sample,
    measure=measure,
    decide=decide,
    check=check_linear,
)
