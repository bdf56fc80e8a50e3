"""When atrial fibrillation begins and ends, given each beat's odds of it.

Odds against the present verdict are summed, as in Page's test. When they suffice the verdict
changes, from the time at which the sum last stood at zero.
"""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, RATE, clamp, elapsed, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Record, between, struct
from stream.core.detection.signal_watch import PAUSE_TIME

AF_STEP_LIMIT = 4 * ONE
"""Neighbouring beats' odds are far from independent, so none may count for more."""
AF_PROOF, AF_OPENING_PROOF, AF_END_PROOF = 32 * ONE, 6 * ONE, 20 * ONE
AF_OPENING_BEATS = 64
"""That a stream opens in AF is far likelier than that AF begins at any one later beat, so the
proof starts small and grows by half a unit a beat."""
AF_ONSET_LAG, AF_END_LAG = ms(4000), ms(2000)
"""How long the odds take to turn. The mean P wave fades slowly once AF has begun."""
AF_JOINED = ms(4000)
"""AF that seems to begin this soon after a gap, or after its own end, was there all along."""
AF_FORGOTTEN = ms(15000)
"""A time without beats after which the rhythm must be found anew."""
AF_OLDEST = 3600 * RATE

AF_VERDICT = struct(
    ("last_at", "i4"),  # the last beat
    ("doubted", between(0, AF_OLDEST, "i4")),  # samples since `doubt` was zero
    ("settled", between(0, AF_OLDEST, "i4")),  # since the last change or gap
    ("doubt", between(0, AF_PROOF)),  # Q8
    ("beats", between(0, AF_OPENING_BEATS)),  # saturates
)
AfVerdict = NewType("AfVerdict", Record)


@kernel
def pass_time(verdict: AfVerdict, af: Record, mark: int) -> bool:
    """Move on to a beat; return whether what came before it is forgotten."""
    interval = elapsed(mark, verdict.last_at)
    forgotten = not (verdict.beats > 0 and -AF_FORGOTTEN < interval < AF_FORGOTTEN)
    if forgotten:
        verdict.doubt = 0
        if af.present:
            af.present, af.at, verdict.beats = 0, verdict.last_at, 0
    if forgotten or interval >= PAUSE_TIME:
        verdict.doubted, verdict.settled = 0, 0
    else:
        verdict.doubted = clamp(verdict.doubted + interval, 0, AF_OLDEST)
        verdict.settled = clamp(verdict.settled + interval, 0, AF_OLDEST)
    verdict.last_at = mark
    return forgotten


@kernel
def weigh_odds(verdict: AfVerdict, af: Record, odds: int, opening_odds: int) -> None:
    """Take the Q8 odds of the beat that time has just passed to."""
    proof = AF_PROOF
    if verdict.beats < AF_OPENING_BEATS:
        verdict.beats += 1
        odds += opening_odds
        proof = min(AF_OPENING_PROOF + verdict.beats * (ONE // 2), AF_PROOF)
    if af.present:
        odds, proof = -odds, AF_END_PROOF
    doubt = verdict.doubt + clamp(odds, -AF_STEP_LIMIT, AF_STEP_LIMIT)
    if doubt > proof:
        age = verdict.doubted + (AF_END_LAG if af.present else AF_ONSET_LAG)
        if age + (0 if af.present else AF_JOINED) < verdict.settled:
            verdict.settled = age
        af.present, af.at = 1 - af.present, verdict.last_at - verdict.settled
        doubt = 0
    verdict.doubt = max(doubt, 0)
    if doubt <= 0:
        verdict.doubted = 0
