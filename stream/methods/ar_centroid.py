"""An AR(3) model of the QRS and the RR intervals, each given to its nearest centroid: N or V where
the two agree, Q where they do not. It reads the first lead only.

Departures from the paper: the error power and RR ratios are logarithms, the AR features are
distances from those of the patient's on-time beats, all are standardised, and the second pass is a
running update of the centroids.
"""

from typing import NewType

import numpy as np

from stream.core.arithmetic.decision import CERTAIN, FEATURE_LIMIT, LABEL_N, LABEL_Q, LABEL_V
from stream.core.arithmetic.fixed import approach, clamp, log2, top_bit
from stream.core.arithmetic.kernels import hook, kernel
from stream.core.arithmetic.neighbours import NEIGHBOURS, find_neighbours, vote
from stream.core.arithmetic.structs import Array, Core, Names, Record, struct
from stream.core.conditioning.biquad import SIGNAL_BITS, run_biquads
from stream.core.conditioning.clean_history import copy_window
from stream.core.features.levinson import PREDICTOR, PREDICTOR_BITS, fit_predictor
from stream.core.features.relative import known_interval, log_ratio

from .method import Method

# Butterworth: order 3 high-pass at 1 Hz, order 3 band-stop at 58-62 Hz, order 4 low-pass at 25 Hz.
SECTIONS = np.array(
    [
        [527581927, -527581927, 0, -527581576, 0],
        [536870912, -1073741824, 536870912, -1064291068, 527582277],
        [500661545, -500966721, 500661545, -519071773, 500640225],
        [536870912, -537198159, 536870912, -499724074, 518145288],
        [536870912, -537198159, 536870912, -555302706, 518777402],
        [729386, 1458771, 729386, -699875380, 235356129],
        [536870912, 1073741824, 536870912, -837665730, 387390958],
    ],
    np.int32,
)
FILTER_DELAY = 10
HISTORY = 512
HISTORY_BITS = 3  # fraction bits, which leave +-20 mV
BEFORE, WINDOW = 29, 60
ORDER = 3

FEATURE = Names("a1", "a2", "a3", "log_error", "log_previous", "log_next", "followed")
SHAPE_COUNT = FEATURE.log_previous
DIMENSIONS = FEATURE.followed
CENTROID_LABELS = np.array([LABEL_N, LABEL_V], np.uint8)
ON_TIME = -148  # Q10 log2: at most 10% early
USUAL_SHIFT = 4
UPDATE_SHIFT = 5
SCALE_BITS = 8
STANDARD_LIMIT = 32767

STATE = struct(
    ("near", NEIGHBOURS),
    ("memory", "i4", (len(SECTIONS) + 1, 2)),
    ("predictor", PREDICTOR),
    ("usual", "i4", SHAPE_COUNT),  # the AR features of on-time beats, with 8 more fraction bits
    ("drift", "i4", (2, DIMENSIONS)),  # of the centroids from the model's; 8 more fraction bits
    ("on_time_beats", "i2"),  # saturates
    ("query", "i2", DIMENSIONS),
    ("centroids", "i2", (2, DIMENSIONS)),
    ("window", "i2", WINDOW),
    ("history", "i2", HISTORY),  # indexed by the input's clock
    # Of the last two beats, by slot parity.
    ("mean", "i2", 2),
    ("measured", "i2", (2, FEATURE.log_next)),
)
State = NewType("State", Record)
PARAMETERS = struct(
    ("scale", "i2", DIMENSIONS),  # Q8; takes a feature to standard deviations in Q10
    ("centroids", "i2", (2, DIMENSIONS)),  # N and V, standardised
)
Parameters = NewType("Parameters", Record)


@kernel
def nearest_centroid(state: State, first: int, last: int) -> tuple[int, int]:
    """Its label and confidence, by the features from `first` up to `last`."""
    query, centroids = state.query[first:last], state.centroids[:, first:last]
    find_neighbours(state.near, query, centroids, CENTROID_LABELS, 2, 2)
    return vote(state.near)


@kernel
def describe_shape(state: State, mark: int, out: Array) -> None:
    """The AR weights in Q10, and log2 of the error's energy in Q8."""
    copy_window(state.history, mark - BEFORE, WINDOW, state.window)
    error = fit_predictor(state.predictor, state.window, WINDOW, ORDER)
    for k in range(ORDER):
        out[FEATURE.a1 + k] = state.predictor.weights[k] >> (PREDICTOR_BITS - 10)
    out[FEATURE.log_error] = log2(min(error >> 8, 0x7FFFFFFF))


@hook
def sample(core: Core, state: State, model: Parameters) -> None:
    value = run_biquads(state.memory, SECTIONS, core.leads[0].held) >> (SIGNAL_BITS - HISTORY_BITS)
    state.history[(core.now - FILTER_DELAY) & (HISTORY - 1)] = clamp(value, -32768, 32767)


@hook
def measure(core: Core, state: State, model: Parameters, slot: int) -> None:
    beat, out, mean = core.beats[slot], state.measured[slot & 1], core.rr.minute >> 8
    state.mean[slot & 1] = mean
    out[FEATURE.log_previous] = log_ratio(beat.previous_rr, mean)
    describe_shape(state, beat.mark, out)
    on_time = out[FEATURE.log_previous] > ON_TIME
    for k in range(SHAPE_COUNT):
        value = out[k] * 256
        if not state.on_time_beats:
            state.usual[k] = value
        out[k] = min(abs(value - state.usual[k]) >> 8, FEATURE_LIMIT)
        if on_time:
            state.usual[k] = approach(state.usual[k], value, top_bit(state.on_time_beats + 1))
    state.on_time_beats = min(state.on_time_beats + on_time, (1 << USUAL_SHIFT) - 1)


@hook
def decide(core: Core, state: State, model: Parameters, slot: int, final: bool) -> None:
    beat, features = core.beats[slot], core.features
    for k in range(FEATURE.log_next):
        features[k] = state.measured[slot & 1, k]
    following = known_interval(beat.next_rr, 0) if final else 0
    features[FEATURE.log_next] = log_ratio(following, state.mean[slot & 1])
    features[FEATURE.followed] = following > 0
    for k in range(DIMENSIONS):
        standard = (features[k] * model.scale[k]) >> SCALE_BITS
        state.query[k] = clamp(standard, -STANDARD_LIMIT, STANDARD_LIMIT)
        for row in range(2):
            state.centroids[row, k] = model.centroids[row, k] + (state.drift[row, k] >> 8)

    by_shape, shape_confidence = nearest_centroid(state, 0, SHAPE_COUNT)
    known = DIMENSIONS if following else FEATURE.log_next
    by_rr, rr_confidence = nearest_centroid(state, FEATURE.log_previous, known)
    if by_shape != by_rr:
        beat.label, beat.confidence = LABEL_Q, 0
        return
    beat.label, beat.confidence = by_shape, min((shape_confidence + rr_confidence) >> 1, CERTAIN)
    if following:
        row = 1 if by_shape == LABEL_V else 0
        for k in range(DIMENSIONS):
            offset = (state.query[k] - model.centroids[row, k]) * 256
            state.drift[row, k] = approach(state.drift[row, k], offset, UPDATE_SHIFT)


METHOD = Method(
    name="ar-centroid",
    state=STATE,
    parameters=PARAMETERS,
    features=tuple(FEATURE),
    measure_delay=FILTER_DELAY + WINDOW - BEFORE,
    sample=sample,
    measure=measure,
    decide=decide,
)
