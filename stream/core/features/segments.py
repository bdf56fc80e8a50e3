"""A beat's P, QRS and T waves, compared with what is usual for the patient.

A wave is the trace at 60 Hz from 300 ms before the beat to 350 ms after, scaled by the size of the
dominant template. Segments are compared with their offset and tilt removed.
"""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, cosine, exp2, log2, sqrt
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Array, Record, struct
from stream.core.conditioning.filters import TRACE_MASK, Conditioner
from stream.core.detection.templates import mismatch

WAVE_STEP = 6
WAVE_POINTS = 40
WAVE_BEFORE = 18
WAVE_LIMIT = 4096
WAVE_SIZE = 10 * ONE
"""Q8 log2 of the length that the dominant's slopes would have in wave units."""
LEAST_ENERGY = 64

COMPARISON = struct(
    ("mismatch", "i2"),  # Q8 log2 of 1 - correlation
    ("residual", "i2"),  # Q8 log2 of the length of the difference
    ("size", "i2"),  # Q8 log2 of the segment's length
    ("usual_size", "i2"),  # and of the reference's
)
Comparison = NewType("Comparison", Record)


@kernel
def sample_wave(lead: Conditioner, at: int, size: int, wave: Array) -> None:
    """Read a wave, relative to the level just before the QRS, saturating at WAVE_LIMIT."""
    gain = exp2(clamp(WAVE_SIZE - size, -6 * ONE, 5 * ONE) + 9 * ONE)  # Q9
    level = lead.trace[(at - 5 * WAVE_STEP) & TRACE_MASK]
    for k in range(WAVE_POINTS):
        height = lead.trace[(at + WAVE_STEP * (k - WAVE_BEFORE)) & TRACE_MASK] - level
        wave[k] = clamp((height * gain) >> 9, -WAVE_LIMIT, WAVE_LIMIT - 1)


@inline_kernel
def blend_wave(usual: Array, wave: Array, shift: int) -> None:
    for k in range(len(usual)):
        usual[k] = approach(usual[k], wave[k], shift)


@kernel
def compare(wave: Array, usual: Array, first: int, last: int, out: Comparison) -> None:
    """Compare points `first` to `last`, at most 16 of them, so that the sums fit int32."""
    count = last - first + 1
    share = (1 << 14) // count
    moment_share = (3 << 20) // (count * (count * count - 1))
    sum_a, sum_b, moment_a, moment_b = 0, 0, 0, 0
    for k in range(count):
        sum_a += wave[first + k]
        sum_b += usual[first + k]
        moment_a += (2 * k - count + 1) * wave[first + k]
        moment_b += (2 * k - count + 1) * usual[first + k]
    mean_a, mean_b = (sum_a * share) >> 14, (sum_b * share) >> 14
    tilt_a, tilt_b = (moment_a * moment_share) >> 12, (moment_b * moment_share) >> 12  # Q8
    energy_a, energy_b, product = LEAST_ENERGY, LEAST_ENERGY, 0
    for k in range(count):
        a = wave[first + k] - mean_a - ((tilt_a * (2 * k - count + 1)) >> 8)
        b = usual[first + k] - mean_b - ((tilt_b * (2 * k - count + 1)) >> 8)
        energy_a += a * a
        energy_b += b * b
        product += a * b
    out.mismatch = mismatch(cosine(product, sqrt(energy_a), sqrt(energy_b)))
    out.residual = log2(energy_a + energy_b - 2 * product) >> 1
    out.size = log2(energy_a) >> 1
    out.usual_size = log2(energy_b) >> 1
