"""Fifteen features of the db4-denoised beat, squashed by tanh, and a double-hinge SVM: N or V. It
reads the first lead only.

The score estimates the log-odds of V, so the confidence is its logistic, and a reject cost r
withholds exactly the paper's band of +-log((1 - r) / r). Departures from the paper: each beat's own
window is denoised, RR intervals and band powers are logarithms, and relative features are on offer.
"""

from typing import NewType

from stream.core.arithmetic.decision import LABEL_N, LABEL_V, LOG2_E, label_by_scores
from stream.core.arithmetic.fixed import ONE, clamp, exp2, log2, ms
from stream.core.arithmetic.kernels import hook, kernel
from stream.core.arithmetic.linear import linear_layout, score_features
from stream.core.arithmetic.structs import Array, Core, Names, Record, struct
from stream.core.conditioning.clean_history import copy_window
from stream.core.conditioning.denoising import decompose, reconstruct, shrink
from stream.core.detection.rr_tracker import mean_so_far
from stream.core.features.levinson import PREDICTOR, PREDICTOR_BITS, fit_predictor
from stream.core.features.relative import (
    RELATIVE_FEATURES,
    TRACKED,
    describe_relative,
    known_interval,
    local_ratio,
    log_ratio,
)
from stream.core.features.spectrum import SPECTRUM_BINS, TAPER_LENGTH, power_levels

from .method import Method
from .overflow import check_linear

HISTORY = 1024
WINDOW, CENTRE = 256, 128
LEVELS = 6
FRACTION_BITS = 3  # of the window, which leave +-20 mV in an int16
THRESHOLD = round(ONE * 3.33 / 0.6745)  # sqrt(2 ln WINDOW) deviations, in median magnitudes
Q_REACH, S_REACH = ms(50), ms(100)
ORDER = 4

MEASURE = Names(
    *RELATIVE_FEATURES,
    "qs_duration",
    *(f"prediction_{k}" for k in range(ORDER)),
    *(f"power_{k}" for k in range(SPECTRUM_BINS)),
    *("log_detail_4", "log_detail_5", "log_previous", "log_local", "log_next"),
)
COUNT = len(MEASURE)
FEATURE = Names(*(f"tanh_{name}" for name in MEASURE), *MEASURE, "followed")
TANH_BITS = 11
SCALE_BITS = 10

STATE = struct(
    ("spare", "i4", WINDOW),
    ("bands", "i4", WINDOW),
    ("work", "i4", WINDOW),
    ("predictor", PREDICTOR),
    ("clean", "i2", WINDOW),
    ("history", "i2", HISTORY),  # indexed by the input's clock
    ("usual", "i2", len(TRACKED)),
    # Of the last two beats, by slot parity.
    ("mean", "i2", 2),
    ("measured", "i2", (2, MEASURE.log_next)),
)
State = NewType("State", Record)
PARAMETERS = struct(
    ("svm", linear_layout(2, 2, COUNT)),  # early and final; not V, and V
    ("centre", "i2", COUNT),
    ("scale", "i2", COUNT),  # Q10; takes a measure to standard deviations in Q8
)
Parameters = NewType("Parameters", Record)


@kernel
def tanh(value: int) -> int:
    """Q8 in, Q11 out, within 0.003."""
    decay = exp2(15 * ONE - ((min(abs(value), 8 * ONE) * LOG2_E + 64) >> 7))  # Q15 exp(-2|x|)
    size = (((1 << 15) - decay) << TANH_BITS) // ((1 << 15) + decay)
    return size if value >= 0 else -size


@kernel
def denoise(state: State, mark: int) -> None:
    """Leave the beat's thresholded transform in `state.bands`, and the beat in `state.clean`."""
    bands = state.bands
    copy_window(state.history, mark - CENTRE, WINDOW, bands)
    # The transform is periodic, so the line between the window's ends is taken out first.
    first, rise = bands[0], bands[WINDOW - 1] - bands[0]
    for k in range(WINDOW):
        bands[k] = (bands[k] - first) * (1 << FRACTION_BITS) - ((rise * k) >> (8 - FRACTION_BITS))
    decompose(bands, state.spare, LEVELS)
    shrink(bands, LEVELS, THRESHOLD)
    copy_window(bands, 0, WINDOW, state.work)
    reconstruct(state.work, state.spare, LEVELS)
    for k in range(WINDOW):
        state.clean[k] = clamp(state.work[k], -32768, 32767)


