"""RR intervals, wavelet and linear-prediction features, and LDA: N, S or V.

Every feature is always measured; a model chooses among them by its weights. Departures from the
paper: the baseline's medians take every fourth sample, RR is normalised by the mean so far, and
logarithms and relative features are on offer.
"""

from typing import NewType

from stream.core.arithmetic.decision import FEATURE_LIMIT, label_by_scores
from stream.core.arithmetic.fixed import clamp, ms
from stream.core.arithmetic.kernels import hook, kernel
from stream.core.arithmetic.linear import Linear, linear_layout, score_features
from stream.core.arithmetic.structs import Array, Core, Names, Record, struct
from stream.core.conditioning.clean_history import (
    LEVELLED,
    LEVELLED_DELAY,
    copy_window,
    level_leads,
)
from stream.core.detection.rr_tracker import mean_so_far
from stream.core.features.levinson import PREDICTOR, PREDICTOR_BITS, fit_predictor
from stream.core.features.relative import (
    RELATIVE_FEATURES,
    TRACKED,
    describe_relative,
    known_interval,
    log_ratio,
)
from stream.core.features.spline_wavelet import autocorrelation_shape, spline_span, spline_transform

from .method import Method
from .overflow import check_linear

CLASSES = 3
BEFORE, AFTER = ms(130), ms(200) + 1
WINDOW = BEFORE + AFTER
SCALE = 4
SPAN = spline_span(SCALE)
MARGIN = SPAN // 2

INTERVALS = ("previous", "minute", "twenty_minutes", "next")
FORM = Names("raw", "normalised", "log")
LEAD = Names("wavelet_crossing", "wavelet_extreme", "prediction_first", "prediction_rest")
FEATURE = Names(
    *RELATIVE_FEATURES,
    *(f"{name}_{lead}" for lead in (1, 2) for name in LEAD),
    *(f"{form}_{interval}" for interval in INTERVALS for form in FORM),
)
LEAD_WIDTH = len(LEAD)

STATE = struct(
    ("leads", LEVELLED, 2),
    ("work", "i4", WINDOW + SPAN),
    ("predictor", PREDICTOR),
    ("window", "i2", WINDOW),
    ("usual", "i2", len(TRACKED)),
    # Of the last two beats, by slot parity.
    ("mean", "i2", 2),
    ("measured", "i2", (2, FEATURE.raw_next)),
)
State = NewType("State", Record)
# Early and final for one lead, then for two.
PARAMETERS = linear_layout(4, CLASSES, len(FEATURE))


@kernel
def describe_interval(interval: int, mean: int, out: Array) -> None:
    """In samples, over the mean in Q9, and as `log_ratio`."""
    out[FORM.raw] = interval
    out[FORM.normalised] = min((known_interval(interval, mean) << 9) // mean, FEATURE_LIMIT)
    out[FORM.log] = log_ratio(interval, mean)


@kernel
def describe_lead(state: State, history: Array, mark: int, out: Array) -> None:
    copy_window(history, mark - BEFORE - MARGIN, WINDOW + SPAN, state.work)
    count = spline_transform(state.work, WINDOW + SPAN, SCALE)
    crossing, extreme = autocorrelation_shape(state.work, count, state.window)
    out[LEAD.wavelet_crossing], out[LEAD.wavelet_extreme] = 32 * crossing, 32 * extreme

    copy_window(history, mark - BEFORE, WINDOW, state.window)
    fit_predictor(state.predictor, state.window, WINDOW, 2)
    first, second = state.predictor.weights[0], state.predictor.weights[1]
    out[LEAD.prediction_first] = first >> (PREDICTOR_BITS - 10)
    # The weights sum to nearly 1, so what they lack of it is kept, and more finely.
    rest = ((1 << PREDICTOR_BITS) - first - second) >> (PREDICTOR_BITS - 14)
    out[LEAD.prediction_rest] = clamp(rest, -FEATURE_LIMIT, FEATURE_LIMIT)


@hook
def sample(core: Core, state: State, model: Linear) -> None:
    level_leads(core, state.leads)


@hook
def measure(core: Core, state: State, model: Linear, slot: int) -> None:
    beat, out, mean = core.beats[slot], state.measured[slot & 1], mean_so_far(core.rr)
    state.mean[slot & 1] = mean
    describe_relative(core, state.usual, beat, out)
    for index in range(core.lead_count):
        own = out[FEATURE.wavelet_crossing_1 + index * LEAD_WIDTH :]
        describe_lead(state, state.leads[index].history, beat.mark, own)
    describe_interval(known_interval(beat.previous_rr, mean), mean, out[FEATURE.raw_previous :])
    describe_interval(core.rr.minute >> 8, mean, out[FEATURE.raw_minute :])
    describe_interval(core.rr.twenty_minutes >> 16, mean, out[FEATURE.raw_twenty_minutes :])


@hook
def decide(core: Core, state: State, model: Linear, slot: int, final: bool) -> None:
    """Without a next interval, at a gap or the end of the input, the early label stands."""
    beat = core.beats[slot]
    for k in range(FEATURE.raw_next):
        core.features[k] = state.measured[slot & 1, k]
    following = known_interval(beat.next_rr, 0) if final else 0
    describe_interval(following, state.mean[slot & 1], core.features[FEATURE.raw_next :])
    score_features(core, model, 2 * (core.lead_count - 1) + (following > 0))
    label_by_scores(core, beat, CLASSES)


METHOD = Method(
    name="rr-lda",
    state=STATE,
    parameters=PARAMETERS,
    features=tuple(FEATURE),
    measure_delay=LEVELLED_DELAY + AFTER + SPAN - MARGIN,
    sample=sample,
    measure=measure,
    decide=decide,
    check=check_linear,
)
