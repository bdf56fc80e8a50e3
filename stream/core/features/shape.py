"""A beat's shape against the patient's dominant beat, as Q8 features averaged over the leads."""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, dot, log2, top_bit
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Core, Names, QueuedBeat, Record, struct
from stream.core.detection.queues import SLOTS, Candidate
from stream.core.detection.rr_tracker import PREMATURE
from stream.core.detection.templates import POINTS, UNIT, mismatch

from .segments import COMPARISON, WAVE_POINTS, blend_wave, compare, sample_wave

# Distances from the sinus beat. Each is given less its usual value on sinus beats, which takes
# out the lead's noise; the first five are also given as they are.
DISTANCE = Names(
    "qrs_residual",
    "t_residual",
    "p_mismatch",
    "pq_mismatch",
    "pq_residual",
    "p_residual",
    "slope_mismatch",
)
RAW_COUNT = 5
LEAD_FEATURES = (
    *list(DISTANCE)[:RAW_COUNT],
    *(f"unusual_{name}" for name in DISTANCE),
    "qrs_size",
    "t_mismatch",
    "p_size",
    "pq_size",
    "p_like_ectopic",
    "p_like_previous",
    "qrs_like_previous",
    "slope_size",
    "clarity",
)
SHAPE = Names(
    *LEAD_FEATURES,
    "most_unusual_slope",
    "width",
    "sharpness",
    "sharpness_change",
    "template_mismatch",
    "worst_template_mismatch",
    "template_timing",
    "template_p_mismatch",
    "is_dominant",
    "nearest_mismatch",
    "detector_score",
    "experience",
)
DISTANCE_COUNT = len(DISTANCE)
PER_LEAD = len(LEAD_FEATURES)

# Segments of a wave, first and last point.
P_FIRST, PQ_FIRST, P_LAST = 2, 7, 14
QRS_FIRST, QRS_LAST = 12, 25
T_FIRST, T_LAST = 24, 39
HEEDED = ONE // 8
"""The weight from which a lead counts towards a maximum over the leads."""

LEAD_MORPHOLOGY = struct(
    ("sinus", "i2", WAVE_POINTS),  # the mean wave of on-time dominant beats
    ("ectopic", "i2", P_LAST + 1),  # and of premature ones
    ("previous", "i2", QRS_LAST + 1),
    ("usual", "i2", DISTANCE_COUNT),
)
MORPHOLOGY = struct(
    ("sums", "i4", PER_LEAD),
    ("leads", LEAD_MORPHOLOGY, 2),
    ("wave", "i2", WAVE_POINTS),
    ("distances", "i2", DISTANCE_COUNT),
    ("values", "i2", PER_LEAD),
    ("comparison", COMPARISON),
    ("p_mismatch", "i2", SLOTS),  # each template's usual value
    ("dominant", "i2"),
    ("sinus_beats", "i2"),  # saturates at 255, as do the next two
    ("ectopic_beats", "i2"),
    ("usual_beats", "i2"),  # the usual distances outlast a change of dominant
)
Morphology = NewType("Morphology", Record)


@kernel
def compare_lead(core: Core, state: Morphology, found: Candidate, index: int) -> None:
    """Fill `state.distances` and `state.values` for one lead, from `state.wave`."""
    lead, wave, result = state.leads[index], state.wave, state.comparison
    distances, out = state.distances, state.values
    compare(wave, lead.sinus, QRS_FIRST, QRS_LAST, result)
    distances[DISTANCE.qrs_residual], out[SHAPE.qrs_size] = (
        result.residual - result.usual_size,
        result.size - result.usual_size,
    )
    compare(wave, lead.sinus, T_FIRST, T_LAST, result)
    distances[DISTANCE.t_residual], out[SHAPE.t_mismatch] = (
        result.residual - 9 * ONE,
        result.mismatch,
    )
    compare(wave, lead.sinus, P_FIRST, P_LAST, result)
    distances[DISTANCE.p_mismatch], distances[DISTANCE.p_residual] = (
        result.mismatch,
        result.residual - 8 * ONE,
    )
    out[SHAPE.p_size] = result.size - result.usual_size
    compare(wave, lead.sinus, PQ_FIRST, P_LAST, result)
    distances[DISTANCE.pq_mismatch], distances[DISTANCE.pq_residual] = (
        result.mismatch,
        result.residual - 8 * ONE,
    )
    out[SHAPE.pq_size] = result.size - result.usual_size
    distances[DISTANCE.slope_mismatch] = mismatch(found.dominant.correlation[index])
    compare(wave, lead.ectopic, P_FIRST, P_LAST, result)
    out[SHAPE.p_like_ectopic] = (
        distances[DISTANCE.p_residual] + 8 * ONE - result.residual if state.ectopic_beats else 0
    )
    compare(wave, lead.previous, P_FIRST, P_LAST, result)
    out[SHAPE.p_like_previous] = result.mismatch
    compare(wave, lead.previous, QRS_FIRST, QRS_LAST, result)
    out[SHAPE.qrs_like_previous] = result.residual - result.size
    size = found.dominant.size[index] - core.bank.templates[found.dominant.slot].size[index]
    out[SHAPE.slope_size] = clamp(size, -2 * ONE, 2 * ONE)
    out[SHAPE.clarity] = core.qualities[index].clarity
    for j in range(DISTANCE_COUNT):
        if j < RAW_COUNT:
            out[j] = distances[j]
        out[SHAPE.unusual_qrs_residual + j] = (
            distances[j] - lead.usual[j] if state.usual_beats else 0
        )


