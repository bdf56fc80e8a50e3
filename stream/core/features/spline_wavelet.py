"""The quadratic-spline wavelet transform of a window, and the shape of its autocorrelation."""

from stream.core.arithmetic.fixed import dot
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array

CORRELATED_BITS = 12  # 127 products of two such magnitudes fit an int32


def spline_span(scale: int) -> int:
    """How many samples shorter the transform at 2**scale is than its input; half is its delay."""
    return (4 << (scale - 1)) - 3


@kernel
def spline_transform(work: Array, count: int, scale: int) -> int:
    """Replace `count` int16 values in the int32 `work` by their transform at 2**scale.

    Returns how many outputs there are. They are exact, in Q(3 * scale - 4), and positive on a
    rising slope. `scale` is 2 to 5: at most 16 + 12 + 1 bits are used.
    """
    step = 1
    for _ in range(scale - 1):
        count -= 3 * step
        for i in range(count):
            work[i] += 3 * (work[i + step] + work[i + 2 * step]) + work[i + 3 * step]
        step *= 2
    count -= step
    for i in range(count):
        work[i] = work[i + step] - work[i]
    return count


@kernel
def autocorrelation_shape(work: Array, count: int, scaled: Array) -> tuple[int, int]:
    """Return the lag of the autocorrelation's first zero crossing, and of its largest magnitude
    from there on. Both grow with the width of the wave. A flat window gives (0, 0).

    `work` holds at most 127 int32 values; the int16 `scaled` gets them in CORRELATED_BITS.
    """
    largest = 0
    for i in range(count):
        largest = max(largest, abs(work[i]))
    if largest == 0:
        return 0, 0
    shift = 0
    while largest >> shift >= 1 << CORRELATED_BITS:
        shift += 1
    for i in range(count):
        scaled[i] = (work[i] + ((1 << shift) >> 1)) >> shift

    crossing, extreme, magnitude = 0, 0, -1
    for lag in range(1, count + 1):
        total = dot(scaled, lag, scaled[: count - lag])
        if crossing == 0 and total <= 0:
            crossing = lag
        if crossing != 0 and abs(total) > magnitude:
            extreme, magnitude = lag, abs(total)
    return crossing, extreme
