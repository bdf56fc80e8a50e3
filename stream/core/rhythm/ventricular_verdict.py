"""From a score a block to the findings `vf` and `vt`, and to muting the beats."""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, clamp, elapsed, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Core, Names, Record, between, struct
from stream.core.conditioning.quality import TICK
from stream.core.detection.evidence import log_distance, log_interval
from stream.core.detection.queues import QUEUE_MASK
from stream.core.detection.templates import UNIT

BLOCK_TICKS = 128
BLOCK_TIME = BLOCK_TICKS * TICK
LONGEST_LEANING = 8
"""Blocks by which a change may be backdated."""
EDGE_AGE = ms(170)
"""From the start of the block that first showed a change back to where it most likely lies."""
LAST_BEAT_MARGIN = ms(60)

WAVE_SCORES = Names("fibrillation", "either", "lasting", "trust")
"""Q8 log-odds of VF, of VT or VF, and of VF given that it was just present; and a lead's say."""
LEAST_SUPPORT = 3 * ONE // 8
"""A score counts towards an onset by its excess over this, so a model of zeros finds nothing."""
MOST_SUPPORT = 3 * ONE
"""Of one block, so that an onset takes three."""
ONSET_EVIDENCE = 8 * ONE
MUTING_EVIDENCE = 3 * ONE // 2
MUTING_SCORE = ONE
HOLDING_SCORE = -11 * ONE // 4
"""A score counts towards an end by its shortfall from this."""
END_EVIDENCE = 5 * ONE
BEATING_SCORE = -9 * ONE // 2
"""The most that VF can score while the detector follows plain beats, or every lead is lost."""
PLAIN_BEAT = 5 * ONE // 2
"""The detector's score."""
PLAIN_INTERVAL = ms(375)
"""160 a minute, which is slower than any flutter."""
FASTEST_VT, EVEN_STEP, MONOMORPHIC = ms(232), -ONE // 4, UNIT * 5 // 8
"""Up to about 250 a minute, beats are plain too if they keep their shape and, within 6%, their
interval."""
PLAIN_RUN, LONGEST_PLAIN_RUN = 3, 21
"""Fast beats count on beyond the first, so that an odd one among them does not end the run."""
PLAIN_TICKS = 8
"""From one look at the detector to the next."""
PLAIN_AGE = ms(1300)

TALLY = struct(
    ("evidence", between(0, ONSET_EVIDENCE)),  # that the finding should change
    ("blocks", between(0, LONGEST_LEANING)),  # since there was none
)
Tally = NewType("Tally", Record)
Finding = NewType("Finding", Record)


@kernel
def follow_finding(finding: Finding, tally: Tally, score: int, now: int, oldest: int) -> None:
    """Page's cumulative sum, both ways. An onset is backdated by at most `oldest` samples."""
    support = HOLDING_SCORE - score if finding.present else min(score - LEAST_SUPPORT, MOST_SUPPORT)
    evidence = max(tally.evidence + support, 0)
    blocks = min(tally.blocks + 1, LONGEST_LEANING) if evidence else 0
    if evidence >= (END_EVIDENCE if finding.present else ONSET_EVIDENCE):
        age = blocks * BLOCK_TIME + EDGE_AGE
        finding.at = now - (age if finding.present else min(age, oldest))
        finding.present = not finding.present
        evidence, blocks = 0, 0
    tally.evidence, tally.blocks = evidence, blocks


@kernel
def count_plain_beats(core: Core) -> None:
    """A wide QRS and as tall a T wave look like flutter, but the detector counts them as one.

    The RR tracker stands still while beats are muted, so the intervals are followed here.
    """
    stage, detector = core.ventricular, core.detector
    if detector.last_at != stage.beat_at:
        interval = detector.last_interval  # beats that waited can be accepted between two looks
        step = log_distance(log_interval(interval), stage.interval, 2)
        stage.interval = log_interval(interval)
        if interval >= PLAIN_INTERVAL:
            plain, most = detector.last_score >= PLAIN_BEAT, PLAIN_RUN
        else:
            even = interval >= FASTEST_VT and step <= EVEN_STEP
            plain, most = even and core.echo.likeness >= MONOMORPHIC, LONGEST_PLAIN_RUN
        counted = stage.plain_beats + 1 if plain else stage.plain_beats - PLAIN_RUN
        stage.plain_beats = clamp(counted, 0, most)
        stage.beat_at = detector.last_at


@kernel
def reach_verdicts(core: Core, tallies: Array, scores: Array) -> None:
    """Take a block's WAVE_SCORES."""
    fibrillation = scores[WAVE_SCORES.lasting if core.vf.present else WAVE_SCORES.fibrillation]
    stage = core.ventricular
    is_beating = stage.plain_beats >= PLAIN_RUN and elapsed(core.now, stage.beat_at) < PLAIN_AGE
    if is_beating or core.watch.blind:
        fibrillation = min(fibrillation, BEATING_SCORE)
    beat_age = elapsed(core.now, core.beats[(core.accepted - 1) & QUEUE_MASK].mark)
    oldest = core.seen - 1
    follow_finding(core.vt, tallies[1], scores[WAVE_SCORES.either], core.now, oldest)
    if beat_age > 0:
        oldest = clamp(beat_age - LAST_BEAT_MARGIN, 0, oldest)
    follow_finding(core.vf, tallies[0], fibrillation, core.now, oldest)
    suspected = tallies[0].evidence >= MUTING_EVIDENCE and fibrillation >= MUTING_SCORE
    core.muted = core.vf.present or suspected


@kernel
def close_fibrillation(core: Core) -> None:
    """At the end of the input. Candidates that still wait lie within it, so they stay muted."""
    if core.vf.present:
        core.vf.present, core.vf.at = 0, core.now - core.ending
