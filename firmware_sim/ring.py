"""The bounded buffer between the ADC's interrupt and the main loop."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["DEFAULT_CAPACITY", "Frame", "RingBuffer"]

DEFAULT_CAPACITY = 512

Frame = NDArray[np.float32]
"""One sample of every lead, shaped (1, leads)."""


class RingBuffer:
    """One producer, one consumer. When full it drops the new frame, as an interrupt must.

    Each frame carries the ADC's count, from which the consumer learns how many it lost.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.high_water = 0
        self._slots: list[tuple[int, Frame] | None] = [None] * capacity
        self._written = 0
        self._read = 0

    def __len__(self) -> int:
        return self._written - self._read

    def put(self, number: int, frame: Frame) -> None:
        fill = self._written - self._read
        if fill < self.capacity:
            self._slots[self._written % self.capacity] = (number, frame)
            self._written += 1
            if fill >= self.high_water:
                self.high_water = fill + 1

    def get(self) -> tuple[int, Frame] | None:
        """The oldest frame and its number, or None when empty."""
        if self._read == self._written:
            return None
        self._read += 1
        return self._slots[(self._read - 1) % self.capacity]
