"""How much the last 1.3 s of a lead look like one continuous wave, and how little like beats.

Every measure is Q8, and a ratio or the base-2 logarithm of one, so that gain does not enter.
"""

import numpy as np

from stream.core.arithmetic.fixed import ONE, clamp, dot, log2
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Names
from stream.core.conditioning.filters import TRACE_MASK

WAVE_STRIDE = 8
"""Samples from one point to the next: 45 Hz."""
BLOCK_POINTS = 60
WAVE_SPAN = BLOCK_POINTS * WAVE_STRIDE
WAVE_PAIRS = 48
"""Products in each autocorrelation."""
WAVE_LAGS = np.array([3, 4, 6, 8, 11], np.int16)
"""Half periods of 7.5 to 2 Hz, in points."""
PERIOD_PAIRS = 32
SHORTEST_PERIOD, MIDDLE_PERIOD, LONGEST_PERIOD = 11, 17, 26
"""Points: 245, 159 and 104 a minute."""
POINT_LIMIT = 2048
"""Points saturate here and their differences at twice this, which keeps energies in int32."""
ROUNDING_SUM = 2 * BLOCK_POINTS
"""What rounding alone leaves in a sum of magnitudes."""

STEP_PROFILE = Names("size", "crest", "kurtosis", "flatness", "skew")
WAVES = Names(
    *(f"{order}_{name}" for order in ("slope", "bend") for name in STEP_PROFILE),
    "drift",
    "hiss",
    "trough",
    *(f"lag_{lag}" for lag in WAVE_LAGS),
    "fast_period",
    "slow_period",
)


@kernel
def load_wave(trace: Array, end: int, shift: int, points: Array, waves: Array) -> int:
    """High-pass the trace at 1.5 Hz. Return the log of the points' summed magnitudes.

    `drift` and `hiss` get the logs of what lies below and above their band.
    """
    at = end - WAVE_SPAN
    last = trace[at & TRACE_MASK]
    level, size, drift, hiss = 0, ROUNDING_SUM, ROUNDING_SUM, ROUNDING_SUM // 2
    for k in range(BLOCK_POINTS):
        middle = trace[(at + WAVE_STRIDE // 2) & TRACE_MASK]
        at += WAVE_STRIDE
        sample = trace[at & TRACE_MASK]
        hiss += abs(sample + last - 2 * middle)
        drift += abs(sample)
        level = ((level * 13 + 8) >> 4) + sample - last
        size += abs(level)
        points[k] = clamp(level >> shift, -POINT_LIMIT, POINT_LIMIT - 1)
        last = sample
    waves[WAVES.drift], waves[WAVES.hiss] = log2(drift), log2(hiss)
    return log2(size)


@kernel
def correlate_wave(points: Array, waves: Array) -> None:
    """Twice one plus the autocorrelation at each lag, and the log of the least of them."""
    newest = points[BLOCK_POINTS - WAVE_PAIRS : BLOCK_POINTS]
    energy = dot(newest, 0, newest) + dot(points, 0, points[:WAVE_PAIRS]) + 2 * ONE
    least = 4 * ONE
    for k in range(len(WAVE_LAGS)):
        product = dot(points, BLOCK_POINTS - WAVE_PAIRS - WAVE_LAGS[k], newest)
        likeness = min(max(energy + 2 * product, 0) // (energy >> 9), 4 * ONE)
        waves[WAVES.lag_3 + k] = likeness
        least = min(least, likeness)
    waves[WAVES.trough] = log2(least + ONE // 8) - 8 * ONE


@kernel
def seek_period(points: Array, shortest: int, longest: int) -> int:
    """The log of how little the wave differs from itself one period earlier, at the best period.

    Tachycardia repeats itself, and fibrillation does not.
    """
    start = BLOCK_POINTS - PERIOD_PAIRS
    newest = points[start:BLOCK_POINTS]
    energy = dot(newest, 0, newest) + ONE
    older, least = dot(points, start - shortest, points[start - shortest :][:PERIOD_PAIRS]), energy
    for lag in range(shortest, longest + 1):
        least = min(least, older - 2 * dot(points, start - lag, newest))
        gained, lost = points[start - lag - 1] + 0, points[BLOCK_POINTS - lag - 1] + 0
        older += gained * gained - lost * lost
    return log2(energy + least + (energy >> 5)) - log2(energy) - ONE


@kernel
def profile_steps(points: Array, count: int, shift: int, profile: Array) -> None:
    """Replace the points by their `count` differences, and tell how those are distributed."""
    total, peak, energy, leaning = (ROUNDING_SUM >> shift) + 1, 2, BLOCK_POINTS, 0
    for k in range(count):
        step = clamp(points[k + 1] - points[k], -2 * POINT_LIMIT, 2 * POINT_LIMIT - 1)
        points[k] = step
        total += abs(step)
        peak = max(peak, abs(step))
        energy += step * step
        leaning += step * abs(step)
    flat = 0
    for k in range(count):
        flat += abs(points[k]) <= total >> 7
    size = log2(total)
    profile[STEP_PROFILE.size] = size + shift * ONE
    profile[STEP_PROFILE.crest] = log2(peak) - size + 4 * ONE
    profile[STEP_PROFILE.kurtosis] = log2(energy) - 2 * size + 6 * ONE
    profile[STEP_PROFILE.flatness] = flat * (ONE // 16)
    profile[STEP_PROFILE.skew] = abs(leaning) // ((energy >> 9) + 1)


@kernel
def describe_waves(trace: Array, end: int, envelope: int, points: Array, waves: Array) -> int:
    """Fill `waves` from the trace up to the time `end`, and return the log of the wave's size.

    `envelope` is the log of the lead's recent peak envelope, by which the points are scaled.
    """
    shift = clamp((envelope >> 8) - 11, 0, 8)
    size = load_wave(trace, end, shift, points, waves)
    correlate_wave(points, waves)
    waves[WAVES.fast_period] = seek_period(points, SHORTEST_PERIOD, MIDDLE_PERIOD - 1)
    waves[WAVES.slow_period] = seek_period(points, MIDDLE_PERIOD, LONGEST_PERIOD)
    profile_steps(points, BLOCK_POINTS - 1, shift, waves[WAVES.slope_size :])
    profile_steps(points, BLOCK_POINTS - 2, shift, waves[WAVES.bend_size :])
    waves[WAVES.drift] -= size
    waves[WAVES.hiss] -= waves[WAVES.bend_size]
    waves[WAVES.bend_size] -= waves[WAVES.slope_size]
    waves[WAVES.slope_size] -= size
    return size
