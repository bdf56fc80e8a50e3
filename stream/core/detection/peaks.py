"""Peaks of the fused envelope: the places where the detector looks for a beat."""

from stream.core.arithmetic.fixed import ONE, elapsed, exp2, log2
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import FLAG, Core, struct
from stream.core.conditioning.filters import TRACE_DELAY, TRACE_MASK
from stream.core.conditioning.quality import (
    ACTIVITY_DELAY,
    ACTIVITY_MASK,
    ENVELOPE_DELAY_TICKS,
    FUSED_LEVEL,
    TICK,
    weighted,
)

from .queues import Candidate
from .templates import POINTS, POINTS_BEFORE

HOLD_TICKS = 12
"""A peak stands once nothing higher has followed for this long."""
SCREEN_TICKS = 22
"""The age of its activity when it is screened: about 220 ms after the R peak."""
CENTROID_TICKS = 10
LEAST_HEIGHT = 150
"""In envelope units: a QRS of about 0.025 mV."""
SHADOW_TICKS = 48
"""For this long after a peak, one under a quarter of its height is taken for its T wave."""
DEEPEST_SHADOW = (1 << (FUSED_LEVEL // ONE)) * 2 // 5
"""So that an artefact does not hide the beat after it."""
MARK_REACH = 5

PEAK_PICKER = struct(
    ("last", "i4"),  # the fused envelope a tick ago
    ("height", "i4"),  # of the peak being held; 0 for none
    ("shadow", "i4"),  # the least height of a peak soon after the last
    ("centre_at", "i4"),  # the tick of the ready peak's activity
    ("shadow_ticks", "i2"),
    ("age", "i2"),  # of the held peak, in ticks
    ("ready", FLAG),  # a peak stands, and has not yet been screened
)


@kernel
def stands_out(core: Core, height: int) -> bool:
    """The adaptive threshold: a share of the beats' level, and a multiple of the noise floor."""
    floor, recent, least = 0, 0, 0
    for index in range(core.lead_count):
        quality = core.qualities[index]
        floor += weighted(quality, quality.floor >> 4)
        recent += weighted(quality, exp2(quality.recent))
        least += weighted(quality, LEAST_HEIGHT)
    over_floor = floor + (floor >> (0 if core.watch.unusable else 2))
    return height > max(min(recent, 1 << (FUSED_LEVEL // ONE)) // 6, over_floor, least)


@inline_kernel
def pick_peak(core: Core, fused: int) -> None:
    """Take one tick of the fused envelope; set `ready` once a peak stands."""
    picker = core.picker
    picker.shadow_ticks = max(picker.shadow_ticks - 1, 0)
    if fused > picker.last and fused > picker.height:
        picker.height = fused
        picker.age = 0
    elif picker.height:
        picker.age += 1
        if picker.age == HOLD_TICKS:
            shadowed = picker.shadow_ticks > 0 and picker.height < picker.shadow
            if not shadowed and stands_out(core, picker.height):
                picker.ready = 1
                picker.centre_at = core.tick - HOLD_TICKS - ENVELOPE_DELAY_TICKS
                picker.shadow = min(picker.height >> 2, DEEPEST_SHADOW)
                picker.shadow_ticks = SHADOW_TICKS
            picker.height = 0
    picker.last = fused


@kernel
def activity_between(core: Core, index: int, first: int, last: int) -> int:
    """A lead's summed activity over ticks counted from the ready peak, `last` not included."""
    total = 0
    for k in range(first, last):
        total += core.qualities[index].activity[(core.picker.centre_at + k) & ACTIVITY_MASK]
    return total


@kernel
def find_anchor(core: Core) -> int:
    """The centroid of the ready peak's squared activity, on the trace's clock.

    Unlike an extreme, it does not jump between the lobes of a biphasic complex.
    """
    top = 1
    for k in range(2 * CENTROID_TICKS + 1):
        fused = 0
        for index in range(core.lead_count):
            place = (core.picker.centre_at - CENTROID_TICKS + k) & ACTIVITY_MASK
            fused += weighted(core.qualities[index], core.qualities[index].activity[place])
        core.features[k] = min(fused, 32767)
        top = max(top, core.features[k])
    shift = max((log2(top) >> 8) - 8, 0)
    mass, moment = 1, 0
    for k in range(2 * CENTROID_TICKS + 1):
        power = (core.features[k] >> shift) * (core.features[k] >> shift)
        mass += power
        moment += power * TICK * k
    ticks_back = elapsed(core.tick, core.picker.centre_at) + CENTROID_TICKS
    start = core.now - core.phase - TICK * ticks_back - ACTIVITY_DELAY
    return start + (moment + (mass >> 1)) // mass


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
    return best - TRACE_DELAY
