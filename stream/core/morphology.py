"""A beat's shape against the patient's dominant beat, as Q8 features averaged over the leads."""

from .fixed import ONE, approach, clamp, dot, log2, top_bit
from .jit import Array, Struct, kernel, struct
from .templates import BEAT_WEIGHT, UNIT, mismatch
from .waves import COMPARISON, WAVE_POINTS, blend_wave, compare, sample_wave

# Features that are also given less their usual value on sinus beats.
TRACKED = (
    "slope_mismatch",
    "qrs_mismatch",
    "qrs_residual",
    "t_residual",
    "p_mismatch",
    "p_residual",
    "pq_mismatch",
    "pq_residual",
)
PLAIN = (
    "qrs_size",
    "t_mismatch",
    "t_size",
    "p_size",
    "usual_p_size",
    "pq_size",
    "p_like_ectopic",
    "p_like_previous",
    "qrs_like_previous",
    "slope_size",
    "size_change",
    "clarity",
)
SHAPE_FEATURES = (
    *TRACKED,
    *(f"unusual_{name}" for name in TRACKED),
    *PLAIN,
    "least_unusual_slope",
    "most_unusual_slope",
    "width",
    "width_change",
    "template_width_change",
    "template_mismatch",
    "template_share",
    "template_timing",
    "template_p_mismatch",
    "is_dominant",
    "nearest_mismatch",
    "detector_score",
    "usual_score",
    "experience",
)
TRACKED_COUNT = len(TRACKED)
LEAD_COUNT = 2 * TRACKED_COUNT + len(PLAIN)
SLOPE_MISMATCH = SHAPE_FEATURES.index("slope_mismatch")
P_MISMATCH = SHAPE_FEATURES.index("p_mismatch")
UNUSUAL_SLOPE = SHAPE_FEATURES.index("unusual_slope_mismatch")
UNUSUAL_P = SHAPE_FEATURES.index("unusual_p_residual")
P_LIKE_PREVIOUS = SHAPE_FEATURES.index("p_like_previous")
QRS_LIKE_PREVIOUS = SHAPE_FEATURES.index("qrs_like_previous")
IS_DOMINANT = SHAPE_FEATURES.index("is_dominant")
DETECTOR_SCORE = SHAPE_FEATURES.index("detector_score")

# Segments of a wave, first and last point.
P_FIRST, PQ_FIRST, P_LAST = 2, 7, 14
QRS_FIRST, QRS_LAST = 12, 25
T_FIRST, T_LAST = 24, 39
PREMATURE = -52
"""Q8 log2: 13% early."""

LEAD_MORPHOLOGY = struct(
    ("sinus", "i2", WAVE_POINTS),  # the mean wave of on-time dominant beats
    ("ectopic", "i2", WAVE_POINTS),  # and of premature ones
    ("previous", "i2", WAVE_POINTS),
    ("usual", "i2", TRACKED_COUNT),
)
MORPHOLOGY = struct(
    ("leads", LEAD_MORPHOLOGY, 2),
    ("wave", "i2", WAVE_POINTS),
    ("values", "i2", LEAD_COUNT),
    ("sums", "i4", LEAD_COUNT),
    ("comparison", COMPARISON),
    ("p_mismatch", "i2", 8),  # each template's usual value
    ("dominant", "i2"),
    ("sinus_beats", "i2"),  # saturates
    ("ectopic_beats", "i2"),
)


@kernel
def compare_lead(core: Struct, state: Struct, found: Struct, index: int) -> None:
    """Fill `state.values` with one lead's features, from `state.wave`."""
    lead, wave, out, result = state.leads[index], state.wave, state.values, state.comparison
    plain = 2 * TRACKED_COUNT
    out[0] = mismatch(found.dominant.correlation[index])
    compare(wave, lead.sinus, QRS_FIRST, QRS_LAST, result)
    out[1], out[2] = result.mismatch, result.residual - result.usual_size
    out[plain] = result.size - result.usual_size
    compare(wave, lead.sinus, T_FIRST, T_LAST, result)
    out[3] = result.residual - 9 * ONE
    out[plain + 1], out[plain + 2] = result.mismatch, result.size - result.usual_size
    compare(wave, lead.sinus, P_FIRST, P_LAST, result)
    out[4], out[5] = result.mismatch, result.residual - 8 * ONE
    out[plain + 3], out[plain + 4] = result.size - result.usual_size, result.usual_size - 8 * ONE
    from_sinus = result.residual
    compare(wave, lead.sinus, PQ_FIRST, P_LAST, result)
    out[6], out[7] = result.mismatch, result.residual - 8 * ONE
    out[plain + 5] = result.size - result.usual_size
    compare(wave, lead.ectopic, P_FIRST, P_LAST, result)
    out[plain + 6] = from_sinus - result.residual if state.ectopic_beats else 0
    compare(wave, lead.previous, P_FIRST, P_LAST, result)
    out[plain + 7] = result.mismatch
    compare(wave, lead.previous, QRS_FIRST, QRS_LAST, result)
    out[plain + 8] = result.residual - result.size
    size = found.dominant.size[index] - core.bank.templates[found.dominant.slot].size[index]
    out[plain + 9] = clamp(size, -2 * ONE, 2 * ONE)
    out[plain + 10] = log2(min(abs(size), 2 * ONE) + 16) - 6 * ONE
    out[plain + 11] = core.qualities[index].clarity
    for k in range(TRACKED_COUNT):
        out[TRACKED_COUNT + k] = out[k] - lead.usual[k]


