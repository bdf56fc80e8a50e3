"""The front end's first half: an ADC's counts to levels, at the core's gain and without offset.

Each lead has a window of counts in which a level takes one multiplication. Only a sample outside
it is looked at: it is missing, or it has drifted and the window follows, or the offset has jumped.
"""

from typing import NewType

from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, clamp, elapsed
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import FLAG, Record, between, struct

from .filters import MISSING

SAMPLE_SPAN = 1000 * RATE
"""Time is counted in units of which an input sample lasts this many, and a frame `rate`."""
LEVEL_BITS = 16
FULL_LEVEL = 32767
"""At the core's own rate the window holds all of int16, so such samples pass unchanged."""
WINDOW_LEVEL = 10 * COUNTS_PER_MV
"""At other rates it is this narrow, so that a jump is caught before a filter rings on it."""
DRIFTED_LEVEL = 60 * COUNTS_PER_MV
"""There, a level beyond this returns to 0, in one step that the conditioner ignores."""
USUAL_LEVEL = 1 << 14
"""The change of rate saturates here. Without one, counts within it take the shortest way."""
JUMP_FRAMES = 5
"""A spike is missing for up to this long. What lasts longer is a new offset."""

CHANNEL = struct(
    ("low", "i4"),  # the window's first count
    ("span", "i4"),  # its counts; 0 while it is shut
    ("bias", "u4"),  # level = (counts * scale + bias) >> LEVEL_BITS, modulo 2**32
    ("centre", "i4"),  # of the window, before the ADC's limits cut it
    ("history", "i2", 4),  # for the change of rate; the last is the latest level
    ("pending", "i4", 3),  # Q14; what the next frames have yet to see of the latest steps
    ("parked", "i4"),  # the latest count that was far from the window
    ("gap", "i4"),  # time for which samples have been missing; saturates
    ("primed", FLAG),
    ("off", FLAG),  # the caller says so
)
Channel = NewType("Channel", Record)

FRONT_END = struct(
    ("rate", "i4"),  # mHz
    ("ready", "i4"),  # the `lag` from which a frame can be made
    ("lag", between(0, 1 << 26, "i4")),  # time from the next frame to the next sample
    ("taken", "u4"),  # samples, when they are not at the core's rate; wraps
    ("scale", "i4"),  # Q16 levels a count
    ("reach", "i4"),  # counts from a window's centre to its ends
    ("far", "i4"),  # counts from its centre beyond which a sample has jumped
    ("inverse", "i4"),  # 2**32 / rate
    ("curve", "i4"),  # Q14; how much high frequencies are lifted, from a faster rate
    ("adc_min", "i4"),
    ("adc_max", "i4"),
    ("lead_count", between(1, 2)),
    ("padded", between(0, 255)),  # samples made up since the input ended
    ("lost", between(0, 255, "i4")),  # a bit a lead for each of the last four, newest lowest
    ("plain_span", between(0, 2 * USUAL_LEVEL, "i4")),  # of counts about 0 that are levels
    ("channels", CHANNEL, 2),
)
FrontEnd = NewType("FrontEnd", Record)


@inline_kernel
def saturated(level: int) -> int:
    return clamp(level, -USUAL_LEVEL, USUAL_LEVEL - 1)


@inline_kernel
def within(counts: int, low: int, span: int) -> bool:
    return (counts - low) & 0xFFFFFFFF < span


@inline_kernel
def scaled(front: FrontEnd, channel: Channel, counts: int) -> int:
    return elapsed(counts * front.scale + channel.bias, 0) >> LEVEL_BITS


@kernel
def _anchor(front: FrontEnd, channel: Channel, counts: int, level: int) -> None:
    channel.bias = ((2 * level + 1) * (1 << (LEVEL_BITS - 1)) - counts * front.scale) & 0xFFFFFFFF


@kernel
def _lose(front: FrontEnd, channel: Channel) -> int:
    channel.gap = min(channel.gap + SAMPLE_SPAN, JUMP_FRAMES * front.rate)
    return MISSING


@kernel
def _follow_drift(front: FrontEnd, channel: Channel, counts: int, broken: bool) -> None:
    """At a rate other than the core's. After a break, the level goes on from where it was."""
    channel.centre = counts
    if broken:
        _anchor(front, channel, counts, channel.history[3])
    level = scaled(front, channel, counts)
    if abs(level) > DRIFTED_LEVEL:
        _anchor(front, channel, counts, 0)
        for k in range(4):
            channel.history[k] = saturated(channel.history[k] - level)


@kernel
def _open_window(front: FrontEnd, channel: Channel, counts: int) -> None:
    away = elapsed(counts, channel.centre)
    below = min(front.reach + away, counts - front.adc_min - 1)
    above = min(front.reach - away, front.adc_max - counts - 1)
    channel.low, channel.span = counts - below, below + above + 1
    channel.gap, channel.primed = 0, 1
    plain = front.rate == SAMPLE_SPAN and front.scale == 1 << LEVEL_BITS
    plain = plain and front.adc_min < -USUAL_LEVEL and front.adc_max >= USUAL_LEVEL
    for lead in range(front.lead_count):
        plain = plain and front.channels[lead].span > 0 and front.channels[lead].centre == 0
    front.plain_span = 2 * USUAL_LEVEL if plain else 0


@kernel
def _level_outside(front: FrontEnd, channel: Channel, counts: int) -> int:
    channel.span, front.plain_span = 0, 0
    if channel.off or counts <= front.adc_min or counts >= front.adc_max:
        return _lose(front, channel)
    away = elapsed(counts, channel.centre)
    far = abs(away) > front.far
    long_gap = channel.gap >= JUMP_FRAMES * front.rate
    if far and channel.primed and (not long_gap or counts == channel.parked):
        channel.parked = counts  # an amplifier that stays on one count is at its rail
        return _lose(front, channel)
    if front.rate == SAMPLE_SPAN:
        if abs(away) > front.reach:
            if channel.primed and not far and 0 < -away * front.scale <= 1 << 31:
                return -FULL_LEVEL  # for the last value of int16, which would mean MISSING
            channel.centre = counts
        _anchor(front, channel, channel.centre, 0)
    else:
        _follow_drift(front, channel, counts, far or long_gap or not channel.primed)
    _open_window(front, channel, counts)
    return scaled(front, channel, counts)


@inline_kernel
def level_of(front: FrontEnd, channel: Channel, counts: int) -> int:
    """int32 counts in; int16 out, at COUNTS_PER_MV, or MISSING."""
    if within(counts, channel.low, channel.span):
        return scaled(front, channel, counts)
    return _level_outside(front, channel, counts)
