"""Time for the device loop, in whole nanoseconds: the host's, or a model's."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

__all__ = ["NS_PER_S", "Clock", "RealClock", "Stalls", "VirtualClock"]

NS_PER_S = 1_000_000_000

_Item = TypeVar("_Item")
_Time = TypeVar("_Time", int, NDArray[np.int64])


class Clock(Protocol):
    def now(self) -> int: ...

    def wait_until(self, moment: int) -> None: ...

    def charge(self, number: int, host_ns: int) -> int:
        """Account for frame `number`, which took the host `host_ns`; return its cost here."""


class RealClock:
    """The host's monotonic clock."""

    def __init__(self) -> None:
        self._excluded = 0

    def now(self) -> int:
        return time.perf_counter_ns() - self._excluded

    def wait_until(self, moment: int) -> None:
        time.sleep(max(moment - self.now(), 0) / NS_PER_S)

    def charge(self, number: int, host_ns: int) -> int:
        return host_ns

    def stopped_while_reading(self, source: Iterable[_Item]) -> Iterator[_Item]:
        """Pass on `source`. A live one that is late must not look like a slow consumer."""
        asked = self.now()
        for item in source:
            self._excluded += self.now() - asked
            yield item
            asked = self.now()


class Stalls(NamedTuple):
    """The processor is taken, say by a flash write, for the last `length` of every `period`."""

    length: int = 0
    period: int = NS_PER_S

    def free_time(self, moment: _Time) -> _Time:
        """How long the processor has been free by `moment`."""
        free = self.period - self.length
        periods, phase = moment // self.period, moment % self.period
        return periods * free + phase - (phase > free) * (phase - free)

    def moment(self, free_time: _Time) -> _Time:
        """When the processor runs on after having been free for `free_time`."""
        return free_time + free_time // (self.period - self.length) * self.length


class VirtualClock:
    """Time that passes only by waiting and by each frame's `cost`, so that runs repeat exactly.

    Without `cost`, work takes no time: the loop runs as fast as the host can and is never late.
    """

    def __init__(
        self, cost: Callable[[int], int] | None = None, stalls: Stalls | None = None
    ) -> None:
        self._cost = cost
        self._stalls = stalls
        self._now = 0

    def now(self) -> int:
        return self._now

    def wait_until(self, moment: int) -> None:
        self._run(max(moment, self._now), 0)

    def charge(self, number: int, host_ns: int) -> int:
        if self._cost is None:
            return host_ns
        cost = self._cost(number)
        self._run(self._now, cost)
        return cost

    def _run(self, start: int, work: int) -> None:
        stalls = self._stalls
        self._now = stalls.moment(stalls.free_time(start) + work) if stalls else start + work
