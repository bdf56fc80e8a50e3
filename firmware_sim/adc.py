"""The converter: it fills the ring buffer on a schedule that nothing can delay."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile

import numpy as np
from numpy.typing import NDArray

from firmware_sim.clocks import NS_PER_S
from firmware_sim.ring import Frame, RingBuffer

__all__ = ["Adc", "Schedule"]


class Schedule:
    """When frames arrive: `rate` a second, handed over `block` at a time as by DMA."""

    def __init__(self, rate: float, block: int = 1) -> None:
        self.block = block
        self._block_ns = block * NS_PER_S / rate

    def arrival(self, number: int) -> int:
        """Nanoseconds from the start. Each is worked out from the count, so none drifts."""
        return round((number // self.block + 1) * self._block_ns)

    def deadline(self, number: int) -> int:
        """A frame is due before the next hand-over."""
        return self.arrival(number + self.block)


class Adc:
    """Plays `blocks` of frames into `ring`, `limit` frames at most.

    It needs no thread. Only the main loop empties the ring, so catching up just before each read
    leaves the ring as an interrupt at every arrival would have left it, lost frames included.
    """

    def __init__(
        self,
        blocks: Iterable[NDArray[np.float32]],
        schedule: Schedule,
        ring: RingBuffer,
        limit: int | None = None,
    ) -> None:
        self.schedule = schedule
        self.ring = ring
        self.converted = 0
        self.running = limit != 0
        self.next_arrival = schedule.arrival(0)
        blocks = takewhile(lambda _: self.running, blocks)  # a silent live input gives empty ones
        self._frames: Iterator[Frame] = (frame for block in blocks for frame in block[:, None])
        self._limit = limit

    def start(self) -> None:
        """Wait for the first frame, so that opening the input is not on the clock."""
        self._frames = chain(list(islice(self._frames, 1)), self._frames)

    def catch_up(self, elapsed: int) -> None:
        """Hand over every frame that has arrived `elapsed` nanoseconds after the start."""
        while self.running and self.next_arrival <= elapsed:
            frame = next(self._frames, None)
            if frame is not None:
                self.ring.put(self.converted, frame)
                self.converted += 1
                self.next_arrival = self.schedule.arrival(self.converted)
            if frame is None or self.converted == self._limit:
                self.stop()

    def stop(self) -> None:
        """Convert no more. Safe in a signal handler."""
        self.running = False
