"""Raising events."""

from stream.core.arithmetic.kernels import Struct, kernel


@kernel
def raise_event(core: Struct, kind: int, age: int) -> Struct:
    """Append an event about the input `age` samples ago, kept within the input; return it."""
    event = core.events[core.event_count]
    core.event_count += 1
    event.kind = kind
    event.age = max(age if core.seen == 32767 else min(age, core.seen - 1), core.ending)
    event.previous_rr = 0
    event.confidence = 0
    event.label = 0
    event.symbol = 0
    return event
