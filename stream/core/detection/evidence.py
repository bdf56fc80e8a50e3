"""What the detector knows of a candidate at each of its two decisions, as Q8 features.

Sizes and times are base-2 logarithms of ratios, so that neither gain nor patient enters.
"""

from stream.core.arithmetic.fixed import ONE, RATE, clamp, cosine, elapsed, log2, ms, sqrt
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Core, Names
from stream.core.conditioning.quality import FAILED, LEAST_NOISE, better_lead

from .marks import greatest_jerk
from .peaks import SCREEN_TICKS, activity_between
from .queues import QUEUE_MASK, Candidate
from .repetition import echo_age, hear_echo
from .rr_tracker import LONGEST
from .templates import BEAT_WEIGHT, POINTS, POINTS_BEFORE, UNIT, mismatch, read_slopes

LEAD_EVIDENCE = Names(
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
SCREEN = Names(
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
    "echo_mismatch",
    "over_echo",
    "off_echo",
    "repetition",
    "net_step",
    "jerk",
    "over_mean",
    "off_own_timing",
)
SETTLE = Names(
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
    "repetition",
    "nearest_trust",
    "nearest_count",
    "off_own_timing",
)
LEAD_EVIDENCE_SIZE = len(LEAD_EVIDENCE)
SCRATCH = 96
"""Where in `core.features` a shape has room, beyond the evidence."""
LOG_SECOND = 2174
"""Q8 log2 of the samples in a second."""
SHORTEST = ms(100)
LEAST_BEND = 8
COARSE = 3
"""The grain of `log_distance` here."""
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
def log_distance(interval: int, expected: int, grain: int) -> int:
    """Q8 log2 of how far a log interval is from the expected one, which stresses near misses.

    Distances below 2**grain (Q8) look alike. The result runs from -3.
    """
    return log2(min(abs(interval - expected), ONE) + (1 << grain)) - (grain + 3) * ONE


@kernel
def time_unsure(core: Core) -> int:
    return log2(clamp(core.watch.unsure, 2 * RATE, 16 * RATE)) - LOG_SECOND


@kernel
def describe_bends(core: Core, found: Candidate, index: int, out: Array) -> None:
    """Features of the signal's curvature, in which a QRS stands clear of T waves and motion."""
    slopes = core.features
    read_slopes(core.leads[index], found.dominant.at, POINTS, slopes, SCRATCH)
    shape = core.bank.templates[found.dominant.slot].shape[index]
    inner, outer, travel = LEAST_BEND, LEAST_BEND, LEAST_BEND
    energy, usual_energy, product = 0, 0, 0
    for k in range(POINTS - 1):
        bend = (slopes[SCRATCH + k + 1] - slopes[SCRATCH + k]) >> 1
        usual = shape[k + 1] - shape[k]
        energy += bend * bend
        usual_energy += usual * usual
        product += bend * usual
        if abs(k - POINTS_BEFORE) <= 5:
            inner += abs(bend)
            travel += abs(slopes[SCRATCH + k])
        else:
            outer += abs(bend)
    length, usual_length = sqrt(energy), sqrt(usual_energy)
    size = log2(length) - log2(usual_length) + 13 * ONE
    out[LEAD_EVIDENCE.sharpness] = 2 * (log2(inner) - log2(travel) + 2 * ONE)
    out[LEAD_EVIDENCE.bend_contrast] = log2(inner) - log2(outer)
    out[LEAD_EVIDENCE.bend_mismatch] = mismatch(cosine(product, length, usual_length))
    out[LEAD_EVIDENCE.bend_size] = ratio(
        size - core.bank.templates[found.dominant.slot].size[index]
    )


@kernel
def describe_lead(core: Core, found: Candidate, index: int, previous: int, out: Array) -> None:
    quality, templates = core.qualities[index], core.bank.templates
    height = found.height[index]
    before = activity_between(core, index, -30, -10) >> 1
    after = (activity_between(core, index, 11, SCREEN_TICKS + 1) * 53) >> 6
    shoulders = activity_between(core, index, -10, -5) + activity_between(core, index, 6, 11)
    out[LEAD_EVIDENCE.over_level] = ratio(height - quality.level)
    out[LEAD_EVIDENCE.over_floor] = ratio(
        height - log2((quality.floor >> 4) + LEAST_NOISE) - 2 * ONE
    )
    out[LEAD_EVIDENCE.over_recent] = ratio(height - quality.recent)
    out[LEAD_EVIDENCE.over_previous] = ratio(height - previous)
    out[LEAD_EVIDENCE.over_before] = ratio(height - log2(before + LEAST_NOISE))
    out[LEAD_EVIDENCE.over_after] = ratio(height - log2(after + LEAST_NOISE))
    out[LEAD_EVIDENCE.over_shoulders] = ratio(height - log2(shoulders + LEAST_NOISE))
    out[LEAD_EVIDENCE.clarity] = quality.clarity
    out[LEAD_EVIDENCE.dominant_mismatch] = mismatch(found.dominant.correlation[index])
    out[LEAD_EVIDENCE.dominant_size] = ratio(
        found.dominant.size[index] - templates[found.dominant.slot].size[index]
    )
    out[LEAD_EVIDENCE.nearest_mismatch] = mismatch(found.nearest.correlation[index])
    out[LEAD_EVIDENCE.nearest_size] = ratio(
        found.nearest.size[index] - templates[found.nearest.slot].size[index]
    )
    describe_bends(core, found, index, out)


@kernel
def describe_on_its_own(core: Core, found: Candidate, index: int) -> None:
    """What needs no template: repetition, and the marks of a step or a spike."""
    out, echo, height = core.features, core.echo, found.height[index]
    interval, expected = log_interval(echo_age(core, found)), log_interval(echo.interval)
    out[SCREEN.over_echo] = ratio(height - echo.height)
    out[SCREEN.off_echo] = log_distance(interval, expected, COARSE)
    out[SCREEN.repetition] = mismatch(echo.likeness)
    out[SCREEN.echo_mismatch] = mismatch(hear_echo(core, found, index, SCRATCH))
    rise, travel = 0, 1
    for k in range(POINTS):
        rise += out[SCRATCH + k]
        travel += abs(out[SCRATCH + k])
    out[SCREEN.net_step] = abs(rise) * 4 * ONE // travel
    jerk = greatest_jerk(core.leads[index], found.anchor)
    out[SCREEN.jerk] = ratio(log2(jerk) - height + 7 * ONE)
    out[SCREEN.over_mean] = ratio(height - log2((core.qualities[index].mean >> 4) + LEAST_NOISE))


@kernel
def off_own_timing(core: Core, found: Candidate, interval: int) -> int:
    """From the interval at which beats of its shape usually come."""
    expected = core.rr.sinus + core.bank.templates[found.nearest.slot].timing
    return log_distance(interval, expected, COARSE)


@kernel
def describe_for_screening(core: Core, found: Candidate) -> None:
    """Fill `core.features` with SCREEN. One lead stands in for a failed second."""
    detector, out, templates = core.detector, core.features, core.bank.templates
    previous_at, previous_score = detector.last_at, detector.last_score
    previous_height = detector.last_height
    for k in range(detector.waiting):
        earlier = detector.queue[(detector.first + k) & QUEUE_MASK]
        if earlier.score > 0:
            previous_at, previous_score = earlier.anchor, earlier.score
            previous_height = earlier.height
    last = core.lead_count - 1
    better = better_lead(core)
    other = better if core.qualities[last - better].clarity == FAILED else last - better
    describe_lead(core, found, better, previous_height[better], out)
    if other == better:
        for k in range(LEAD_EVIDENCE_SIZE):
            out[LEAD_EVIDENCE_SIZE + k] = out[k]
    else:
        describe_lead(core, found, other, previous_height[other], out[LEAD_EVIDENCE_SIZE:])

    interval = log_interval(elapsed(found.anchor, previous_at))
    out[SCREEN.other_weight] = core.qualities[other].weight * 4 * (other != better)
    out[SCREEN.faintness] = min(found.height[better] - 10 * ONE, 0)
    out[SCREEN.shift] = log2(abs(elapsed(found.dominant.at, found.anchor)) + 1)
    out[SCREEN.dominant_count] = log2(templates[found.dominant.slot].count + BEAT_WEIGHT) - 10 * ONE
    out[SCREEN.nearest_count] = log2(templates[found.nearest.slot].count + BEAT_WEIGHT) - 10 * ONE
    out[SCREEN.nearest_trust] = templates[found.nearest.slot].trust >> 1
    out[SCREEN.usual_mismatch] = mismatch(UNIT - core.bank.mismatch)
    out[SCREEN.usual_score] = detector.usual_score >> 1
    out[SCREEN.previous_score] = previous_score >> 1
    out[SCREEN.interval] = interval - LOG_SECOND
    out[SCREEN.interval_over_median] = interval - core.rr.median
    out[SCREEN.off_median] = log_distance(interval, core.rr.median, COARSE)
    out[SCREEN.off_sinus] = log_distance(interval, core.rr.sinus, COARSE)
    out[SCREEN.rr_scatter] = log2(core.rr.scatter + 4) - 5 * ONE
    out[SCREEN.experience] = log2(min(detector.beats_seen, 15) + 1)
    out[SCREEN.time_unsure] = time_unsure(core)
    out[SCREEN.off_own_timing] = off_own_timing(core, found, interval)
    describe_on_its_own(core, found, better)


@kernel
def height_over(core: Core, one: Candidate, other: Candidate) -> int:
    total = 0
    for index in range(core.lead_count):
        total += core.qualities[index].weight * (one.height[index] - other.height[index])
    return ratio(total >> 8)


@kernel
def describe_for_settling(core: Core, found: Candidate) -> None:
    """Fill `core.features` with SETTLE: the oldest candidate among those that followed."""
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
    out[SETTLE.score] = found.score
    out[SETTLE.over_recent] = ratio(over_recent >> 8)
    out[SETTLE.dominant_mismatch] = mismatch(found.dominant.overall)
    out[SETTLE.nearest_mismatch] = mismatch(found.nearest.overall)
    out[SETTLE.previous_score] = detector.last_score >> 1
    out[SETTLE.interval] = interval - LOG_SECOND
    out[SETTLE.interval_over_median] = interval - median
    out[SETTLE.off_median] = log_distance(interval, median, COARSE)
    out[SETTLE.rival_score] = rival_score >> 1
    out[SETTLE.rival_height] = rival_height
    out[SETTLE.next_score] = next_score >> 1
    out[SETTLE.next_height] = next_height
    out[SETTLE.next_interval] = after - LOG_SECOND
    out[SETTLE.next_over_median] = after - median
    out[SETTLE.next_off_median] = log_distance(after, median, COARSE)
    out[SETTLE.span_over_median] = span - median
    out[SETTLE.span_off_median] = log_distance(span, median, COARSE)
    out[SETTLE.rr_scatter] = log2(core.rr.scatter + 4) - 5 * ONE
    out[SETTLE.usual_score] = detector.usual_score >> 1
    out[SETTLE.usual_mismatch] = mismatch(UNIT - core.bank.mismatch)
    out[SETTLE.clarity] = clarity >> 8
    out[SETTLE.experience] = log2(min(detector.beats_seen, 15) + 1)
    out[SETTLE.time_unsure] = time_unsure(core)
    out[SETTLE.waited] = log_interval(waited) - LOG_SECOND
    nearest = core.bank.templates[found.nearest.slot]
    out[SETTLE.repetition] = mismatch(core.echo.likeness)
    out[SETTLE.nearest_trust] = nearest.trust >> 1
    out[SETTLE.nearest_count] = log2(nearest.count + BEAT_WEIGHT) - 10 * ONE
    out[SETTLE.off_own_timing] = off_own_timing(core, found, interval)
