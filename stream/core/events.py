"""What the engine reports."""

from typing import NewType

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core, Record, struct

MAX_EVENTS = 2
"""In one call."""

EVENT_EARLY, EVENT_FINAL, EVENT_UNUSABLE, EVENT_USABLE, EVENT_PAUSE = range(5)
EVENT_SCREENED, EVENT_SETTLED = 5, 6
"""The detector's two decisions on a candidate; raised only while tracing."""

EVENT = struct(
    ("age", "i4"),  # samples from what it reports to the frame that raised it
    ("previous_rr", "i4"),
    ("confidence", "i2"),  # Q15
    ("kind", "i1"),
    ("label", "i1"),
    ("symbol", "i1"),
)
Event = NewType("Event", Record)


@kernel
def raise_event(core: Core, kind: int, age: int) -> Event:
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
