"""From an ADC's int32 counts at its own rate to the core's int16 frames, in integers.

Frame k stands for the time of sample k * rate / 360 Hz, exactly, so positions never drift.

From a slower rate, a frame is weighed from the four samples around it, two samples late. From a
faster one, each step of the input is spread over three frames by a quadratic B-spline, whose
triple zeros lie on the multiples of 360 Hz: just where a tone would fold onto the ECG. Three more
taps undo its droop, and the frame is 2.5 frames late. Weights are Q14 and sums 32 bits.
"""

import numpy as np

from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.arithmetic.kernels import inline_kernel
from stream.core.arithmetic.structs import Array

from .filters import MISSING
from .offsets import (
    FULL_LEVEL,
    LEVEL_BITS,
    SAMPLE_SPAN,
    WINDOW_LEVEL,
    FrontEnd,
    level_of,
    saturated,
)

SLOWEST_INPUT, FASTEST_INPUT = 100_000, 2_000_000
"""mHz. A device's range, which bounds a call's work and keeps its positions in 32 bits."""
LEAST_GAIN, CORE_GAIN, MOST_GAIN = 4_000, 1000 * COUNTS_PER_MV, 250_000_000
"""Counts a volt."""
NO_COUNT, TOP_COUNT = -(1 << 31), (1 << 31) - 1
"""The ends of int32, which are missing whatever the ADC's limits."""
TAP_BITS = 14
WHOLE_TAP = 1 << TAP_BITS
PLACES = 72
"""Between two samples. Frames fall exactly on them at any multiple of 5 Hz."""
PLACE_SCALE = (PLACES << 24) // SAMPLE_SPAN


def _design_taps() -> Array:
    """For each place, back from the third of four samples: the weights that are exact for a
    straight line and for a tone of 0.16 of the rate, and so within 0.6% for all that is slower."""

    def waves(time: Array) -> Array:
        return np.array([time**0, time, np.cos(time), np.sin(time)])  # a radian a sample

    taps = np.linalg.solve(waves(np.arange(4)), waves(np.linspace(2, 1, PLACES + 1))).T
    whole = np.rint(WHOLE_TAP * taps).astype(np.int16)
    whole[:, 1] += WHOLE_TAP - whole.sum(axis=1, dtype=np.int16)
    return whole


INTERPOLATING_TAPS = _design_taps()


def configure(
    front: FrontEnd, rate: int, gain: int, adc_min: int = NO_COUNT, adc_max: int = TOP_COUNT
) -> None:
    """Set all that follows from a rate in mHz, counts a volt, and the ADC's limits."""
    # So that doubling both a low gain and the counts changes nothing.
    doublings = max((CORE_GAIN - 1) // gain, 0).bit_length()
    scale = (CORE_GAIN << LEVEL_BITS) // (gain << doublings) << doublings
    ready, curve, level = SAMPLE_SPAN, 0, FULL_LEVEL
    if rate < SAMPLE_SPAN:
        ready, level = 2 * SAMPLE_SPAN + 1, WINDOW_LEVEL
    elif rate > SAMPLE_SPAN:
        ready, level = (5 * rate + SAMPLE_SPAN + 1) // 2, WINDOW_LEVEL
        curve = WHOLE_TAP // 8 + WHOLE_TAP * (RATE * RATE // 24) // (rate // 1000) ** 2
    front["rate"], front["ready"], front["curve"] = rate, ready, curve
    front["inverse"] = 0xFFFFFFFF // rate
    front["scale"], front["reach"] = scale, (level << LEVEL_BITS) // scale
    far = level + level // 32 if rate == SAMPLE_SPAN else 3 * level
    front["far"] = (far << LEVEL_BITS) // scale
    front["adc_min"], front["adc_max"] = adc_min, adc_max


@inline_kernel
def _take_levels(front: FrontEnd, first: int, second: int) -> None:
    slower = front.rate < SAMPLE_SPAN
    front.lag += SAMPLE_SPAN
    front.lost = (front.lost << 2) & 255 if slower else front.lost & 252
    time = max(front.lag - front.ready + front.rate - SAMPLE_SPAN, 0)
    late = (time * front.inverse) >> (32 - TAP_BITS)  # within a frame
    rest = WHOLE_TAP - late
    nearest = WHOLE_TAP - ((((rest * rest) >> TAP_BITS) * rest >> TAP_BITS) * 10923 >> 16)
    farthest = (((late * late) >> TAP_BITS) * late >> TAP_BITS) * 10923 >> 16  # a sixth
    for lead in range(front.lead_count):
        channel, level = front.channels[lead], second if lead else first
        history = channel.history
        if level == MISSING:
            level = history[3]
            front.lost |= (1 if channel.primed else 0b01010101) << lead
        if slower:
            history[0], history[1], history[2] = history[1], history[2], history[3]
        else:
            step = level - history[3]
            channel.pending[0] += step * nearest
            channel.pending[1] += step * (WHOLE_TAP + late - nearest - farthest)
            channel.pending[2] += step * farthest
        history[3] = level
    if front.lost:
        front.channels[0].span = 0  # so that C need not look at `lost` within the windows


@inline_kernel
def _interpolate(front: FrontEnd, frame: Array) -> None:
    place = min((front.lag * PLACE_SCALE + (1 << 23) >> 24) - 2 * PLACES, PLACES)
    lost = front.lost >> (4 if place > PLACES // 2 else 2)
    for lead in range(front.lead_count):
        total = 0
        for k in range(4):
            total += front.channels[lead].history[k] * INTERPOLATING_TAPS[place, k]
        level = saturated((total + WHOLE_TAP // 2) >> TAP_BITS)
        frame[lead] = MISSING if lost >> lead & 1 else level


@inline_kernel
def _decimate(front: FrontEnd, frame: Array) -> None:
    for lead in range(front.lead_count):
        x, pending = front.channels[lead].history, front.channels[lead].pending
        smooth = saturated(x[3] - ((pending[0] + WHOLE_TAP // 2) >> TAP_BITS))
        pending[0], pending[1], pending[2] = pending[1], pending[2], 0
        lift = ((2 * x[1] - x[0] - smooth) * front.curve + WHOLE_TAP // 2) >> TAP_BITS
        frame[lead] = MISSING if front.lost >> (4 + lead) & 1 else saturated(x[1] + lift)
        x[0], x[1] = x[1], smooth
    front.lost = (front.lost << 2 | front.lost & 3) & 255


@inline_kernel
def take_counts(front: FrontEnd, first: int, second: int, frames: Array, made: int) -> int:
    """Take a sample a lead. Write the frames now due from `frames[made]` on; return their end."""
    first = level_of(front, front.channels[0], first)
    if front.lead_count == 2:
        second = level_of(front, front.channels[1], second)
    if front.rate == SAMPLE_SPAN:
        frames[made, 0], frames[made, 1] = first, second
        return made + 1
    front.taken += 1
    _take_levels(front, first, second)
    while front.lag >= front.ready:
        if front.rate < SAMPLE_SPAN:
            _interpolate(front, frames[made])
        else:
            _decimate(front, frames[made])
        front.lag -= front.rate
        made += 1
    return made


@inline_kernel
def time_left(front: FrontEnd) -> int:
    """From the next frame to the end of the input."""
    return front.lag - front.padded * SAMPLE_SPAN


@inline_kernel
def samples_back(time: int) -> int:
    """How far before the next sample lies the one nearest to `time` before it: at least 1."""
    return max(time + SAMPLE_SPAN // 2 - 1, SAMPLE_SPAN) // SAMPLE_SPAN