@kernel
def sharpness(shape: Array) -> int:
    """Q8 log2 of how much a template's slope turns, over how much it rises and falls."""
    turn, travel = 1, 1
    for k in range(POINTS - 1):
        turn += abs(shape[k + 1] - shape[k])
        travel += abs(shape[k])
    return log2(turn) - log2(travel)


@kernel
def describe_template(core: Core, state: Morphology, found: Candidate, out: Array) -> None:
    """What the beat's template, which has less noise than the beat, says of it."""
    own, dominant = core.bank.templates[found.slot], core.bank.templates[found.dominant.slot]
    likeness, least, sharp, usual_sharp = 0, UNIT, 0, 0
    for index in range(core.lead_count):
        weight = core.qualities[index].weight
        correlation = min(dot(own.shape[index], 0, dominant.shape[index]) >> 12, UNIT)
        likeness += weight * correlation
        if weight >= HEEDED:
            least = min(least, correlation)
        sharp += weight * sharpness(own.shape[index])
        usual_sharp += weight * sharpness(dominant.shape[index])
    pace = min(top_bit(own.beats), 3)
    state.p_mismatch[found.slot] = approach(
        state.p_mismatch[found.slot], out[SHAPE.p_mismatch], pace
    )
    out[SHAPE.width] = 2 * found.width
    out[SHAPE.sharpness] = sharp >> 6
    out[SHAPE.sharpness_change] = (sharp - usual_sharp) >> 6
    out[SHAPE.template_mismatch] = mismatch(likeness >> 8)
    out[SHAPE.worst_template_mismatch] = mismatch(least)
    out[SHAPE.template_timing] = 4 * own.timing
    out[SHAPE.template_p_mismatch] = state.p_mismatch[found.slot]
    out[SHAPE.is_dominant] = ONE * (found.slot == found.dominant.slot)
    out[SHAPE.nearest_mismatch] = mismatch(found.nearest.overall)
    out[SHAPE.detector_score] = found.score >> 1
    out[SHAPE.experience] = log2(min(state.sinus_beats, 15) + 1)


@kernel
def measure_shape(core: Core, state: Morphology, beat: QueuedBeat, out: Array) -> None:
    """Write SHAPE to `out`, and learn the patient's sinus and ectopic waves."""
    found = beat.found
    if found.dominant.slot != state.dominant:
        state.dominant, state.sinus_beats, state.ectopic_beats = found.dominant.slot, 0, 0
    is_dominant = found.slot == found.dominant.slot
    premature = beat.previous_rr > 0 and log2(beat.previous_rr) - beat.sinus < PREMATURE
    is_sinus, is_ectopic = is_dominant and not premature, is_dominant and premature
    is_usual = is_sinus and state.sinus_beats > 0
    at = found.dominant.at if found.dominant.overall > UNIT // 2 else found.at
    for k in range(PER_LEAD):
        state.sums[k] = 0
    out[SHAPE.most_unusual_slope] = -16 * ONE
    for index in range(core.lead_count):
        lead, weight = state.leads[index], core.qualities[index].weight
        size = core.bank.templates[found.dominant.slot].size[index]
        sample_wave(core.leads[index], at, size, state.wave)
        if not state.sinus_beats:
            blend_wave(lead.sinus, state.wave, 0)
        compare_lead(core, state, found, index)
        for k in range(PER_LEAD):
            state.sums[k] += weight * state.values[k]
        if weight >= HEEDED:
            out[SHAPE.most_unusual_slope] = max(
                out[SHAPE.most_unusual_slope], state.values[SHAPE.unusual_slope_mismatch]
            )
        if is_sinus:
            blend_wave(lead.sinus, state.wave, min(top_bit(state.sinus_beats + 1), 4))
        if is_usual:
            blend_wave(lead.usual, state.distances, min(top_bit(state.usual_beats + 1), 4))
        if is_ectopic:
            blend_wave(lead.ectopic, state.wave, min(top_bit(state.ectopic_beats + 1), 3))
        blend_wave(lead.previous, state.wave, 0)
    for k in range(PER_LEAD):
        out[k] = state.sums[k] >> 8
    describe_template(core, state, found, out)
    state.sinus_beats = min(state.sinus_beats + is_sinus, 255)
    state.usual_beats = min(state.usual_beats + is_usual, 255)
    state.ectopic_beats = min(state.ectopic_beats + is_ectopic, 255)
