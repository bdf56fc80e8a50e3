"""Per-sample filters: the papers' low-pass, and the conditioner that feeds the detector."""

from typing import NewType

import numpy as np

from stream.core.arithmetic.fixed import COUNTS_PER_MV, clamp, ms
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import FLAG, Array, Record, between, struct

MISSING = -32768
"""The input value that stands for a lost sample."""
LOW_PASS_GAIN = 36
LOW_PASS_DELAY = 5

TRACE_LENGTH = 512
TRACE_MASK = TRACE_LENGTH - 1
TRACE_DELAY = 5
"""Samples from the input to the trace, rounded down from 5.5."""
TRACE_PER_MV = COUNTS_PER_MV * 4 * 42 // 32
DRIFT_LIMIT = 6000 << 8
"""30 mV in Q8 counts. Clamping the state, not the output, shortens the recovery from a step."""
BRIDGED = 4
"""Samples. So long a gap repeats the input. In a longer one the trace stands still, and resumes
without a step."""
SETTLING = 14
"""Samples for the smoother to fill. Until then mains hum would leak through as a false wave."""
RAIL_TIME = ms(250)
RAIL_LEVEL = (3 * COUNTS_PER_MV) << 8
OFF_RAIL = (RAIL_LEVEL - RAIL_LEVEL // 64) // 4096 * 4096
"""A level within this was within RAIL_LEVEL a sample before. Round, to be quick to compare with."""
LARGEST_STEP = 30 * COUNTS_PER_MV
"""A greater one is the front end's re-centring, or a jump to a rail."""

LOW_PASS = struct(("x", "i2", 16), ("y1", "i4"), ("y2", "i4"))
LowPass = NewType("LowPass", Record)

CONDITIONER = struct(
    ("smoother", LOW_PASS),
    ("steady", "i4"),  # 2 * OFF_RAIL if none of `offset`, `lost`, `pinned` and `settling` is set
    ("drift_free", "i4"),  # Q8 counts
    ("held", between(-32768, 32767, "i4")),  # the last sample that was not missing
    ("offset", "i4"),  # what joined the trace up after a gap; fades away
    ("primed", FLAG),
    ("lost", "i2"),  # samples for which the lead has been missing or railed; saturates
    ("pinned", "i2"),  # samples for which it has stood still, far from its baseline
    ("settling", "i2"),
    ("trace", "i2", TRACE_LENGTH),  # indexed by the clock
)
Conditioner = NewType("Conditioner", Record)


@inline_kernel
def double_boxcar(state: LowPass, now: int, sample: int, first: int, second: int) -> int:
    """Two running sums in series, as one exact recursion. int16 in, int32 out, not rescaled."""
    state.x[now & 15] = sample
    y = 2 * state.y1 - state.y2 + sample - state.x[(now - first) & 15]
    y += state.x[(now - first - second) & 15] - state.x[(now - second) & 15]
    state.y2 = state.y1
    state.y1 = y
    return y


@kernel
def low_pass(state: LowPass, now: int, sample: int) -> int:
    """H(z) = (1 - z^-6)^2 / (1 - z^-1)^2. int16 in; int32 out, LOW_PASS_GAIN times too large.

    The caller rescales: rounding inside the recursion would drift without bound.
    """
    return double_boxcar(state, now, sample, 6, 6)


@inline_kernel
def input_step(lead: Conditioner, sample: int) -> int:
    """The change since the last sample (17 bits), or 0 where that change is not the heart's."""
    if sample == MISSING:
        lead.lost = min(lead.lost + 1, 32767)
        return 0
    step = sample - lead.held
    if (lead.pinned > 0 or abs(lead.drift_free) > RAIL_LEVEL) and step == 0:
        lead.pinned = min(lead.pinned + 1, 32767)
        lead.lost = lead.pinned if lead.pinned >= RAIL_TIME else 0
        return 0
    if lead.lost > BRIDGED or not lead.primed:
        step, lead.settling = 0, SETTLING
    lead.held = sample
    lead.primed = 1
    lead.lost = 0
    lead.pinned = abs(step) > LARGEST_STEP
    return 0 if lead.pinned else step


@inline_kernel
def high_pass(level: int, step: int) -> int:
    return level - (level >> 7) + step * 256


@inline_kernel
def smoothed(lead: Conditioner, now: int, level: int) -> int:
    lead.drift_free = level
    return double_boxcar(lead.smoother, now, level >> 6, 6, 7) >> 5


@kernel
def condition_any(lead: Conditioner, now: int, sample: int) -> None:
    level = high_pass(lead.drift_free, input_step(lead, sample))
    smooth = smoothed(lead, now, clamp(level, -DRIFT_LIMIT, DRIFT_LIMIT))
    if lead.lost > BRIDGED or lead.settling:
        still = lead.trace[(now - 1) & TRACE_MASK]
        if lead.settling:
            lead.settling -= 1
            lead.offset = still - smooth
        smooth = still
    elif lead.offset:
        smooth = clamp(smooth + lead.offset, -32767, 32767)
        lead.offset -= (lead.offset >> 7) + (lead.offset > 0)
    lead.trace[now & TRACE_MASK] = smooth
    lead.steady = 0 if lead.offset | lead.lost | lead.pinned | lead.settling else 2 * OFF_RAIL


@inline_kernel
def condition(lead: Conditioner, now: int, sample: int) -> None:
    """Append one int16 sample to the trace: 0.45 Hz high-pass, then sums of 6 and 7 samples.

    Those sums are H(z) with one of its 60 Hz zeros moved to 51 Hz, so that either mains
    frequency is 44 dB down. The trace has TRACE_PER_MV units a millivolt, in int16.
    """
    level = high_pass(lead.drift_free, sample - lead.held)
    if sample != MISSING and 0 <= level + OFF_RAIL < lead.steady:
        lead.held = sample
        lead.trace[now & TRACE_MASK] = smoothed(lead, now, level)
    else:
        condition_any(lead, now, sample)


@inline_kernel
def condition_tick(lead: Conditioner, now: int, samples: Array, start: int) -> None:
    """The same for the three frames after `now`, with one test for all of them.

    The lead has every other one of `samples`, from `start` on.
    """
    first, second = samples[np.uint64(start)], samples[np.uint64(start + 2)]
    third = samples[np.uint64(start + 4)]
    a = high_pass(lead.drift_free, first - lead.held)
    b = high_pass(a, second - first)
    c = high_pass(b, third - second)
    is_steady = min(a, b, c) >= -OFF_RAIL and max(a, b, c) + OFF_RAIL < lead.steady
    if is_steady and min(first, second, third) != MISSING:
        lead.held = third
        a, b, c = smoothed(lead, now + 1, a), smoothed(lead, now + 2, b), smoothed(lead, now + 3, c)
        lead.trace[(now + 1) & TRACE_MASK] = a
        lead.trace[(now + 2) & TRACE_MASK] = b
        lead.trace[(now + 3) & TRACE_MASK] = c
    else:
        condition_apart(lead, now, first, second, third)


@kernel
def condition_apart(lead: Conditioner, now: int, first: int, second: int, third: int) -> None:
    for k in range(3):
        condition(lead, now + 1 + k, third if k == 2 else second if k else first)
