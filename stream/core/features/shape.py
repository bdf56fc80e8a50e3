"""A beat's shape against the patient's dominant beat, as Q8 features averaged over the leads."""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, dot, elapsed, log2, top_bit
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import (
    FLAG,
    Array,
    Core,
    Names,
    QueuedBeat,
    Record,
    below,
    struct,
)
from stream.core.conditioning.filters import BRIDGED
from stream.core.detection.queues import SLOTS, Candidate
from stream.core.detection.rr_tracker import PREMATURE
from stream.core.detection.signal_watch import blind_time
from stream.core.detection.templates import POINTS, UNIT, mismatch

from .segments import (
    COMPARISON,
    WAVE_BEFORE,
    WAVE_POINTS,
    WAVE_STEP,
    blend_wave,
    compare,
    sample_wave,
)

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
    "p_nearby",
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
    "width_change",
    "template_beats",
    "template_share",
    "template_reign",
    "follows_own",
    "cut_short",
)
DISTANCE_COUNT = len(DISTANCE)
USUAL_ST = DISTANCE_COUNT
"""Where the ST segment's usual residual follows the usual distances."""
SHAPE_COUNT = len(SHAPE)
PER_LEAD = len(LEAD_FEATURES)

# Segments of a wave, first and last point.
P_FIRST, PQ_FIRST, P_LAST = 2, 7, 14
SOUGHT_FIRST, SOUGHT_LAST = 4, 13
"""The part of the sinus P wave that is sought before a beat of another shape."""
QRS_FIRST, QRS_LAST = 12, 25
ST_FIRST, ST_LAST = 22, 30
"""As much of the T wave as the early label can wait for."""
ST_TIME = WAVE_STEP * (ST_LAST - WAVE_BEFORE)
T_FIRST, T_LAST = 24, 39
HURRIED = -22
"""Q8 log2: 6% sooner than the beat before it came."""
HEEDED = ONE // 8
"""The weight from which a lead counts towards a maximum over the leads."""

LEAD_MORPHOLOGY = struct(
    ("sinus", "i2", WAVE_POINTS),  # the mean wave of on-time dominant beats
    ("ectopic", "i2", P_LAST + 1),  # and of premature ones
    ("previous", "i2", QRS_LAST + 1),
    ("usual", "i2", DISTANCE_COUNT + 1),
)
MORPHOLOGY = struct(
    ("leads", LEAD_MORPHOLOGY, 2),
    ("wave", "i2", WAVE_POINTS),
    ("values", "i2", PER_LEAD),  # the second lead's
    ("comparison", COMPARISON),
    ("p_mismatch", "i2", SLOTS),  # each template's usual value
    ("dominant", "i2"),
    ("last_slot", "i2"),
    ("sinus_beats", below(256)),  # saturates, as do the next two
    ("ectopic_beats", below(256)),
    ("usual_beats", below(256)),  # the usual distances outlast a change of dominant
    ("is_on_time", FLAG),  # the beat being measured
    ("is_sinus", FLAG),
    ("is_ectopic", FLAG),
)
Morphology = NewType("Morphology", Record)


@kernel
def read_wave(
    core: Core, state: Morphology, found: Candidate, index: int, first: int, last: int
) -> None:
    """Into `state.wave`. The first beat of a new dominant also stands for its sinus wave."""
    at = found.dominant.at if found.dominant.overall > UNIT // 2 else found.at
    size = core.bank.templates[found.dominant.slot].size[index]
    sample_wave(core, index, at, size, first, last, state.wave)
    if not state.sinus_beats:
        blend_wave(state.leads[index].sinus, state.wave, first, last, 0)


@inline_kernel
def pace(beats: int, slowest: int) -> int:
    """The shift that blends one more into a mean, of which about the last 2**slowest count."""
    return min(top_bit(beats + 1), slowest)


@kernel
def unusual(state: Morphology, distance: int, usual: Array, place: int) -> int:
    """A distance less its usual value, which a sinus beat then moves."""
    excess = distance - usual[place] if state.usual_beats else 0
    if state.is_sinus and state.sinus_beats:
        usual[place] = approach(usual[place], distance, pace(state.usual_beats, 4))
    return excess


