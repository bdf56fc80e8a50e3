"""Where each episode lies, and its two reports.

A kind has a bit in each of three masks of `core.rhythm`. It is `open` while its span can grow,
`sure` from when it counts as an episode until its end has been reported, and `ongoing` between
its two reports. An ended span is kept until it has been reported, so reports need no queue.
"""

import numpy as np

from stream.core.arithmetic.fixed import elapsed
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core, struct
from stream.core.events import LASTING

SPAN = struct(
    ("start_at", "i4"),
    ("end_at", "i4"),  # while it is open: its last beat so far, if beats define it
    ("beats", "i4"),
)
SPAN_OF = np.array([0, 1, 2, 3, 1, 4, 5, 6, 7, 8, 9, 9], np.int8)
"""For each of EPISODE_KINDS. Runs and couplets of V share one, as do the two rates: one of a pair
begins two beats or more after the other ends, by when that has been reported."""
SPANS = 10
OLDEST = (1 << 31) - 1


@kernel
def age_of(core: Core, at: int) -> int:
    """Samples since a past moment, kept within the input."""
    age = elapsed(core.now, at)
    if age < 0:
        age = OLDEST
    return max(age if core.seen == 32767 else min(age, core.seen - 1), core.ending)


@kernel
def open_span(core: Core, kind: int, age: int) -> bool:
    """Start a span `age` samples ago, unless the last one is still open or unreported."""
    rhythm = core.rhythm
    if (rhythm.open | rhythm.sure) & (1 << kind):
        return False
    span = rhythm.spans[SPAN_OF[kind]]
    span.start_at, span.end_at, span.beats = core.now - age, core.now - age, 0
    rhythm.open |= 1 << kind
    return True


@kernel
def open_stretch(core: Core, kind: int, at: int) -> bool:
    """Start a span that beats do not define, no earlier than the end of the last of its kind."""
    span = core.rhythm.spans[SPAN_OF[kind]]
    age = age_of(core, at)
    if span.end_at != span.start_at:
        age = min(age, age_of(core, span.end_at))
    return open_span(core, kind, age)


@kernel
def close_span(core: Core, kind: int, age: int) -> int:
    """End an open span `age` samples ago; return its length, or -1 if none was open."""
    rhythm = core.rhythm
    if not rhythm.open & (1 << kind):
        return -1
    rhythm.open &= ~(1 << kind)
    span = rhythm.spans[SPAN_OF[kind]]
    start_age = age_of(core, span.start_at)
    age = min(age, start_age)
    span.end_at = core.now - age
    return start_age - age


@kernel
def report_episode(core: Core, due: int) -> None:
    """Report the beginning, or else the end, of the first kind in the mask `due`."""
    rhythm = core.rhythm
    kind = 0
    while not due & (1 << kind):
        kind += 1
    span = rhythm.spans[SPAN_OF[kind]]
    episode = core.episodes[0]
    core.episode_count = 1
    episode.kind = kind
    episode.beats = span.beats
    episode.start_age = age_of(core, span.start_at)
    episode.end_age = LASTING
    if rhythm.ongoing & (1 << kind):
        episode.end_age = age_of(core, span.end_at)
        rhythm.sure &= ~(1 << kind)
    rhythm.ongoing ^= 1 << kind
