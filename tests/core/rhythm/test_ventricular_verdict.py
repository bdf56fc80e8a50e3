import numpy as np
import pytest

from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.structs import zeroed
from stream.core.detection.detector import LONGEST_WAIT
from stream.core.rhythm.ventricular_verdict import BLOCK_TIME, count_plain_beats, reach_verdicts
from stream.core.state import CORE


def follow(scores, last_beat=0):
    """After each block: whether VF is present, whether beats are muted, and `vf.at`."""
    core, states = zeroed(CORE), []
    core.seen, core.accepted, core.beats[0].mark = 32767, 1, last_beat
    for score in scores:
        core.now += BLOCK_TIME
        reach_verdicts(core, core.ventricular.tallies, np.full(3, round(score * ONE)))
        states.append((core.vf.present, core.muted, core.vf.at))
    return zip(*states, strict=True)


def test_no_two_blocks_make_an_onset_and_the_muting_lifts_at_once():
    present, muted, _ = follow([100, 100, -1, -100, -100])
    assert not any(present)
    assert muted == (1, 1, 0, 0, 0)


@pytest.mark.parametrize("score", [0.4, 0.51, 0.7, 1, 1.2, 2])
def test_mere_suspicion_never_mutes_for_long(score):
    present, muted, _ = follow([score] * 300)
    assert sum(muted) - sum(present) <= 12


def test_the_onset_is_backdated_but_not_past_a_reported_beat():
    scores = [-9] * 10 + [9] * 4
    *_, at = follow(scores)
    assert 9 * BLOCK_TIME < at[-1] <= 10 * BLOCK_TIME
    *_, at = follow(scores, last_beat=11 * BLOCK_TIME)
    assert 11 * BLOCK_TIME < at[-1] < 11.2 * BLOCK_TIME


def test_the_end_lies_before_any_candidate_that_may_still_be_reported():
    present, muted, at = follow([9] * 5 + [-9] * 3)
    fell = present.index(0, 5)
    assert not muted[fell]
    assert at[4] < at[fell] < (fell + 1) * BLOCK_TIME - LONGEST_WAIT


@pytest.mark.parametrize(
    ("interval", "score", "likeness", "lasts"),
    [(192, 8, 0, 0), (96, 8, 0, 1), (192, 1, 0, 1), (96, 1, 0.9, 0), (64, 8, 0.9, 1)],
)
def test_only_sure_slow_beats_or_monomorphic_vt_end_fibrillation(interval, score, likeness, lasts):
    core = zeroed(CORE)
    core.detector.last_interval, core.echo.likeness = interval, 4096 * likeness
    core.seen, core.vf.present, core.detector.last_score = 32767, 1, score * ONE
    for now in range(interval, 6 * BLOCK_TIME, interval):
        core.now = core.detector.last_at = now
        count_plain_beats(core)
        if now % BLOCK_TIME == 0:
            reach_verdicts(core, core.ventricular.tallies, np.full(3, 9 * ONE))
    assert core.vf.present == lasts


def test_fibrillation_does_not_last_while_every_lead_is_lost():
    core = zeroed(CORE)
    core.seen, core.vf.present, core.watch.blind = 32767, 1, 1
    for _ in range(3):
        core.now += BLOCK_TIME
        reach_verdicts(core, core.ventricular.tallies, np.full(3, 9 * ONE))
    assert not core.vf.present