@kernel
def measure_lead(core: Core, state: Morphology, found: Candidate, index: int, out: Array) -> None:
    """Write one lead's features, and learn its waves up to the T wave.

    Until `review_shape`, the T wave is taken to be as unusual as the ST segment is.
    """
    lead, wave, result = state.leads[index], state.wave, state.comparison
    read_wave(core, state, found, index, 0, ST_LAST)
    compare(wave, lead.sinus, QRS_FIRST, QRS_LAST, result)
    out[SHAPE.qrs_residual] = result.residual - result.usual_size
    out[SHAPE.qrs_size] = result.size - result.usual_size
    compare(wave, lead.sinus, ST_FIRST, ST_LAST, result)
    out[SHAPE.unusual_t_residual] = unusual(state, result.residual - 9 * ONE, lead.usual, USUAL_ST)
    out[SHAPE.t_residual] = lead.usual[DISTANCE.t_residual] + out[SHAPE.unusual_t_residual]
    out[SHAPE.t_mismatch] = result.mismatch
    compare(wave, lead.sinus, PQ_FIRST, P_LAST, result)
    out[SHAPE.pq_mismatch], out[SHAPE.pq_residual] = result.mismatch, result.residual - 8 * ONE
    out[SHAPE.pq_size] = result.size - result.usual_size
    compare(wave, lead.sinus, P_FIRST, P_LAST, result)
    p_residual = result.residual
    out[SHAPE.p_mismatch], out[SHAPE.p_size] = result.mismatch, result.size - result.usual_size
    out[SHAPE.p_like_ectopic] = 0
    out[SHAPE.p_nearby] = p_residual - result.usual_size
    if state.is_on_time and not state.is_sinus:
        # A wider QRS has its centre later, so a P wave that conducted it lies further back.
        for start in range(SOUGHT_FIRST + 2):
            if start != SOUGHT_FIRST:
                compare(
                    wave[start:], lead.sinus[SOUGHT_FIRST:], 0, SOUGHT_LAST - SOUGHT_FIRST, result
                )
                out[SHAPE.p_nearby] = min(out[SHAPE.p_nearby], result.residual - result.usual_size)
    if state.ectopic_beats:
        compare(wave, lead.ectopic, P_FIRST, P_LAST, result)
        out[SHAPE.p_like_ectopic] = p_residual - result.residual
    compare(wave, lead.previous, P_FIRST, P_LAST, result)
    out[SHAPE.p_like_previous] = result.mismatch
    compare(wave, lead.previous, QRS_FIRST, QRS_LAST, result)
    out[SHAPE.qrs_like_previous] = result.residual - result.size
    size = found.dominant.size[index] - core.bank.templates[found.dominant.slot].size[index]
    out[SHAPE.slope_size] = clamp(size, -2 * ONE, 2 * ONE - 1)
    out[SHAPE.clarity] = core.qualities[index].clarity
    out[SHAPE.unusual_p_residual] = p_residual - 8 * ONE
    out[SHAPE.unusual_slope_mismatch] = mismatch(found.dominant.correlation[index])
    for k in range(DISTANCE_COUNT):
        if k != DISTANCE.t_residual:
            place = SHAPE.unusual_qrs_residual + k
            out[place] = unusual(state, out[k if k < RAW_COUNT else place], lead.usual, k)

    if state.is_sinus:
        blend_wave(lead.sinus, wave, P_FIRST, T_FIRST - 1, pace(state.sinus_beats, 4))
    if state.is_ectopic:
        blend_wave(lead.ectopic, wave, P_FIRST, P_LAST, pace(state.ectopic_beats, 3))
    blend_wave(lead.previous, wave, P_FIRST, QRS_LAST, 0)


