"""What the device loop counts, in memory that does not grow with the length of the run."""

from collections import Counter
from dataclasses import dataclass, field

__all__ = ["Distribution", "LoopStatistics"]

_KEPT_BITS = 10


class Distribution:
    """A histogram of whole numbers from 0: exact below 1,024, within 0.2% above."""

    def __init__(self) -> None:
        self.count = 0
        self.total = 0
        self.worst = 0
        self._bins: Counter[int] = Counter()

    def add(self, value: int) -> None:
        excess = value.bit_length() - _KEPT_BITS
        self._bins[value >> excess << excess if excess > 0 else value] += 1
        self.count += 1
        self.total += value
        if value > self.worst:
            self.worst = value

    def quantile(self, share: float) -> int | None:
        """The least value that `share` of all do not exceed; None if there are none."""
        seen = 0
        for value, count in sorted(dict(self._bins).items()):  # a copy: the monitor's thread asks
            seen += count
            if seen >= share * self.count:
                return value
        return None

    def summary(self, unit: float) -> dict[str, float] | None:
        """The median, 99th percentile and worst, as multiples of `unit`."""
        if not self.count:
            return None
        figures = {"median": self.quantile(0.5), "p99": self.quantile(0.99), "worst": self.worst}
        return {name: round((value or 0) / unit, 2) for name, value in figures.items()}


@dataclass
class LoopStatistics:
    overruns: int = 0
    """Unbroken stretches of lost frames."""
    lost_frames: int = 0
    missed_deadlines: int = 0
    processing_ns: Distribution = field(default_factory=Distribution)
    waiting_ns: Distribution = field(default_factory=Distribution)
    """From a frame's arrival to the start of its processing: the jitter."""
    early_latency: Distribution = field(default_factory=Distribution)
    """From R peak to label, in frames."""
    final_latency: Distribution = field(default_factory=Distribution)
