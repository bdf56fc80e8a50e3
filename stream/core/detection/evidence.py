"""What the detector knows of a candidate at each of its two decisions, as Q8 features.

Sizes and times are base-2 logarithms of ratios, so that neither gain nor patient enters.
"""

from stream.core.arithmetic.fixed import ONE, RATE, clamp, cosine, elapsed, log2, ms, sqrt
from stream.core.arithmetic.kernels import Struct, kernel
from stream.core.conditioning.quality import FAILED, LEAST_NOISE
from stream.core.state import QUEUE_MASK

from .peaks import activity_between
from .rr_tracker import LONGEST
from .templates import BEAT_WEIGHT, POINTS, POINTS_BEFORE, UNIT, mismatch, window_start

LEAD_EVIDENCE = (
    "over_level",
    "over_floor",
    "over_recent",
    "over_previous",
    "over_before",
    "over_after",
    "over_shoulders",
    "clarity",
    "dominant_mismatch",
    "dominant_size",
    "nearest_mismatch",
    "nearest_size",
    "sharpness",
    "bend_contrast",
    "bend_mismatch",
    "bend_size",
)
PER_LEAD = len(LEAD_EVIDENCE)
SCREEN_EVIDENCE = (
    *(f"{lead}_{name}" for lead in ("better", "other") for name in LEAD_EVIDENCE),
    "other_weight",
    "faintness",
    "shift",
    "dominant_count",
    "nearest_count",
    "nearest_trust",
    "usual_mismatch",
    "usual_score",
    "previous_score",
    "interval",
    "interval_over_median",
    "off_median",
    "off_sinus",
    "rr_scatter",
    "experience",
    "time_unsure",
)
SETTLE_EVIDENCE = (
    "score",
    "over_recent",
    "dominant_mismatch",
    "nearest_mismatch",
    "previous_score",
    "interval",
    "interval_over_median",
    "off_median",
    "rival_score",
    "rival_height",
    "next_score",
    "next_height",
    "next_interval",
    "next_over_median",
    "next_off_median",
    "span_over_median",
    "span_off_median",
    "rr_scatter",
    "usual_score",
    "usual_mismatch",
    "clarity",
    "experience",
    "time_unsure",
    "waited",
)
LOG_SECOND = 2174
"""Q8 log2 of the samples in a second."""
SHORTEST = ms(100)
LEAST_BEND = 8
RIVAL_TIME = ms(260)
HOPELESS = -4 * ONE
"""A candidate that screens below this is dropped at once."""


@kernel
def ratio(value: int) -> int:
    return clamp(value, -4 * ONE, 4 * ONE)


@kernel
def log_interval(samples: int) -> int:
    return log2(clamp(samples, SHORTEST, LONGEST))


@kernel
def distance_from(interval: int, expected: int) -> int:
    """Q8 log2 of how far a log interval is from the expected one, which stresses near misses."""
    return log2(min(abs(interval - expected), ONE) + 8) - 6 * ONE


@kernel
def time_unsure(core: Struct) -> int:
    return log2(clamp(core.watch.unsure, 2 * RATE, 16 * RATE)) - LOG_SECOND


@kernel
def describe_bends(core: Struct, found: Struct, index: int, start: int) -> None:
    """Features of the signal's curvature, in which a QRS stands clear of T waves and motion."""
    window, out = core.bank.window[index], core.features
    shape = core.bank.templates[found.dominant.slot].shape[index]
    first = window_start(elapsed(found.dominant.at, found.anchor))
    inner, outer, travel = LEAST_BEND, LEAST_BEND, LEAST_BEND
    energy, usual_energy, product = 0, 0, 0
    for k in range(POINTS - 1):
        bend = (window[first + k + 1] - window[first + k]) >> 1
        usual = shape[k + 1] - shape[k]
        energy += bend * bend
        usual_energy += usual * usual
        product += bend * usual
        if abs(k - POINTS_BEFORE) <= 5:
            inner += abs(bend)
            travel += abs(window[first + k])
        else:
            outer += abs(bend)
    length, usual_length = sqrt(energy), sqrt(usual_energy)
    size = log2(length) - log2(usual_length) + 13 * ONE
    out[start] = 2 * (log2(inner) - log2(travel) + 2 * ONE)
    out[start + 1] = log2(inner) - log2(outer)
    out[start + 2] = mismatch(cosine(product, length, usual_length))
    out[start + 3] = ratio(size - core.bank.templates[found.dominant.slot].size[index])


@kernel
def describe_lead(core: Struct, found: Struct, index: int, previous: int, start: int) -> None:
    quality, out, templates = core.qualities[index], core.features, core.bank.templates
    height = found.height[index]
    before = activity_between(core, index, -30, -10) >> 1
    after = (activity_between(core, index, 11, 26) * 43) >> 6
    shoulders = activity_between(core, index, -10, -5) + activity_between(core, index, 6, 11)
    out[start] = ratio(height - quality.level)
    out[start + 1] = ratio(height - log2((quality.floor >> 4) + LEAST_NOISE) - 2 * ONE)
    out[start + 2] = ratio(height - quality.recent)
    out[start + 3] = ratio(height - previous)
    out[start + 4] = ratio(height - log2(before + LEAST_NOISE))
    out[start + 5] = ratio(height - log2(after + LEAST_NOISE))
    out[start + 6] = ratio(height - log2(shoulders + LEAST_NOISE))
    out[start + 7] = quality.clarity
    out[start + 8] = mismatch(found.dominant.correlation[index])
    out[start + 9] = ratio(found.dominant.size[index] - templates[found.dominant.slot].size[index])
    out[start + 10] = mismatch(found.nearest.correlation[index])
    out[start + 11] = ratio(found.nearest.size[index] - templates[found.nearest.slot].size[index])
    describe_bends(core, found, index, start + 12)


