"""Peaks of the fused envelope: the places where the detector looks for a beat."""

from stream.core.arithmetic.fixed import ONE, clamp, elapsed, exp2, ms, top_bit
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import FLAG, Core, struct
from stream.core.conditioning.quality import (
    ACTIVITY_DELAY,
    ACTIVITY_MASK,
    ENVELOPE_DELAY_TICKS,
    FUSED_LEVEL,
    TICK,
    weighted,
)

HOLD_TICKS = 12
"""A peak stands once nothing higher has followed for this long."""
SCREEN_TICKS = 22
"""The age of its activity when it is screened: about 220 ms after the R peak."""
CENTROID_TICKS, MOST_WIDENING = 10, 6
CENTROID_REACH = CENTROID_TICKS + MOST_WIDENING
LEAST_HEIGHT = 150
"""In envelope units: a QRS of about 0.025 mV."""
SHADOW_TICKS = 48
"""For this long after a peak, one under a quarter of its height is taken for its T wave."""
DEEPEST_SHADOW = (1 << (FUSED_LEVEL // ONE)) * 2 // 5
"""So that an artefact does not hide the beat after it."""
SEARCH_TIME = ms(1500)
"""After this long without a beat, far lower peaks are looked at: the gain may have fallen."""

PEAK_PICKER = struct(
    ("last", "i4"),  # the fused envelope a tick ago
    ("height", "i4"),  # of the peak being held; 0 for none
    ("shadow", "i4"),  # the least height of a peak soon after the last
    ("centre_at", "i4"),  # the tick of the ready peak's activity
    ("age", "i4"),  # of the held peak, in ticks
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
    usual = 1 << (FUSED_LEVEL // ONE)
    # In a fast, wide rhythm the beats are the floor.
    over_floor = clamp(usual // 2, floor, floor + (floor >> 2))
    share = min(recent, usual) // 6
    if elapsed(core.now, core.detector.last_at) > SEARCH_TIME:
        share >>= 4
    return height > max(share, over_floor, least)


@kernel
def judge_peak(core: Core) -> None:
    picker, centre_at = core.picker, core.tick - HOLD_TICKS - ENVELOPE_DELAY_TICKS
    is_soon = 0 <= elapsed(centre_at, picker.centre_at) < SHADOW_TICKS
    if not (is_soon and picker.height < picker.shadow) and stands_out(core, picker.height):
        picker.ready, picker.centre_at, core.rest = 1, centre_at, 0
        picker.shadow = min(picker.height >> 2, DEEPEST_SHADOW)
    picker.height = 0


@inline_kernel
def pick_peak(core: Core, fused: int) -> None:
    """Take one tick of the fused envelope; set `ready` once a peak stands."""
    picker = core.picker
    if fused > picker.last and fused > picker.height:
        picker.height, picker.age = fused, 0
    elif picker.height:
        picker.age += 1
        if picker.age == HOLD_TICKS:
            judge_peak(core)
    picker.last = fused


@kernel
def activity_between(core: Core, index: int, first: int, last: int) -> int:
    """A lead's summed activity over ticks counted from the ready peak, `last` not included."""
    total = 0
    for k in range(first, last):
        total += core.qualities[index].activity[(core.picker.centre_at + k) & ACTIVITY_MASK]
    return total


@kernel
def find_anchor(core: Core, widening: int) -> int:
    """The centroid of the ready peak's squared activity, on the trace's clock.

    Unlike an extreme, it does not jump between the lobes of a biphasic or paced complex. It
    takes in up to `widening` more ticks either side, while the activity stays above an eighth.
    """
    first, last = core.qualities[0], core.qualities[core.lead_count - 1]
    top, last_gain, activity = 1, last.gain * (core.lead_count - 1), core.features
    for k in range(2 * CENTROID_REACH + 1):
        place = (core.picker.centre_at - CENTROID_REACH + k) & ACTIVITY_MASK
        fused = first.activity[place] * first.gain + last.activity[place] * last_gain
        activity[k] = min((fused & 0xFFFFFFFF) >> 10, 32767)
        top = max(top, activity[k])
    earliest, latest = CENTROID_REACH - CENTROID_TICKS, CENTROID_REACH + CENTROID_TICKS
    soonest, utmost = earliest - widening, latest + widening
    while earliest > soonest and activity[earliest] > top >> 3:
        earliest -= 1
    while latest < utmost and activity[latest] > top >> 3:
        latest += 1
    shift = max(top_bit(top) - 8, 0)
    mass, moment = 1, 0
    for k in range(earliest, latest + 1):
        power = (activity[k] >> shift) * (activity[k] >> shift)
        mass += power
        moment += power * TICK * k
    ticks_back = elapsed(core.tick, core.picker.centre_at) + CENTROID_REACH
    start = core.now - core.phase - TICK * ticks_back - ACTIVITY_DELAY
    return start + (moment + (mass >> 1)) // mass
