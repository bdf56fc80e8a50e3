"""A modelled device: a profile's clock spending the instructions that the emulated port counted."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmware_sim.adc import Schedule
from firmware_sim.clocks import VirtualClock
from firmware_sim.cost_file import read_entry, unpack_calls
from firmware_sim.profiles import Profile
from stream.core.conditioning.quality import TICK

__all__ = ["Costs", "Device", "Sizing", "load_costs"]

_COSTS_FS = 360
_SIZING_S = 600  # costs and stalls both repeat well within this
_CLOCK_RANGE_MHZ = (0.001, 100_000.0)
_CLOCK_TOLERANCE = 1.001


class Costs(NamedTuple):
    source: str
    """The signal on which they were counted."""
    leads: int
    calls: Sequence[int]
    """Emulated instructions of consecutive calls at 360 Hz. They are replayed in a cycle."""
    ticks: Sequence[int] = ()
    """The same frames by threes, within a call of `bs_push_block`. Empty if it is no quicker."""
    block_call: int = 0
    """What such a call adds to its frames."""


class Sizing(NamedTuple):
    """What the device needs. None: no buffer, or no clock, is enough."""

    load: float
    """The classifier's share of the processor's time."""
    buffer_needed: int | None
    slowest_mhz_without_loss: float | None
    slowest_mhz_without_miss: float | None


def load_costs(board: str, method: str) -> Costs:
    """The counts shipped in costs.json."""
    entry = read_entry(board, method)
    in_blocks = (unpack_calls(entry["ticks"]), entry["block_call"]) if "ticks" in entry else ()
    return Costs(entry["source"], entry["leads"], unpack_calls(entry["calls"]), *in_blocks)


class Device:
    """Timing for an input at `fs`, where a frame costs the 360 Hz calls that fall within it.

    With `dma` over 1, the firmware pushes blocks.
    """

    def __init__(self, profile: Profile, costs: Costs, fs: float) -> None:
        self.profile = profile
        self.costs = costs
        self.schedule = Schedule(fs, profile.dma)
        self._fs = fs
        self._instructions = _instructions(costs, fs, profile.dma, round(_SIZING_S * fs))

    def clock(self) -> VirtualClock:
        cycle = self._frame_ns(round(_SIZING_S * self._fs), self.profile.mhz).tolist()
        return VirtualClock(lambda number: cycle[number % len(cycle)], self.profile.stalls)

    def size(self, frames: int, capacity: int) -> Sizing:
        """Solve the queue for the first `frames` frames, and a ring buffer of `capacity`."""
        frames = min(frames, round(_SIZING_S * self._fs))
        arrivals = np.array([self.schedule.arrival(number) for number in range(frames)])
        deadlines = np.array([self.schedule.deadline(number) for number in range(frames)])
        stalls = self.profile.stalls

        def load(mhz: float) -> float:
            return float(self._instructions.mean()) * self._fs * self.profile.cpi / (mhz * 1e6)

        def depth(mhz: float) -> int | None:
            if load(mhz) + stalls.length / stalls.period > 1:
                return None
            taken = np.searchsorted(self._serve(arrivals, mhz)[0], arrivals)
            return int(np.max(np.arange(1, frames + 1) - taken))

        def lossless(mhz: float) -> bool:
            return (depth(mhz) or math.inf) <= capacity

        def punctual(mhz: float) -> bool:
            return bool(np.all(self._serve(arrivals, mhz)[1] <= deadlines))

        mhz = self.profile.mhz
        return Sizing(load(mhz), depth(mhz), _slowest(lossless), _slowest(punctual))

    def _frame_ns(self, frames: int, mhz: float) -> NDArray[np.int64]:
        instructions = self._instructions[:frames]
        return np.ceil(instructions * (self.profile.cpi * 1000 / mhz)).astype(np.int64)

    def _serve(
        self, arrivals: NDArray[np.int64], mhz: float
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """When each frame starts and ends, given an endless buffer.

        Lindley's recursion, end = max(previous end, arrival) + cost, unrolled in free time.
        """
        stalls = self.profile.stalls
        cost = self._frame_ns(len(arrivals), mhz)
        before = np.cumsum(cost) - cost
        start = before + np.maximum.accumulate(stalls.free_time(arrivals) - before)
        return stalls.moment(start), stalls.moment(start + cost)


def _instructions(costs: Costs, fs: float, block: int, frames: int) -> NDArray[np.float64]:
    """Of each frame. Only at 360 Hz does a block go by ticks, and by those that it holds whole."""
    cumulative = np.concatenate([[0.0], np.cumsum(costs.calls)])
    calls = (np.arange(frames + 1) * _COSTS_FS / fs).astype(np.int64)
    cycles, rest = np.divmod(calls, len(costs.calls))
    singly = np.diff(cycles * cumulative[-1] + cumulative[rest])
    if block == 1 or not costs.ticks:
        return singly
    number = np.arange(frames)
    first = number - number % TICK
    whole = (first // block == (first + TICK - 1) // block) & (fs == _COSTS_FS)
    shares = np.array(costs.ticks) / np.diff(cumulative[::TICK])
    scaled = singly * np.where(whole, shares[number // TICK % len(shares)], 1)
    return scaled + costs.block_call * (number % block == 0)


def _slowest(suffices: Callable[[float], bool]) -> float | None:
    """The lowest clock rate that suffices, rounded up to three figures."""
    low, high = _CLOCK_RANGE_MHZ
    if not suffices(high):
        return None
    while high > low * _CLOCK_TOLERANCE:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if suffices(middle) else (middle, high)
    decimals = 2 - math.floor(math.log10(high))
    return math.ceil(high * 10**decimals) / 10**decimals
