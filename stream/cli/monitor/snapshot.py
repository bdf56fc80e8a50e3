"""Everything that one picture of the monitor shows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["TRACE_S", "Mark", "Snapshot"]

TRACE_S = 12


class Mark(NamedTuple):
    sample: int
    label: str
    """Empty for a reference beat that was missed."""
    final: bool
    reference: str
    """What the reference says where it differs, else empty."""


class Snapshot(NamedTuple):
    title: str
    fs: float
    lead_names: tuple[str, ...]
    position: int
    length: int | None
    trace: NDArray[np.float32]
    """Up to TRACE_S seconds in mV, ending at `position`."""
    marks: list[Mark]
    heart_rate: float | None
    counts: dict[str, int]
    rhythm: list[str]
    quality: tuple[float, ...]
    latency_ms: tuple[float, float] | None
    """Medians, early and final."""
    buffer: tuple[int, int, int]
    """Frames now, at most so far, and capacity."""
    lost_frames: int
    missed_deadlines: int
    input_faults: tuple[int, int] | None
    """Torn lines and stalls, of live input."""
    disagreements: int | None
    log: list[str]
