"""Where a beat is marked: on its main deflection, and never on a pacemaker's spike."""

from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core
from stream.core.conditioning.filters import TRACE_DELAY, TRACE_MASK, Conditioner
from stream.core.conditioning.quality import TICK

from .queues import Candidate
from .templates import POINTS, POINTS_BEFORE

MARK_REACH = 5
SPIKE_REACH = 8
"""Samples; the smoother spreads a spike no further."""
SPIKE_JERKS = 15
"""A deflection lower than this many times its jerk is too abrupt for a heart."""
CAPTURE_FROM, CAPTURE_TO = ms(35), ms(110)
"""After a spike, the peak of the complex that it paces."""


@kernel
def greatest_jerk(lead: Conditioner, at: int) -> int:
    """The trace's largest third difference nearby, which undoes the smoother's blur."""
    trace, greatest = lead.trace, 0
    value, slope, bend = trace[(at - SPIKE_REACH - 1) & TRACE_MASK] + 0, 0, 0
    for k in range(2 * SPIKE_REACH + 1):
        new_slope = trace[(at - SPIKE_REACH + k) & TRACE_MASK] - value
        if k >= 2:
            greatest = max(greatest, abs(new_slope - slope - bend))
        value, slope, bend = value + new_slope, new_slope, new_slope - slope
    return greatest


@kernel
def past_spike(lead: Conditioner, at: int) -> int:
    """The peak at `at`; or, if that is a spike with a wave behind it, the peak of that wave."""
    trace = lead.trace
    level = trace[(at - SPIKE_REACH) & TRACE_MASK]
    height = abs(trace[at & TRACE_MASK] - level)
    bend = 2 * trace[at & TRACE_MASK] - trace[(at - 2) & TRACE_MASK] - trace[(at + 2) & TRACE_MASK]
    if 4 * abs(bend) < height:
        return at
    jerk = greatest_jerk(lead, at)
    if not 4 * jerk < height < SPIKE_JERKS * jerk:
        return at
    earlier = at - 2 * SPIKE_REACH - 2
    climb = abs(level - trace[earlier & TRACE_MASK])
    if 3 * climb > height or 3 * greatest_jerk(lead, earlier) > jerk:
        return at  # a notch on a complex, or noise
    best, tallest = at, height >> 2
    for offset in range(CAPTURE_FROM, CAPTURE_TO):
        wave = abs(trace[(at + offset) & TRACE_MASK] - level)
        if wave > tallest:
            best, tallest = at + offset, wave
    return best


@kernel
def find_mark(core: Core, found: Candidate) -> int:
    """The R peak on the input's clock: the main deflection, up or down, of the first usable lead.

    The template picks the deflection, so marks do not alternate between an R and an S of like size.
    """
    index = 0
    if core.lead_count == 2 and core.qualities[0].weight < ONE // 8:
        index = 1
    shape = core.bank.templates[found.slot].shape[index]
    tilt = 0
    for k in range(POINTS):
        tilt += shape[k]
    height, top, bottom, top_at, bottom_at = 0, 0, 0, POINTS_BEFORE, POINTS_BEFORE
    for k in range(POINTS):
        height += 2 * POINTS * shape[k] - tilt
        if 2 <= k < POINTS - 4:
            if height > top:
                top, top_at = height, k
            if height < bottom:
                bottom, bottom_at = height, k
    upright = 2 * top > -bottom if top_at < bottom_at else top > -2 * bottom
    sign = 1 if upright else -1
    centre = found.at + TICK * ((top_at if upright else bottom_at) - POINTS_BEFORE) + 2
    trace = core.leads[index].trace
    best = centre
    for time in range(centre - MARK_REACH, centre + MARK_REACH + 1):
        if sign * trace[time & TRACE_MASK] > sign * trace[best & TRACE_MASK]:
            best = time
    return past_spike(core.leads[index], best) - TRACE_DELAY
