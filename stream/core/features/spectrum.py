"""How a beat's power is shared among six frequencies from 7.5 to 20 Hz."""

import numpy as np

from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array

PERIOD = int(RATE / 2.5)  # the bins are 2.5 Hz apart
FIRST_BIN, BINS = 3, 6
TAPER_LENGTH = 65  # 180 ms
TAPER = np.round(np.blackman(TAPER_LENGTH) * (1 << 14)).astype(np.int16)
COSINE = np.round(np.cos(2 * np.pi * np.arange(PERIOD) / PERIOD) * (1 << 14)).astype(np.int16)
LEVEL_BITS = 13


@kernel
def power_levels(window: Array, out: Array, at: int) -> None:
    """Write each bin's share of the power of TAPER_LENGTH int16 values, from `out[at]` on.

    Shares are Q13, counting the negative frequency with the positive. Sums are int64.
    """
    energy = 1
    for i in range(TAPER_LENGTH):
        energy += ((window[i] * TAPER[i]) >> 14) ** 2
    for k in range(BINS):
        real, imaginary = 0, 0
        for i in range(TAPER_LENGTH):
            tapered, phase = (window[i] * TAPER[i]) >> 14, i * (FIRST_BIN + k)
            real += tapered * COSINE[phase % PERIOD]
            imaginary += tapered * COSINE[(phase + PERIOD // 4) % PERIOD]
        power = (real >> 14) ** 2 + (imaginary >> 14) ** 2
        out[at + k] = (power << (LEVEL_BITS + 1)) // (PERIOD * energy)
