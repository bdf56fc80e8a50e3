"""Where a beat is marked: on its main deflection, and never on a pacemaker's spike."""

from stream.core.arithmetic.fixed import ONE, clamp, elapsed, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Core
from stream.core.conditioning.filters import TRACE_DELAY, TRACE_MASK, Conditioner
from stream.core.conditioning.quality import TICK

from .queues import Candidate
from .templates import POINTS, POINTS_BEFORE, UNIT

MARK_REACH, MARK_DRIFT = 5, 2
"""Samples around a template's deflection in which a beat's peak is sought: at first, and later."""
FURTHEST_PEAK, NO_PEAK = 60, 64
SAME_MARK = UNIT * 3 // 4
FAINT = ONE // 8
"""The weight below which a lead's peaks are not sought."""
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
    return at if best == at + CAPTURE_FROM else best  # the tail of an S wave is no peak


@kernel
def main_deflection(shape: Array, peak: int) -> int:
    """Samples from where a shape lines up to its main deflection: doubled, and 1 more if upright.

    Any earlier `peak` stays until another is four times as tall, or the marks of one shape would
    hop between an R and an S of like size.
    """
    tilt = 0
    for k in range(POINTS):
        tilt += shape[k]
    height, held, top, bottom, top_at, bottom_at = 0, 0, 0, 0, 0, 0
    for k in range(POINTS):
        height += 2 * POINTS * shape[k] - tilt
        offset = TICK * (k - POINTS_BEFORE) + 2
        if abs(offset - peak) <= 1:
            held = height
        if 2 <= k < POINTS - 4:
            if height > top:
                top, top_at = height, offset
            if height < bottom:
                bottom, bottom_at = height, offset
    if 4 * abs(held) > max(top, -bottom):
        return 2 * peak + (held > 0)
    upright = 2 * top > -bottom if top_at < bottom_at else top > -2 * bottom
    return 2 * top_at + 1 if upright else 2 * bottom_at


@kernel
def find_mark(core: Core, found: Candidate) -> int:
    """The R peak on the input's clock: the main deflection, up or down, of the first usable lead.

    A beat like the dominant is marked as that is, whichever template it has fallen into. Only
    the dominant holds on to its peak: an ectopic shape's first beat is a poor guide to the rest.
    """
    own = template = core.bank.templates[found.slot]
    at, dominant = found.at, core.bank.templates[found.dominant.slot]
    is_usual = found.slot == found.dominant.slot
    if found.dominant.overall >= SAME_MARK and dominant.marked_lead:
        template, at, is_usual = dominant, found.dominant.at, True
    known = template.marked_lead > 0
    if not known:
        template.marked_lead, template.peak = 1 + (core.qualities[0].weight < FAINT), NO_PEAK
    index = (template.marked_lead - 1) & (core.lead_count - 1)
    if not known or core.qualities[index].weight >= FAINT:
        deflection = main_deflection(template.shape[index], template.peak if is_usual else NO_PEAK)
        sign, is_new = 2 * (deflection & 1) - 1, deflection >> 1 != template.peak
        trace, reach = core.leads[index].trace, MARK_REACH if is_new else MARK_DRIFT
        best = centre = at + (deflection >> 1)
        for time in range(centre - reach, centre + reach + 1):
            if sign * trace[time & TRACE_MASK] > sign * trace[best & TRACE_MASK]:
                best = time
        best = past_spike(core.leads[index], best) if is_new else best
        template.peak = clamp(best - at, -FURTHEST_PEAK, FURTHEST_PEAK)
    mark = at + template.peak
    own.peak = clamp(elapsed(mark, found.at), -FURTHEST_PEAK, FURTHEST_PEAK)
    own.marked_lead = template.marked_lead
    return mark - TRACE_DELAY