@kernel
def trough(clean: Array, start: int, stop: int) -> int:
    """Where the beat lies furthest on the side away from its R peak."""
    sign = -1 if clean[CENTRE] < 0 else 1
    lowest = start
    for k in range(start, stop):
        if sign * clean[k] < sign * clean[lowest]:
            lowest = k
    return lowest


@kernel
def detail_power(state: State, level: int, q: int, s: int) -> int:
    """Q8 log2 of the variance from `q` to `s` of one level's part of the beat. Sums are int64."""
    for k in range(WINDOW):
        state.work[k] = state.bands[k] if WINDOW >> level <= k < WINDOW >> (level - 1) else 0
    reconstruct(state.work, state.spare, level)
    count, total, squares = s - q + 1, 0, 0
    for k in range(q, s + 1):
        total += state.work[k]
        squares += state.work[k] * state.work[k]
    return log2(min((count * squares - total * total) // (count * count), 0x7FFFFFFF))


@hook
def sample(core: Core, state: State, model: Parameters) -> None:
    state.history[core.now & (HISTORY - 1)] = core.leads[0].held


@hook
def measure(core: Core, state: State, model: Parameters, slot: int) -> None:
    beat, out, mean = core.beats[slot], state.measured[slot & 1], mean_so_far(core.rr)
    state.mean[slot & 1] = mean
    describe_relative(core, state.usual, beat, out)
    out[MEASURE.log_previous] = log_ratio(beat.previous_rr, mean)
    out[MEASURE.log_local] = local_ratio(core.rr, mean)

    denoise(state, beat.mark)
    clean = state.clean
    q, s = trough(clean, CENTRE - Q_REACH, CENTRE), trough(clean, CENTRE + 1, CENTRE + S_REACH + 1)
    out[MEASURE.qs_duration] = 64 * (s - q)
    fit_predictor(state.predictor, clean[CENTRE - Q_REACH :], Q_REACH + S_REACH + 1, ORDER)
    for k in range(ORDER):
        out[MEASURE.prediction_0 + k] = state.predictor.weights[k] >> (PREDICTOR_BITS - 11)
    power_levels(clean[CENTRE - TAPER_LENGTH // 2 :], out[MEASURE.power_0 :])
    out[MEASURE.log_detail_4] = detail_power(state, 4, q, s)
    out[MEASURE.log_detail_5] = detail_power(state, 5, q, s)


@hook
def decide(core: Core, state: State, model: Parameters, slot: int, final: bool) -> None:
    beat, features = core.beats[slot], core.features
    for k in range(MEASURE.log_next):
        features[COUNT + k] = state.measured[slot & 1, k]
    following = known_interval(beat.next_rr, 0) if final else 0
    features[FEATURE.log_next] = log_ratio(following, state.mean[slot & 1])
    features[FEATURE.followed] = following > 0
    for k in range(COUNT):
        offset = clamp(features[COUNT + k] - model.centre[k], -32767, 32767)
        features[k] = tanh((offset * model.scale[k] + (1 << (SCALE_BITS - 1))) >> SCALE_BITS)
    score_features(core, model.svm, features[FEATURE.followed])
    label_by_scores(core, beat, 2)
    beat.label = LABEL_V if beat.label else LABEL_N


def check(parameters: Parameters) -> None:
    check_linear(parameters["svm"])


METHOD = Method(
    name="reject-svm",
    state=STATE,
    parameters=PARAMETERS,
    features=tuple(FEATURE),
    measure_delay=WINDOW - CENTRE,
    sample=sample,
    measure=measure,
    decide=decide,
    check=check,
)
