"""The periodic db4 wavelet transform of a window, and denoising by soft thresholding.

A window is int32, a power of two long, and holds int16 counts with up to 8 fraction bits. Each
level adds at most one bit. Transformed, it reads: approximation, then details, coarsest first.
"""

import numpy as np

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array

TAP_BITS = 20
TAPS = np.array([241569, 749571, 661526, -29343, -196120, 32340, 34480, -11112], np.int32)
LEAD_IN = len(TAPS) // 2 - 1  # centres each coefficient on the samples it describes


@kernel
def _detail_tap(k: int) -> int:
    return -TAPS[len(TAPS) - 1 - k] if k & 1 else TAPS[len(TAPS) - 1 - k]


@kernel
def _store_rounded(window: Array, sums: Array, size: int) -> None:
    for i in range(size):
        window[i] = (sums[i] + (1 << (TAP_BITS - 1))) >> TAP_BITS


@kernel
def decompose(window: Array, sums: Array, levels: int) -> None:
    """Transform `window` in place. `sums` is int64 scratch of the same length."""
    for level in range(levels):
        size = len(window) >> level
        half = size >> 1
        for i in range(half):
            smooth, detail = 0, 0
            for k in range(len(TAPS)):
                sample = window[(2 * i + k - LEAD_IN) & (size - 1)]
                smooth += TAPS[k] * sample
                detail += _detail_tap(k) * sample
            sums[i], sums[half + i] = smooth, detail
        _store_rounded(window, sums, size)


@kernel
def reconstruct(window: Array, sums: Array, levels: int) -> None:
    """Undo `decompose`."""
    for level in range(levels - 1, -1, -1):
        size = len(window) >> level
        half = size >> 1
        for i in range(size):
            sums[i] = 0
        for i in range(half):
            for k in range(len(TAPS)):
                part = TAPS[k] * window[i] + _detail_tap(k) * window[half + i]
                sums[(2 * i + k - LEAD_IN) & (size - 1)] += part
        _store_rounded(window, sums, size)


@kernel
def _median_magnitude(window: Array, start: int, stop: int) -> int:
    """The upper median, found bit by bit so that nothing has to be sorted."""
    median = 0
    for bit in range(30, -1, -1):
        below = 0
        for i in range(start, stop):
            below += abs(window[i]) < median + (1 << bit)
        if 2 * below <= stop - start:
            median += 1 << bit
    return median


@kernel
def shrink(window: Array, levels: int, factor: int) -> None:
    """Zero the approximation, which is the baseline, and soft-threshold the details.

    The threshold is `factor` (Q8) times the median magnitude of the finest details.
    """
    size = len(window)
    threshold = _median_magnitude(window, size >> 1, size) * factor >> 8  # int64
    for i in range(size):
        kept = max(abs(window[i]) - threshold, 0) if i >= size >> levels else 0
        window[i] = kept if window[i] > 0 else -kept
