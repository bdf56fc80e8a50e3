"""The periodic db4 wavelet transform of a window, and denoising by soft thresholding.

A window is int32, a power of two long, and holds int16 counts with up to 8 fraction bits. Each
level adds at most one bit. Transformed, it reads: approximation, then details, coarsest first.
"""

import numpy as np

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array

DB4_BITS = 20
DB4_SMOOTH = np.array([241569, 749571, 661526, -29343, -196120, 32340, 34480, -11112], np.int32)
DB4_DETAIL = (DB4_SMOOTH[::-1] * (-1) ** np.arange(8)).astype(np.int32)
DB4_TAPS = len(DB4_SMOOTH)
DB4_LEAD_IN = DB4_TAPS // 2 - 1  # centres each coefficient on the samples it describes


@kernel
def _rounded(total: int) -> int:
    return (total + (1 << (DB4_BITS - 1))) >> DB4_BITS


@kernel
def decompose(window: Array, spare: Array, levels: int) -> None:
    """Transform `window` in place. `spare` is int32 scratch of the same length. Sums are int64."""
    for level in range(levels):
        size = len(window) >> level
        half = size >> 1
        for i in range(size):
            spare[i] = window[i]
        for i in range(half):
            smooth, detail = 0, 0
            for k in range(DB4_TAPS):
                sample = spare[(2 * i + k - DB4_LEAD_IN) & (size - 1)]
                smooth += DB4_SMOOTH[k] * sample
                detail += DB4_DETAIL[k] * sample
            window[i], window[half + i] = _rounded(smooth), _rounded(detail)


@kernel
def reconstruct(window: Array, spare: Array, levels: int) -> None:
    """Undo `decompose`."""
    for level in range(levels - 1, -1, -1):
        size = len(window) >> level
        half = size >> 1
        for i in range(size):
            spare[i] = window[i]
        for i in range(size):
            total = 0
            for k in range((i + DB4_LEAD_IN) & 1, DB4_TAPS, 2):
                source = ((i + DB4_LEAD_IN - k) & (size - 1)) >> 1
                total += DB4_SMOOTH[k] * spare[source] + DB4_DETAIL[k] * spare[half + source]
            window[i] = _rounded(total)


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
