"""The last intervals of an unbroken chain of beats, and their mean rate."""

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core
from stream.core.detection.rr_tracker import MINUTE

RATE_INTERVALS = 8
FEWEST_RATE_INTERVALS = 2


@kernel
def time_back(core: Core, count: int) -> int:
    """Samples from the beat `count` before the last, to the last."""
    total = 0
    for k in range(count):
        total += core.rhythm.intervals[k]
    return total


@kernel
def chain_beat(core: Core, interval: int) -> None:
    """Add a beat to the chain, `interval` samples (0 to 3 s) after the last."""
    rhythm = core.rhythm
    for k in range(RATE_INTERVALS - 1, 0, -1):
        rhythm.intervals[k] = rhythm.intervals[k - 1]
    rhythm.intervals[0] = interval
    count = min(rhythm.chained, RATE_INTERVALS)
    rhythm.chained = count + 1
    if count >= FEWEST_RATE_INTERVALS:
        total = max(time_back(core, count), 1)
        rhythm.heart_rate = min((16 * MINUTE * count + (total >> 1)) // total, 32767)
