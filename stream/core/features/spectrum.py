"""How a beat's power is shared among six frequencies from 7.5 to 20 Hz."""

import numpy as np

from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array

SPECTRUM_PERIOD = int(RATE / 2.5)  # the bins are 2.5 Hz apart
FIRST_BIN, SPECTRUM_BINS = 3, 6
TAPER_LENGTH = 65  # 180 ms
TAPER = np.round(np.blackman(TAPER_LENGTH) * (1 << 14)).astype(np.int16)
_angles = 2 * np.pi * np.arange(SPECTRUM_PERIOD) / SPECTRUM_PERIOD
SPECTRUM_COSINE = np.round(np.cos(_angles) * (1 << 14)).astype(np.int16)
POWER_SHARE_BITS = 13


@kernel
def power_levels(window: Array, out: Array) -> None:
    """Write each bin's share of the power of TAPER_LENGTH int16 values.

    Shares are Q13, counting the negative frequency with the positive. Sums are int64.
    """
    energy = 1
    for i in range(TAPER_LENGTH):
        energy += ((window[i] * TAPER[i]) >> 14) ** 2
    for k in range(SPECTRUM_BINS):
        real, imaginary = 0, 0
        for i in range(TAPER_LENGTH):
            tapered, phase = (window[i] * TAPER[i]) >> 14, i * (FIRST_BIN + k)
            real += tapered * SPECTRUM_COSINE[phase % SPECTRUM_PERIOD]
            imaginary += tapered * SPECTRUM_COSINE[(phase + SPECTRUM_PERIOD // 4) % SPECTRUM_PERIOD]
        power = (real >> 14) ** 2 + (imaginary >> 14) ** 2
        out[k] = (power << (POWER_SHARE_BITS + 1)) // (SPECTRUM_PERIOD * energy)
