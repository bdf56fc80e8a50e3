"""A beat's shape against the patient's dominant beat, as Q8 features averaged over the leads."""

from stream.core.arithmetic.fixed import ONE, approach, clamp, dot, log2, top_bit
from stream.core.arithmetic.kernels import Array, Struct, kernel, struct
from stream.core.detection.rr_tracker import PREMATURE
from stream.core.detection.templates import POINTS, SLOTS, UNIT, mismatch

from .segments import COMPARISON, WAVE_POINTS, blend_wave, compare, sample_wave

# Distances from the sinus beat. Each is given less its usual value on sinus beats, which takes
# out the lead's noise; the first five are also given as they are.
DISTANCES = (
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
    *DISTANCES[:RAW_COUNT],
    *(f"unusual_{name}" for name in DISTANCES),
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
SHAPE_FEATURES = (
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
DISTANCE_COUNT = len(DISTANCES)
LEAD_COUNT = len(LEAD_FEATURES)
P_MISMATCH = SHAPE_FEATURES.index("p_mismatch")
UNUSUAL_SLOPE = SHAPE_FEATURES.index("unusual_slope_mismatch")
UNUSUAL_P = SHAPE_FEATURES.index("unusual_p_residual")
P_LIKE_PREVIOUS = SHAPE_FEATURES.index("p_like_previous")
QRS_LIKE_PREVIOUS = SHAPE_FEATURES.index("qrs_like_previous")
TEMPLATE_MISMATCH = SHAPE_FEATURES.index("template_mismatch")
IS_DOMINANT = SHAPE_FEATURES.index("is_dominant")
DETECTOR_SCORE = SHAPE_FEATURES.index("detector_score")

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
    ("sums", "i4", LEAD_COUNT),
    ("leads", LEAD_MORPHOLOGY, 2),
    ("wave", "i2", WAVE_POINTS),
    ("distances", "i2", DISTANCE_COUNT),
    ("values", "i2", LEAD_COUNT),
    ("comparison", COMPARISON),
    ("p_mismatch", "i2", SLOTS),  # each template's usual value
    ("dominant", "i2"),
    ("sinus_beats", "i2"),  # saturates at 255, as do the next two
    ("ectopic_beats", "i2"),
    ("usual_beats", "i2"),  # the usual distances outlast a change of dominant
)


@kernel
def compare_lead(core: Struct, state: Struct, found: Struct, index: int) -> None:
    """Fill `state.distances` and `state.values` for one lead, from `state.wave`."""
    lead, wave, result = state.leads[index], state.wave, state.comparison
    distances, out, k = state.distances, state.values, RAW_COUNT + DISTANCE_COUNT
    compare(wave, lead.sinus, QRS_FIRST, QRS_LAST, result)
    distances[0], out[k] = result.residual - result.usual_size, result.size - result.usual_size
    compare(wave, lead.sinus, T_FIRST, T_LAST, result)
    distances[1], out[k + 1] = result.residual - 9 * ONE, result.mismatch
    compare(wave, lead.sinus, P_FIRST, P_LAST, result)
    distances[2], distances[5] = result.mismatch, result.residual - 8 * ONE
    out[k + 2] = result.size - result.usual_size
    compare(wave, lead.sinus, PQ_FIRST, P_LAST, result)
    distances[3], distances[4] = result.mismatch, result.residual - 8 * ONE
    out[k + 3] = result.size - result.usual_size
    distances[6] = mismatch(found.dominant.correlation[index])
    compare(wave, lead.ectopic, P_FIRST, P_LAST, result)
    out[k + 4] = distances[5] + 8 * ONE - result.residual if state.ectopic_beats else 0
    compare(wave, lead.previous, P_FIRST, P_LAST, result)
    out[k + 5] = result.mismatch
    compare(wave, lead.previous, QRS_FIRST, QRS_LAST, result)
    out[k + 6] = result.residual - result.size
    size = found.dominant.size[index] - core.bank.templates[found.dominant.slot].size[index]
    out[k + 7] = clamp(size, -2 * ONE, 2 * ONE)
    out[k + 8] = core.qualities[index].clarity
    for j in range(DISTANCE_COUNT):
        if j < RAW_COUNT:
            out[j] = distances[j]
        out[RAW_COUNT + j] = distances[j] - lead.usual[j] if state.usual_beats else 0


@kernel
def sharpness(shape: Array) -> int:
    """Q8 log2 of how much a template's slope turns, over how much it rises and falls."""
    turn, travel = 1, 1
    for k in range(POINTS - 1):
        turn += abs(shape[k + 1] - shape[k])
        travel += abs(shape[k])
    return log2(turn) - log2(travel)


@kernel
def describe_template(core: Struct, state: Struct, found: Struct, out: Array) -> None:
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
    state.p_mismatch[found.slot] = approach(state.p_mismatch[found.slot], out[P_MISMATCH], pace)
    k = LEAD_COUNT + 1
    out[k] = 2 * found.width
    out[k + 1] = sharp >> 6
    out[k + 2] = (sharp - usual_sharp) >> 6
    out[k + 3] = mismatch(likeness >> 8)
    out[k + 4] = mismatch(least)
    out[k + 5] = 4 * own.timing
    out[k + 6] = state.p_mismatch[found.slot]
    out[k + 7] = ONE * (found.slot == found.dominant.slot)
    out[k + 8] = mismatch(found.nearest.overall)
    out[k + 9] = found.score >> 1
    out[k + 10] = log2(min(state.sinus_beats, 15) + 1)


@kernel
def measure_shape(core: Struct, state: Struct, beat: Struct, out: Array) -> None:
    """Write SHAPE_FEATURES to `out`, and learn the patient's sinus and ectopic waves."""
    found = beat.found
    if found.dominant.slot != state.dominant:
        state.dominant, state.sinus_beats, state.ectopic_beats = found.dominant.slot, 0, 0
    is_dominant = found.slot == found.dominant.slot
    premature = beat.previous_rr > 0 and log2(beat.previous_rr) - beat.sinus < PREMATURE
    is_sinus, is_ectopic = is_dominant and not premature, is_dominant and premature
    is_usual = is_sinus and state.sinus_beats > 0
    at = found.dominant.at if found.dominant.overall > UNIT // 2 else found.at
    for k in range(LEAD_COUNT):
        state.sums[k] = 0
    out[LEAD_COUNT] = -16 * ONE
    for index in range(core.lead_count):
        lead, weight = state.leads[index], core.qualities[index].weight
        size = core.bank.templates[found.dominant.slot].size[index]
        sample_wave(core.leads[index], at, size, state.wave)
        if not state.sinus_beats:
            blend_wave(lead.sinus, state.wave, 0)
        compare_lead(core, state, found, index)
        for k in range(LEAD_COUNT):
            state.sums[k] += weight * state.values[k]
        if weight >= HEEDED:
            out[LEAD_COUNT] = max(out[LEAD_COUNT], state.values[UNUSUAL_SLOPE])
        if is_sinus:
            blend_wave(lead.sinus, state.wave, min(top_bit(state.sinus_beats + 1), 4))
        if is_usual:
            blend_wave(lead.usual, state.distances, min(top_bit(state.usual_beats + 1), 4))
        if is_ectopic:
            blend_wave(lead.ectopic, state.wave, min(top_bit(state.ectopic_beats + 1), 3))
        blend_wave(lead.previous, state.wave, 0)
    for k in range(LEAD_COUNT):
        out[k] = state.sums[k] >> 8
    describe_template(core, state, found, out)
    state.sinus_beats = min(state.sinus_beats + is_sinus, 255)
    state.usual_beats = min(state.usual_beats + is_usual, 255)
    state.ectopic_beats = min(state.ectopic_beats + is_ectopic, 255)
