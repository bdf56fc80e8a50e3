"""What the published methods take from the engine: RR intervals, and a beat's likeness to the
patient's dominant beat. The second is in none of the papers."""

from .fixed import ONE, clamp, log2
from .jit import Array, Struct, kernel
from .rr import LONGEST, RECENT
from .templates import UNIT, mismatch

RELATIVE_FEATURES = (
    "mismatch",
    "unusual_mismatch",
    "width_change",
    "size_change",
    "template_timing",
    "prematurity",
)
RELATIVE_COUNT = len(RELATIVE_FEATURES)


@kernel
def known_interval(interval: int, usual: int) -> int:
    """An RR interval, at most LONGEST; `usual` stands in for an unknown one."""
    return min(interval, LONGEST) if interval else usual


@kernel
def log_ratio(interval: int, usual: int) -> int:
    """Q10 log2 of an RR interval over the usual one, within +-2."""
    return 4 * clamp(log2(known_interval(interval, usual)) - log2(usual), -2 * ONE, 2 * ONE)


@kernel
def local_ratio(rr: Struct, usual: int) -> int:
    """As `log_ratio`, for the geometric mean of the latest intervals."""
    total = 0
    for k in range(RECENT):
        total += rr.recent[k]
    return 4 * clamp(total // RECENT - log2(usual), -2 * ONE, 2 * ONE)


@kernel
def describe_relative(core: Struct, beat: Struct, out: Array) -> None:
    """Write RELATIVE_FEATURES, in Q8, to the start of `out`."""
    found = beat.found
    own, dominant = core.bank.templates[found.slot], core.bank.templates[found.dominant.slot]
    size_change = 0
    for index in range(core.lead_count):
        change = min(abs(found.dominant.size[index] - dominant.size[index]), 2 * ONE)
        size_change += core.qualities[index].weight * change
    # The first beat founds the dominant template, and had nothing to be compared with.
    is_first = found.slot == found.dominant.slot and not found.dominant.overall
    out[0] = mismatch(UNIT if is_first else found.dominant.overall)
    out[1] = max(out[0] - mismatch(UNIT - core.bank.mismatch), 0)
    out[2] = 4 * clamp(found.width - dominant.width, -ONE, ONE)
    out[3] = size_change >> 7
    out[4] = 4 * own.timing
    out[5] = 4 * clamp(log2(beat.previous_rr) - beat.sinus, -ONE, 0) if beat.previous_rr else 0
