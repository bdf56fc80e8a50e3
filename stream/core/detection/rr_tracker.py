"""The RR tracker: intervals in samples, their running means, and the sinus reference."""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, RATE, approach, clamp, log2, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Record, between, struct

LONGEST = ms(3000)
"""Longer intervals count as this long in every mean."""
ASSUMED = ms(800)
"""Stands for every mean until there is an interval."""
RECENT = 8
MINUTE = 60 * RATE
SINUS_BAND = 44
"""Q8 log2: an interval within 12% of the sinus reference is on time."""
PREMATURE = -52
"""Q8 log2: 13% before it."""
FAR_LATE, DOUBLED, LONGEST_LEAP = 200, 24, 5 * ONE // 4
"""Q8 log2: 1.7 times the reference, but not within 7% of twice it, which is a dropped beat."""
LATE_BEAT, LATE_ENOUGH = 12, 48
"""Each interval takes 1 off, so over a twelfth of them must be that late."""

RR = struct(
    ("minute", "i4"),  # Q8; mean over about the last minute
    ("twenty_minutes", "i4"),  # Q16
    ("total", "i4"),  # with `count`, the mean so far; both halve every 17 days
    ("count", between(0, 1 << 30, "i4")),
    ("recent", "i2", RECENT),  # Q8 log2, newest first
    ("median", "i2"),  # Q8 log2, of `recent`
    ("scatter", "i2"),  # Q8 log2; mean distance of an interval from the median
    ("sinus", "i2"),  # Q8 log2; the interval between on-time beats of the dominant shape
    ("off_time", "u1"),  # intervals between such beats since one was on time
    ("lateness", between(0, LATE_ENOUGH, "u1")),
)
Tracker = NewType("Tracker", Record)


@kernel
def set_all_means(rr: Tracker, interval: int) -> None:
    rr.minute = interval << 8
    rr.twenty_minutes = interval << 16
    rr.median = log2(interval)
    rr.sinus = rr.median
    for k in range(RECENT):
        rr.recent[k] = rr.median


@kernel
def toward(mean: int, target: int, divisor: int) -> int:
    step = abs(target - mean) // divisor
    return mean + step if target > mean else mean - step


@kernel
def add_interval(rr: Tracker, interval: int) -> None:
    """Take a positive interval into the means.

    The 1- and 20-minute means are plain averages until that much time has passed, and then
    exponential with the same mean age as such a window, which needs no history.
    """
    interval = min(interval, LONGEST)
    if rr.count == 0:
        set_all_means(rr, interval)
    if rr.total >= 1 << 30:
        rr.total >>= 1
        rr.count >>= 1
    rr.total += interval
    rr.count += 1
    beats_a_minute = (MINUTE << 8) // rr.minute
    rr.minute = toward(rr.minute, interval << 8, min(rr.count, beats_a_minute >> 1))
    rr.twenty_minutes = toward(
        rr.twenty_minutes, interval << 16, min(rr.count, 10 * beats_a_minute)
    )

    size = log2(interval)
    rr.scatter = approach(rr.scatter, min(abs(size - rr.median), ONE), 3)
    for k in range(RECENT - 1, 0, -1):
        rr.recent[k] = rr.recent[k - 1]
    rr.recent[0] = size
    for k in range(rr.count, RECENT):
        rr.recent[k] = rr.recent[k - rr.count]  # until there are enough, those so far repeat
    middle_two = 0
    for k in range(RECENT):
        rank = 0
        for other in range(RECENT):
            rank += rr.recent[other] * RECENT + other < rr.recent[k] * RECENT + k
        if RECENT // 2 - 1 <= rank <= RECENT // 2:
            middle_two += rr.recent[k]
    rr.median = middle_two >> 1
    if rr.count <= RECENT:
        rr.sinus = rr.median


@kernel
def follow_sinus(rr: Tracker, dominant: bool) -> None:
    """Take the newest interval; `dominant` if it lay between two beats of the dominant shape.

    Ectopic runs are faster than the sinus node, so the reference rises readily, but falls to an
    abruptly faster rhythm only when that has lasted. Beats of another shape may be conducted too,
    so they carry it along for as long as they stay on time. If far later beats keep coming, it has
    settled on atrial runs, as it does when they come first, and it leaps to the slow beats.
    """
    offset = rr.recent[0] - rr.sinus
    if not dominant and max(abs(offset), abs(rr.recent[1] - rr.sinus)) > SINUS_BAND:
        return
    is_late = offset > FAR_LATE and abs(offset - ONE) > DOUBLED
    is_pause = is_late and rr.recent[1] - rr.sinus >= PREMATURE
    rr.lateness = max(rr.lateness - 1, 0) + LATE_BEAT * is_pause
    if rr.lateness >= LATE_ENOUGH:
        rr.lateness, rr.off_time = 0, 0
        rr.sinus += min(offset, LONGEST_LEAP)
        return
    if abs(offset) <= SINUS_BAND:
        rr.off_time = 0
        rr.sinus += (offset + 2) >> 2
        return
    rr.off_time = min(rr.off_time + 1, 255)
    if offset > 0:
        rr.sinus += min(offset, 2 * SINUS_BAND) >> 3
    else:
        rr.sinus -= clamp(rr.off_time >> 4, 1, 8)


@kernel
def mean_so_far(rr: Tracker) -> int:
    """In samples: the causal stand-in for a whole record's mean interval."""
    return rr.total // rr.count if rr.count else ASSUMED
