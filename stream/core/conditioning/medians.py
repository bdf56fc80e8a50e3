"""Baseline removal by 200 ms and 600 ms running medians of every fourth sample.

The first median removes the QRS and P waves, the second the T wave; what is left is the baseline.
It is interpolated linearly, since steps in it would pass for detail of the ECG.
"""

from typing import NewType

from stream.core.arithmetic.fixed import clamp
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Record, below, struct

MEDIANS_STRIDE = 4
SHORT_MEDIAN, LONG_MEDIAN = 19, 53
MEDIANS_DELAY = MEDIANS_STRIDE * (SHORT_MEDIAN // 2 + LONG_MEDIAN // 2 + 1)

MEDIANS = struct(
    ("short_at", below(SHORT_MEDIAN, "u1")),
    ("long_at", below(LONG_MEDIAN, "u1")),
    ("delayed_at", below(MEDIANS_DELAY, "u1")),
    ("earlier", "i2"),  # the baseline a stride before `later`
    ("later", "i2"),
    ("short_ring", "i2", SHORT_MEDIAN),
    ("short_sorted", "i2", SHORT_MEDIAN),
    ("long_ring", "i2", LONG_MEDIAN),
    ("long_sorted", "i2", LONG_MEDIAN),
    ("delayed", "i2", MEDIANS_DELAY),
)
Medians = NewType("Medians", Record)


@kernel
def slide_median(ring: Array, ordered: Array, oldest: int, sample: int) -> int:
    """Replace `ring[oldest]` by the int16 `sample` and return the median of the ring.

    `ordered` holds the ring's values in ascending order. Only those between the leaving and the
    arriving value move.
    """
    leaving = ring[oldest]
    ring[oldest] = sample
    size = len(ordered)
    at, span = 0, size
    while span > 1:
        half = span >> 1
        at += half if ordered[at + half] <= leaving else 0
        span -= half
    while at + 1 < size and ordered[at + 1] < sample:
        ordered[at] = ordered[at + 1]
        at += 1
    while at > 0 and ordered[at - 1] > sample:
        ordered[at] = ordered[at - 1]
        at -= 1
    ordered[at] = sample
    return ordered[size >> 1]


@kernel
def remove_baseline(state: Medians, sample: int) -> int:
    """Take one int16 sample; return the one MEDIANS_DELAY ago less its baseline, saturated."""
    phase = state.delayed_at & (MEDIANS_STRIDE - 1)
    if phase == 0:
        no_qrs = slide_median(state.short_ring, state.short_sorted, state.short_at, sample)
        state.earlier = state.later
        state.later = slide_median(state.long_ring, state.long_sorted, state.long_at, no_qrs)
        state.short_at = state.short_at + 1 if state.short_at < SHORT_MEDIAN - 1 else 0
        state.long_at = state.long_at + 1 if state.long_at < LONG_MEDIAN - 1 else 0
    baseline = state.earlier + (((state.later - state.earlier) * phase + 2) >> 2)
    level = state.delayed[state.delayed_at] - baseline  # int32
    state.delayed[state.delayed_at] = sample
    state.delayed_at = state.delayed_at + 1 if state.delayed_at < MEDIANS_DELAY - 1 else 0
    return clamp(level, -32768, 32767)
