"""A lead's recent past as two of the papers clean it: low-passed, and less its median baseline."""

from stream.core.arithmetic.fixed import clamp
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Core, struct

from .filters import LOW_PASS, LOW_PASS_DELAY, LOW_PASS_GAIN, low_pass
from .medians import MEDIANS, MEDIANS_DELAY, remove_baseline

LEVELLED_DELAY = LOW_PASS_DELAY + MEDIANS_DELAY
HISTORY = 512
UNIT_GAIN = round((1 << 15) / LOW_PASS_GAIN)  # Q15; 0.03% short of undoing the low-pass's gain

LEVELLED = struct(
    ("smoother", LOW_PASS),
    ("medians", MEDIANS),
    ("history", "i2", HISTORY),  # counts, indexed by the input's clock
)


@kernel
def level_leads(core: Core, leads: Array) -> None:
    """Take the frame that the engine has just taken."""
    for index in range(core.lead_count):
        lead = leads[index]
        smooth = low_pass(lead.smoother, core.now, core.leads[index].held)
        smooth = clamp((smooth * UNIT_GAIN + (1 << 14)) >> 15, -32768, 32767)  # int32 throughout
        level = remove_baseline(lead.medians, smooth)
        lead.history[(core.now - LEVELLED_DELAY) & (HISTORY - 1)] = level


@kernel
def copy_window(history: Array, start: int, count: int, out: Array) -> None:
    """Copy `count` samples from the time `start` on, out of a ring a power of two long."""
    for k in range(count):
        out[k] = history[(start + k) & (len(history) - 1)]
