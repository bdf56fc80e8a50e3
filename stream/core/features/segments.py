"""A beat's P, QRS and T waves, compared with what is usual for the patient.

A wave is the trace at 60 Hz from 300 ms before the beat to 350 ms after, scaled by the size of the
dominant template. Segments are compared with their offset and tilt removed.
"""

from typing import NewType

import numpy as np

from stream.core.arithmetic.fixed import ONE, approach, clamp, cosine, elapsed, exp2, log2, sqrt
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Array, Core, Record, struct
from stream.core.conditioning.filters import TRACE_MASK
from stream.core.detection.templates import mismatch

WAVE_STEP = 6
WAVE_POINTS = 40
WAVE_BEFORE = 18
WAVE_LIMIT = 4096
WAVE_SIZE = 10 * ONE
"""Q8 log2 of the length that the dominant's slopes would have in wave units."""
LEAST_ENERGY = 64
_COUNTS = np.maximum(np.arange(17), 4)
MEAN_SHARES = ((1 << 32) // _COUNTS).astype(np.int32)
TILT_SHARES = ((3 << 32) // (_COUNTS * (_COUNTS**2 - 1))).astype(np.int32)
"""Q32, by the number of points: what turns their sum into a mean, and their moment into a tilt."""

COMPARISON = struct(
    ("mismatch", "i2"),  # Q8 log2 of 1 - correlation
    ("residual", "i2"),  # Q8 log2 of the length of the difference
    ("size", "i2"),  # Q8 log2 of the segment's length
    ("usual_size", "i2"),  # and of the reference's
)
Comparison = NewType("Comparison", Record)


@kernel
def sample_wave(
    core: Core, index: int, at: int, size: int, first: int, last: int, wave: Array
) -> None:
    """Read points `first` to `last` of a lead's wave, relative to the level just before the QRS.

    They saturate at WAVE_LIMIT. The present sample stands in for any that is still to come.
    """
    trace, reach = core.leads[index].trace, elapsed(core.now, at)
    gain = exp2(clamp(WAVE_SIZE - size, -6 * ONE, 5 * ONE) + 9 * ONE)  # Q9
    level = trace[(at - 5 * WAVE_STEP) & TRACE_MASK]
    for k in range(first, last + 1):
        height = trace[(at + min(WAVE_STEP * (k - WAVE_BEFORE), reach)) & TRACE_MASK] - level
        wave[np.uint64(k)] = clamp((height * gain) >> 9, -WAVE_LIMIT, WAVE_LIMIT - 1)


@inline_kernel
def blend_wave(usual: Array, wave: Array, first: int, last: int, shift: int) -> None:
    for k in range(first, last + 1):
        usual[np.uint64(k)] = approach(usual[np.uint64(k)], wave[np.uint64(k)], shift)


@kernel
def compare(wave: Array, usual: Array, first: int, last: int, out: Comparison) -> None:
    """Compare points `first` to `last`, from 4 to 16 of them, so that the sums fit int32."""
    count = last - first + 1
    sum_a, sum_b, moment_a, moment_b, energy_a, energy_b, product = 0, 0, 0, 0, 0, 0, 0
    for k in range(first, last + 1):
        a, b = wave[np.uint64(k)], usual[np.uint64(k)]
        sum_a += a
        sum_b += b
        moment_a += sum_a
        moment_b += sum_b
        energy_a += a * a
        energy_b += b * b
        product += a * b
    moment_a, moment_b = 2 * moment_a - (count + 1) * sum_a, 2 * moment_b - (count + 1) * sum_b
    # The line through each segment, as a Q12 mean and a Q16 tilt; the products are 64 bits wide.
    mean_share, tilt_share = MEAN_SHARES[count], TILT_SHARES[count]
    mean_a, mean_b = (sum_a * mean_share) >> 20, (sum_b * mean_share) >> 20
    tilt_a, tilt_b = (moment_a * tilt_share) >> 16, (moment_b * tilt_share) >> 16
    energy_a += LEAST_ENERGY - ((16 * mean_a * sum_a + tilt_a * moment_a) >> 16)
    energy_b += LEAST_ENERGY - ((16 * mean_b * sum_b + tilt_b * moment_b) >> 16)
    product -= (16 * mean_a * sum_b + tilt_a * moment_b) >> 16
    out.mismatch = mismatch(cosine(product, sqrt(energy_a), sqrt(energy_b)))
    out.residual = log2(energy_a + energy_b - 2 * product) >> 1
    out.size = log2(energy_a) >> 1
    out.usual_size = log2(energy_b) >> 1