@inline_kernel
def mix_in(core: Core, first: int, second: int) -> int:
    """The mean of the two leads' values, by their weights."""
    return first + (((second - first) * core.qualities[1].weight) >> 8)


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
    shift = min(top_bit(own.beats), 3)
    state.p_mismatch[found.slot] = approach(
        state.p_mismatch[found.slot], out[SHAPE.p_mismatch], shift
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
    out[SHAPE.width_change] = 4 * clamp(own.width - dominant.width, -ONE, ONE - 1)
    out[SHAPE.template_beats] = log2(min(own.beats, 64)) >> 1
    out[SHAPE.template_share] = min(log2(own.count) - log2(dominant.count), 0) >> 1
    is_other = found.slot != found.dominant.slot
    out[SHAPE.template_reign] = 8 * own.reign * is_other
    out[SHAPE.follows_own] = ONE * (is_other and found.slot == state.last_slot)
    state.last_slot = found.slot
    seen = elapsed(core.now, found.at) - blind_time(core)
    out[SHAPE.cut_short] = 8 * clamp(ST_TIME - seen, 0, ST_TIME)


@kernel
def begin_shape(core: Core, state: Morphology, beat: QueuedBeat, previous: int, out: Array) -> None:
    """The first job on a beat: the first lead. `previous` is the log of the last interval."""
    found = beat.found
    is_first = found.slot == found.dominant.slot and not found.dominant.overall
    if found.dominant.slot != state.dominant or is_first:
        state.dominant, state.sinus_beats, state.ectopic_beats = found.dominant.slot, 0, 0
    is_dominant = found.slot == found.dominant.slot
    premature = beat.previous_rr > 0 and log2(beat.previous_rr) - beat.sinus < PREMATURE
    state.is_on_time = not premature
    # In a mild bigeminy the sinus reference lies between the two intervals.
    hurried = beat.previous_rr > 0 and log2(beat.previous_rr) - previous < HURRIED
    state.is_sinus = is_dominant and not (premature or (hurried and state.usual_beats > 1))
    state.is_ectopic = is_dominant and premature
    measure_lead(core, state, found, 0, out)


@kernel
def measure_shape(core: Core, state: Morphology, found: Candidate, out: Array) -> None:
    """The second: `out` then holds SHAPE."""
    most_unusual = out[SHAPE.unusual_slope_mismatch]
    if core.lead_count == 2:
        measure_lead(core, state, found, 1, state.values)
        weight, other = core.qualities[1].weight, state.values[SHAPE.unusual_slope_mismatch]
        if weight > ONE - HEEDED or (weight >= HEEDED and other > most_unusual):
            most_unusual = other
        for k in range(PER_LEAD):
            out[k] = mix_in(core, out[k], state.values[k])
    out[SHAPE.most_unusual_slope] = most_unusual
    describe_template(core, state, found, out)


@kernel
def review_shape(core: Core, state: Morphology, found: Candidate, out: Array) -> None:
    """The third, once the T wave is over: put its true features in `out`, and learn it."""
    is_cut = blind_time(core) > BRIDGED and state.sinus_beats > 0
    for index in range(0 if is_cut else core.lead_count):
        lead, result = state.leads[index], state.comparison
        read_wave(core, state, found, index, T_FIRST, T_LAST)
        compare(state.wave, lead.sinus, T_FIRST, T_LAST, result)
        residual, unlike = result.residual - 9 * ONE, result.mismatch
        excess = unusual(state, residual, lead.usual, DISTANCE.t_residual)
        if index:
            residual = mix_in(core, out[SHAPE.t_residual], residual)
            unlike = mix_in(core, out[SHAPE.t_mismatch], unlike)
            excess = mix_in(core, out[SHAPE.unusual_t_residual], excess)
        out[SHAPE.t_residual], out[SHAPE.t_mismatch] = residual, unlike
        out[SHAPE.unusual_t_residual] = excess
        if state.is_sinus:
            blend_wave(lead.sinus, state.wave, T_FIRST, T_LAST, pace(state.sinus_beats, 4))
    state.usual_beats = min(state.usual_beats + (state.is_sinus and state.sinus_beats > 0), 255)
    state.sinus_beats = min(state.sinus_beats + state.is_sinus, 255)
    state.ectopic_beats = min(state.ectopic_beats + state.is_ectopic, 255)
