"""The episodes that labels and intervals define. docs/rhythms.md gives the definitions."""

import numpy as np

from stream.core.arithmetic.fixed import elapsed, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core
from stream.core.detection.rr_tracker import MINUTE
from stream.core.events import EPISODE_KINDS

from .heart_rate import RATE_INTERVALS, time_back
from .spans import OLDEST, SPAN_OF, age_of, open_span

TRAIT_V, TRAIT_CONDUCTED, TRAIT_S = 1, 2, 4
"""`rhythm.traits` holds an octal digit of these for each beat, the last beat's lowest."""
TRAITS_OF = np.array([2, 6, 1, 1, 0], np.int8)
"""For each of LABELS. EC57 counts fusion beats in couplets and runs."""
TRAITS_KEPT = 0o7777777
TWO_V, THREE_V, THREE_CONDUCTED = 0o11, 0o111, 0o222

PATTERN_KINDS = np.array(
    [EPISODE_KINDS.v_run, EPISODE_KINDS.s_run, EPISODE_KINDS.bigeminy, EPISODE_KINDS.trigeminy],
    np.int8,
)
PATTERN_TRAITS = np.array([THREE_V, 0o444, 0o12121, 0o1221221], np.int32)
"""Two periods and a beat, which begin an episode or prolong it."""
PATTERN_PERIODS = np.array([1, 1, 2, 3], np.int8)

RATE_LIMITS = np.array([100, 95, 50, 55], np.int8)
"""Beats a minute at which tachycardia begins and ends, and then bradycardia."""
SUSTAINED = ms(15000)
UNEVEN_SHARE = 25
"""A step is uneven above 1/25 of the sum of its two intervals: 8% of their mean."""
IRREGULAR_FROM, IRREGULAR_UNTIL = 20, 12
"""Uneven steps among the last 32."""
MOST_LEAN = 32
MOST_SKIPPED = 64
"""Beats with no uneven step, as in bigeminy, that end an irregular rhythm."""


@kernel
def reach_last_beat(core: Core, kind: int, back: int, added: int, least: int) -> None:
    """Prolong a span by `added` beats, or start it `back` beats before the last.

    It counts as an episode once it is `least` samples long.
    """
    rhythm = core.rhythm
    span = rhythm.spans[SPAN_OF[kind]]
    if rhythm.open & (1 << kind):
        span.beats += added
    elif open_span(core, kind, age_of(core, rhythm.last_at - time_back(core, back))):
        span.beats = back + 1
    else:
        return
    span.end_at = rhythm.last_at
    if elapsed(span.end_at, span.start_at) >= least:
        rhythm.sure |= 1 << kind


@kernel
def end_couplet(core: Core) -> None:
    """No V follows the last beat: only now can two be told from the start of a run."""
    if core.rhythm.traits & THREE_V == TWO_V:
        reach_last_beat(core, EPISODE_KINDS.v_couplet, 1, 0, 0)
        core.rhythm.open &= ~(1 << EPISODE_KINDS.v_couplet)


@kernel
def follow_patterns(core: Core) -> None:
    traits = core.rhythm.traits
    for row in range(len(PATTERN_KINDS)):
        kind, period = PATTERN_KINDS[row], PATTERN_PERIODS[row]
        overdue = THREE_CONDUCTED >> (9 - 3 * period)
        if traits & PATTERN_TRAITS[row] == PATTERN_TRAITS[row]:
            reach_last_beat(core, kind, 2 * period, period, 0)
        elif not traits & TRAIT_CONDUCTED or traits & overdue == overdue:
            core.rhythm.open &= ~(1 << kind)


@kernel
def follow_rates(core: Core) -> None:
    rhythm = core.rhythm
    if rhythm.chained <= RATE_INTERVALS:
        return
    total = time_back(core, RATE_INTERVALS)
    rhythm.spent = max(rhythm.spent - 1, 0)
    for slow in range(2):
        kind = EPISODE_KINDS.tachycardia + slow
        is_open = (rhythm.open >> kind) & 1
        excess = MINUTE * RATE_INTERVALS - RATE_LIMITS[2 * slow + is_open] * total
        if (-excess if slow else excess) > 0:
            reach_last_beat(core, kind, RATE_INTERVALS - rhythm.spent, 1, SUSTAINED)
        elif is_open:
            rhythm.open &= ~(1 << kind)
            if rhythm.sure & (1 << kind):
                rhythm.spent = RATE_INTERVALS


@kernel
def follow_irregularity(core: Core) -> None:
    """An episode runs from the step since which most have been uneven, to the last uneven one."""
    rhythm = core.rhythm
    rhythm.skipped = min(rhythm.skipped + 1, MOST_SKIPPED)
    if rhythm.traits & THREE_CONDUCTED == THREE_CONDUCTED:
        last, before = rhythm.intervals[0], rhythm.intervals[1]
        uneven = int(UNEVEN_SHARE * abs(last - before) > last + before)
        rhythm.uneven_count += uneven - (rhythm.uneven >> 31)
        rhythm.uneven = ((rhythm.uneven << 1) | uneven) & 0xFFFFFFFF
        rhythm.lean = min(rhythm.lean + 1, MOST_LEAN) if uneven else max(rhythm.lean - 1, 0)
        if uneven:
            if rhythm.uneven_count >= IRREGULAR_FROM:
                rhythm.irregular = 1
            least = SUSTAINED if rhythm.irregular else OLDEST
            reach_last_beat(core, EPISODE_KINDS.irregular, 0, rhythm.skipped, least)
            rhythm.skipped = 0
    holds = rhythm.uneven_count >= IRREGULAR_UNTIL if rhythm.irregular else rhythm.lean > 0
    if not holds or rhythm.skipped == MOST_SKIPPED:
        rhythm.open &= ~(1 << EPISODE_KINDS.irregular)
        rhythm.irregular, rhythm.lean = 0, 0
