"""What the published methods take from the engine: RR intervals, and a beat's likeness to the
patient's dominant beat. The second is in none of the papers."""

from stream.core.arithmetic.fixed import ONE, clamp, log2
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Core, Names, QueuedBeat
from stream.core.detection.queues import Candidate
from stream.core.detection.rr_tracker import LONGEST, RECENT, Tracker
from stream.core.detection.templates import BEAT_WEIGHT, mismatch

RELATIVE = Names("mismatch", "width_change", "size_change", "template_timing", "prematurity")
RELATIVE_FEATURES = tuple(RELATIVE)
RELATIVE_COUNT = len(RELATIVE)
TRACKED = Names("mismatch_1", "mismatch_2", "width_change", "size_change")
"""What has a usual value, that of on-time beats."""
RISE, FALL = 16, 32  # of a usual value in one beat; it settles at the lower third
ON_TIME = -25  # Q8 log2: at most 7% early
TEMPLATE_ON_TIME = -15
FAMILIAR = 6 * BEAT_WEIGHT


@kernel
def known_interval(interval: int, usual: int) -> int:
    """An RR interval, at most LONGEST; `usual` stands in for an unknown one."""
    return min(interval, LONGEST) if interval else usual


@kernel
def log_ratio(interval: int, usual: int) -> int:
    """Q10 log2 of an RR interval over the usual one, within +-2."""
    return 4 * clamp(log2(known_interval(interval, usual)) - log2(usual), -2 * ONE, 2 * ONE)


@kernel
def local_ratio(rr: Tracker, usual: int) -> int:
    """As `log_ratio`, for the geometric mean of the latest intervals."""
    total = 0
    for k in range(RECENT):
        total += rr.recent[k]
    return 4 * clamp(total // RECENT - log2(usual), -2 * ONE, 2 * ONE)


@kernel
def is_second_normal(core: Core, found: Candidate) -> bool:
    """Whether the beat matched a template that is common and on time, though not the dominant."""
    own, dominant = core.bank.templates[found.slot], core.bank.templates[found.dominant.slot]
    is_common = own.count >= max(FAMILIAR, dominant.count >> 2)
    return found.nearest.slot == found.slot and is_common and own.timing > TEMPLATE_ON_TIME


@kernel
def less_usual(value: int, usual: Array, which: int, on_time: bool) -> int:
    excess = value - usual[which]
    if on_time:
        usual[which] += clamp(excess, -FALL, RISE)
    return excess


@kernel
def describe_relative(core: Core, usual: Array, beat: QueuedBeat, out: Array) -> None:
    """Write RELATIVE_FEATURES, in Q8, to the start of `out`. `usual` holds TRACKED."""
    found = beat.found
    fit = found.nearest if is_second_normal(core, found) else found.dominant
    normal = core.bank.templates[fit.slot]
    timing = clamp(log2(beat.previous_rr) - beat.sinus, -ONE, 0) if beat.previous_rr else 0
    on_time = timing > ON_TIME
    # The first beat founds the dominant template, and had nothing to be compared with.
    is_first = found.slot == fit.slot and not fit.overall
    unusual, size_change = 0, 0
    for index in range(core.lead_count):
        weight = core.qualities[index].weight
        unlike = 0 if is_first else mismatch(fit.correlation[index]) + 6 * ONE
        unusual += weight * max(less_usual(unlike, usual, TRACKED.mismatch_1 + index, on_time), 0)
        size_change += weight * min(abs(fit.size[index] - normal.size[index]), 2 * ONE)
    out[RELATIVE.mismatch] = unusual >> 8
    out[RELATIVE.width_change] = less_usual(
        4 * clamp(found.width - normal.width, -ONE, ONE), usual, TRACKED.width_change, on_time
    )
    out[RELATIVE.size_change] = less_usual(size_change >> 7, usual, TRACKED.size_change, on_time)
    out[RELATIVE.template_timing], out[RELATIVE.prematurity] = (
        4 * core.bank.templates[found.slot].timing,
        4 * timing,
    )