@kernel
def describe_for_screening(core: Struct, found: Struct) -> None:
    """Fill `core.features` with SCREEN_EVIDENCE. One lead stands in for a failed second."""
    detector, out, templates = core.detector, core.features, core.bank.templates
    previous_at, previous_score = detector.last_at, detector.last_score
    previous_height = detector.last_height
    for k in range(detector.waiting):
        earlier = detector.queue[(detector.first + k) & QUEUE_MASK]
        if earlier.score > 0:
            previous_at, previous_score = earlier.anchor, earlier.score
            previous_height = earlier.height
    last = core.lead_count - 1
    better = last if core.qualities[last].weight > core.qualities[0].weight else 0
    other = better if core.qualities[last - better].clarity == FAILED else last - better
    describe_lead(core, found, better, previous_height[better], 0)
    describe_lead(core, found, other, previous_height[other], PER_LEAD)

    interval = log_interval(elapsed(found.anchor, previous_at))
    k = 2 * PER_LEAD
    out[k] = core.qualities[other].weight * 4 * (other != better)
    out[k + 1] = min(found.height[better] - 10 * ONE, 0)
    out[k + 2] = log2(abs(elapsed(found.dominant.at, found.anchor)) + 1)
    out[k + 3] = log2(templates[found.dominant.slot].count + BEAT_WEIGHT) - 10 * ONE
    out[k + 4] = log2(templates[found.nearest.slot].count + BEAT_WEIGHT) - 10 * ONE
    out[k + 5] = templates[found.nearest.slot].trust >> 1
    out[k + 6] = mismatch(UNIT - core.bank.mismatch)
    out[k + 7] = detector.usual_score >> 1
    out[k + 8] = previous_score >> 1
    out[k + 9] = interval - LOG_SECOND
    out[k + 10] = interval - core.rr.median
    out[k + 11] = distance_from(interval, core.rr.median)
    out[k + 12] = distance_from(interval, core.rr.sinus)
    out[k + 13] = log2(core.rr.scatter + 4) - 5 * ONE
    out[k + 14] = log2(min(detector.beats_seen, 15) + 1)
    out[k + 15] = time_unsure(core)


@kernel
def height_over(core: Struct, one: Struct, other: Struct) -> int:
    total = 0
    for index in range(core.lead_count):
        total += core.qualities[index].weight * (one.height[index] - other.height[index])
    return ratio(total >> 8)


@kernel
def describe_for_settling(core: Struct, found: Struct) -> None:
    """Fill `core.features` with SETTLE_EVIDENCE: the oldest candidate among those that followed."""
    detector, out, median = core.detector, core.features, core.rr.median
    waited = elapsed(core.now, found.anchor)
    rival_score, rival_height = HOPELESS, -2 * ONE
    next_score, next_height, gap = HOPELESS, 0, waited
    for k in range(1, detector.waiting):
        later = detector.queue[(detector.first + k) & QUEUE_MASK]
        distance = elapsed(later.anchor, found.anchor)
        if distance < RIVAL_TIME and later.score > rival_score:
            rival_score, rival_height = later.score, height_over(core, later, found)
        if distance >= RIVAL_TIME and next_score <= 0 and later.score > next_score:
            next_score, next_height, gap = later.score, height_over(core, later, found), distance
    over_recent, clarity = 0, 0
    for index in range(core.lead_count):
        quality = core.qualities[index]
        over_recent += quality.weight * (found.height[index] - quality.recent)
        clarity += quality.weight * quality.clarity
    since = elapsed(found.anchor, detector.last_at)
    interval, after, span = log_interval(since), log_interval(gap), log_interval(since + gap)
    out[0] = found.score
    out[1] = ratio(over_recent >> 8)
    out[2] = mismatch(found.dominant.overall)
    out[3] = mismatch(found.nearest.overall)
    out[4] = detector.last_score >> 1
    out[5] = interval - LOG_SECOND
    out[6] = interval - median
    out[7] = distance_from(interval, median)
    out[8] = rival_score >> 1
    out[9] = rival_height
    out[10] = next_score >> 1
    out[11] = next_height
    out[12] = after - LOG_SECOND
    out[13] = after - median
    out[14] = distance_from(after, median)
    out[15] = span - median
    out[16] = distance_from(span, median)
    out[17] = log2(core.rr.scatter + 4) - 5 * ONE
    out[18] = detector.usual_score >> 1
    out[19] = mismatch(UNIT - core.bank.mismatch)
    out[20] = clarity >> 8
    out[21] = log2(min(detector.beats_seen, 15) + 1)
    out[22] = time_unsure(core)
    out[23] = log_interval(waited) - LOG_SECOND
