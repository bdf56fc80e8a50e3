"""From each beat's odds to onsets and ends."""

import numpy as np
import pytest

from stream.core.arithmetic.fixed import ONE, RATE, elapsed
from stream.core.arithmetic.structs import zeroed
from stream.core.events import FINDING
from stream.core.rhythm.atrial_verdict import AF_VERDICT, pass_time, weigh_odds


def changes(*stretches, clock=0):
    """Beats a second apart, in stretches of (seconds, odds or None for silence).

    Returns (present, dated, decided) in seconds.
    """
    verdict, af, seen = zeroed(AF_VERDICT), zeroed(FINDING), [(0, 0, 0)]

    def note(second):
        if af.present != seen[-1][0]:
            seen.append((af.present, elapsed(af.at, clock) / RATE, second))

    for second, odds in enumerate(odds for count, odds in stretches for _ in range(count)):
        if odds is not None:
            pass_time(verdict, af, elapsed(clock + second * RATE, 0))
            note(second)
            weigh_odds(verdict, af, odds * ONE, 0)
            note(second)
    return seen[1:]


@pytest.mark.parametrize("clock", [0, 2**31 - 105 * RATE, -105 * RATE])
def test_onset_and_end_are_backdated_whatever_the_clock(clock):
    found = changes((100, -6), (50, 6), (50, -6), clock=clock)
    assert found == [(1, 95, 108), (0, 147, 155)]


def test_a_few_beats_change_nothing_however_sure():
    assert changes((100, -6), (8, 100), (50, -6)) == []
    assert changes((100, 6), (5, -100), (50, 6)) == [(1, 0, 1)]


def test_the_proof_that_a_stream_opens_in_af_grows_with_its_beats():
    onsets = [changes((sinus, -6), (20, 4))[0][2] - sinus for sinus in (0, 20, 70)]
    assert onsets == [1, 4, 8]


def test_even_odds_find_nothing():
    assert changes((500, 0)) == []


def test_af_soon_after_the_start_was_there_from_the_start():
    assert changes((6, -1), (20, 3)) == [(1, 0, 9)]


def test_an_onset_is_not_dated_across_a_gap():
    assert changes((100, -6), (5, 4), (5, None), (20, 4)) == [(1, 110, 113)]


def test_af_outlasts_a_short_gap_but_is_found_anew_after_a_long_one():
    assert changes((100, 4), (10, None), (20, 4)) == [(1, 0, 1)]
    assert changes((100, 4), (20, None), (20, 4)) == [(1, 0, 1), (0, 99, 120), (1, 120, 121)]


def test_changes_are_dated_in_order():
    random = np.random.default_rng(0)
    stretches = [(random.integers(1, 20), random.choice([-4, -1, 2, 4, None])) for _ in range(400)]
    found = changes(*stretches)
    dates = [dated for _, dated, _ in found]
    assert len(found) > 20 and dates == sorted(dates)
    assert all(dated <= decided for _, dated, decided in found)
