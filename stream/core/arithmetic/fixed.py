"""Fixed-point arithmetic shared by the stages.

Right shifts of negative values round down, as on every two's-complement compiler. Only
non-negative values are divided, since Python and C round a negative quotient differently.
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from .kernels import inline_kernel, kernel
from .structs import Array

RATE = 360
"""Samples a second."""
COUNTS_PER_MV = 200
ONE = 256
"""1.0 in Q8, the format of logarithms, features and scores."""

LOG2_TABLE = 2 * np.round(ONE * (31 + np.log2(1 + np.arange(65) / 64))).astype(np.int16) + 1
"""Q9 log2 of a value whose top bit is 31. The last bit rounds what is interpolated."""
EXP2_TABLE = np.round(2 ** (14 + np.arange(65) / 64)).astype(np.int32)


def ms(milliseconds: float) -> int:
    """A duration in samples."""
    return round(milliseconds * RATE / 1000)


@inline_kernel
def clamp(value: int, low: int, high: int) -> int:
    return min(max(value, low), high)


@inline_kernel
def elapsed(now: int, then: int) -> int:
    """Samples from `then` to `now`, right across the wrap of the 32-bit clock."""
    return ((now - then + 0x80000000) & 0xFFFFFFFF) - 0x80000000


@inline_kernel
def approach(value: int, target: int, shift: int) -> int:
    """Move `value` 2**-shift of the way to `target`, rounding to nearest."""
    return value + ((target - value + ((1 << shift) >> 1)) >> shift)


@inline_kernel
def quotient(value: int, divisor: int) -> int:
    """Of non-negative int32. Unlike `//`, it spends no time on their signs."""
    return int(np.int64(np.uint32(value) // np.uint32(divisor)))


@inline_kernel
def top_bit(value: int) -> int:
    """The position of the highest set bit of a positive int32."""
    return 63 - leading_zeros(value | 1)  # type: ignore[call-arg]


@inline_kernel
def log2(value: int) -> int:
    """int32 in, Q8 out, within 1.5 LSB. Values below 1 count as 1."""
    value = max(value, 1)
    zeros = 31 - top_bit(value)
    mantissa = ((value << zeros) >> 21) & 1023  # Q10
    low = LOG2_TABLE[mantissa >> 4]
    rise = LOG2_TABLE[(mantissa >> 4) + 1] - low
    return ((16 * low + rise * (mantissa & 15)) >> 5) - zeros * ONE


@inline_kernel
def exp2(power: int) -> int:
    """Q8 in, int32 out, within 1 + 0.01%. Saturates below 2**30; 0 for a negative power."""
    if power < 0:
        return 0
    power = min(power, 30 * ONE - 1)
    low = EXP2_TABLE[(power >> 2) & 63]
    mantissa = low + (((EXP2_TABLE[((power >> 2) & 63) + 1] - low) * (power & 3)) >> 2)  # Q14
    return (mantissa << 16) >> (30 - (power >> 8))


@inline_kernel
def sqrt(value: int) -> int:
    """The floor of the root of a non-negative int32. A double gives that exactly; C needs none."""
    return int(np.sqrt(np.float64(max(value, 0))))


@kernel
def cosine(product: int, norm_a: int, norm_b: int) -> int:
    """product / (norm_a * norm_b) in Q12, clamped to +-1. The norms' product must fit int32."""
    scale = norm_a * norm_b
    if scale <= 0:
        return 0
    shift = max(top_bit(scale) - 17, 0)
    size = quotient((min(abs(product), scale) >> shift) << 12, scale >> shift)
    return size if product >= 0 else -size


@inline_kernel
def dot(a: Array, start: int, b: Array) -> int:
    """The sum of a[start + k] * b[k] over all of `b`: int16 in; the caller keeps it in int32."""
    total = np.int32(0)
    for k in range(len(b)):
        total = np.int32(total + a[np.uint64(start + k)] * b[k])
    return int(total)