@kernel
def describe_template(core: Struct, state: Struct, found: Struct, out: Array) -> None:
    own, dominant = core.bank.templates[found.slot], core.bank.templates[found.dominant.slot]
    likeness = 0
    for index in range(core.lead_count):
        product = dot(own.shape[index], 0, dominant.shape[index]) >> 12
        likeness += core.qualities[index].weight * min(product, UNIT)
    pace = min(top_bit(own.beats), 3)
    state.p_mismatch[found.slot] = approach(state.p_mismatch[found.slot], out[P_MISMATCH], pace)
    k = LEAD_COUNT + 2
    out[k] = 2 * found.width
    out[k + 1] = 2 * (found.width - dominant.width)
    out[k + 2] = 2 * (own.width - dominant.width)
    out[k + 3] = mismatch(likeness >> 8)
    out[k + 4] = log2(own.count + BEAT_WEIGHT) - log2(dominant.count + BEAT_WEIGHT)
    out[k + 5] = 4 * own.timing
    out[k + 6] = state.p_mismatch[found.slot]
    out[k + 7] = ONE * (found.slot == found.dominant.slot)
    out[k + 8] = mismatch(found.nearest.overall)
    out[k + 9] = found.score >> 1
    out[k + 10] = core.detector.usual_score >> 1
    out[k + 11] = log2(min(state.sinus_beats, 15) + 1)


@kernel
def measure_shape(core: Struct, state: Struct, beat: Struct, out: Array) -> None:
    """Write SHAPE_FEATURES to `out`, and learn the patient's sinus and ectopic waves."""
    found = beat.found
    if found.dominant.slot != state.dominant:
        state.dominant, state.sinus_beats, state.ectopic_beats = found.dominant.slot, 0, 0
    is_dominant = found.slot == found.dominant.slot
    premature = beat.previous_rr > 0 and log2(beat.previous_rr) - beat.sinus < PREMATURE
    is_sinus = is_dominant and not premature
    is_ectopic = is_dominant and premature
    for k in range(LEAD_COUNT):
        state.sums[k] = 0
    least, most = 16 * ONE, -16 * ONE
    for index in range(core.lead_count):
        lead, weight = state.leads[index], core.qualities[index].weight
        size = core.bank.templates[found.dominant.slot].size[index]
        at = found.dominant.at if found.dominant.overall > UNIT // 2 else found.at
        sample_wave(core.leads[index], at, size, state.wave)
        if not state.sinus_beats:
            blend_wave(lead.sinus, state.wave, 0)
        compare_lead(core, state, found, index)
        for k in range(LEAD_COUNT):
            state.sums[k] += weight * state.values[k]
        if weight >= ONE // 8:
            least = min(least, state.values[UNUSUAL_SLOPE])
            most = max(most, state.values[UNUSUAL_SLOPE])
        if is_sinus:
            blend_wave(lead.sinus, state.wave, min(top_bit(state.sinus_beats + 1), 4))
            blend_wave(lead.usual, state.values, min(top_bit(max(state.sinus_beats, 1)), 4))
        if is_ectopic:
            blend_wave(lead.ectopic, state.wave, min(top_bit(state.ectopic_beats + 1), 3))
        blend_wave(lead.previous, state.wave, 0)
    for k in range(LEAD_COUNT):
        out[k] = state.sums[k] >> 8
    out[LEAD_COUNT], out[LEAD_COUNT + 1] = least, most
    describe_template(core, state, found, out)
    state.sinus_beats = min(state.sinus_beats + is_sinus, 255)
    state.ectopic_beats = min(state.ectopic_beats + is_ectopic, 255)
