"""How integer samples are packed into bytes, under WFDB's format numbers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["PACKINGS", "Packing"]

Bytes = NDArray[np.uint8]


class Packing(NamedTuple):
    bits: int
    group_samples: int
    """Samples are stored in groups of this many, each `group_bytes` long."""
    group_bytes: int
    decode: Callable[[Bytes], NDArray]

    def size(self, samples: int) -> int:
        return -(-samples * self.group_bytes // self.group_samples)

    def unpack(self, data: bytes) -> NDArray:
        whole_groups = data + bytes(-len(data) % self.group_bytes)
        return self.decode(np.frombuffer(whole_groups, dtype=np.uint8))


def _twelve_bit_pairs(data: Bytes) -> NDArray[np.int16]:
    low, shared, high = (data[byte::3].astype(np.int16) for byte in range(3))
    samples = np.empty(2 * len(low), dtype=np.int16)
    # Built in the top 12 bits, so that the shift down extends the sign.
    samples[0::2] = (shared << 12 | low << 4) >> 4
    samples[1::2] = (shared >> 4 << 12 | high << 4) >> 4
    return samples


def _three_bytes(data: Bytes) -> NDArray[np.int32]:
    low, middle, high = data[0::3], data[1::3].astype(np.int32), data[2::3].view(np.int8)
    return high.astype(np.int32) << 16 | middle << 8 | low


PACKINGS = {
    8: Packing(8, 1, 1, lambda data: data.view(np.int8)),  # each a difference from the last
    16: Packing(16, 1, 2, lambda data: data.view("<i2")),
    24: Packing(24, 1, 3, _three_bytes),
    32: Packing(32, 1, 4, lambda data: data.view("<i4")),
    61: Packing(16, 1, 2, lambda data: data.view(">i2")),
    80: Packing(8, 1, 1, lambda data: (data ^ 0x80).view(np.int8)),
    160: Packing(16, 1, 2, lambda data: (data.view("<u2") ^ 0x8000).view(np.int16)),
    212: Packing(12, 2, 3, _twelve_bit_pairs),
}
