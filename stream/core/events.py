"""What the engine reports."""

from typing import NewType

from stream.core.arithmetic.fixed import ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import WORD_FLAG, Core, Names, Record, below, struct

MAX_EVENTS = 2
"""In one call."""
LAST_FINAL = ms(1500)
"""Frames after the input's end from which no beat waits for another; episodes end after it."""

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

EPISODE_KINDS = Names(
    "vf",
    "v_run",
    "unusable",
    "pause",
    "v_couplet",
    "afib",
    "s_run",
    "bigeminy",
    "trigeminy",
    "irregular",
    "tachycardia",
    "bradycardia",
)
"""Where two overlap, the one listed first names the rhythm."""
MAX_EPISODES = 1
"""Reported in one call; any others wait for the next."""
LASTING = -1

EPISODE = struct(
    ("start_age", "i4"),  # samples from its start to the frame that reported it
    ("end_age", "i4"),  # LASTING in the report of its beginning
    ("beats", "i4"),  # so far; 0 for a kind that beats do not define
    ("kind", below(len(EPISODE_KINDS))),
)

FINDING = struct(
    ("at", "i4"),  # when it last began or ended, on the input's clock
    ("present", WORD_FLAG),
)
"""A trained stage's verdict on one rhythm, which the stages before it may heed."""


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
