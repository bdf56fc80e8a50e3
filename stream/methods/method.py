"""What the engine needs to know of a method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stream.core.arithmetic.kernels import hook
from stream.core.arithmetic.structs import Core


@hook
def ignore_sample(core: Core, state: Any, model: Any) -> None:
    """For a method that reads only the engine's own trace."""


@hook
def ignore_beat(core: Core, state: Any, slot: int) -> None:
    """For a method that measures a beat in one job."""


def accept_any(parameters: Any) -> None:
    """For a method whose kernels are safe with any values of the parameters' types."""


@dataclass(frozen=True, eq=False)
class Method:
    """A method's layouts and its `@hook` functions.

    Each hook receives the engine's state (`stream.core.state.CORE`), the method's own, and the
    model's parameters. `slot` is a beat's place in `core.beats`; a method keeps what it measured
    under the same index. Beats come in order: measure i, early i, measure i + 1, final i, early
    i + 1. When no beat follows in time, final i comes without measure i + 1.
    """

    name: str
    state: np.dtype[np.void]
    parameters: np.dtype[np.void]
    features: tuple[str, ...]
    """What `decide` leaves at the start of `core.features`, where training reads it."""
    measure_delay: int
    """Samples after the R peak before `measure` may run; at most a second. A doubtful beat is
    measured late, up to 1.1 s after its R peak."""
    measure: Callable[[Core, Any, Any, int], None]
    """(core, state, model, slot): take what is needed from the signal."""
    decide: Callable[[Core, Any, Any, int, bool], None]
    """(core, state, model, slot, final): set the beat's label, confidence and symbol."""
    sample: Callable[[Core, Any, Any], None] = ignore_sample
    """(core, state, model), on every frame. `core.leads[i].held` is the input, gaps bridged."""
    prepare: Callable[[Core, Any, int], None] = ignore_beat
    """(core, state, slot): a share of `measure`, done as a job of its own just before it."""
    review: Callable[[Core, Any, int], None] = ignore_beat
    """(core, state, slot): what the early label cannot wait for. It precedes the next `prepare`."""
    review_delay: int = 0
    """Samples after the R peak before `review` may run; 0 if the method has neither hook."""
    check: Callable[[Any], None] = accept_any
    """Raises ValueError for parameters that could overflow or index out of bounds."""
