import numpy as np
import pytest

from stream.core.arithmetic.structs import zeroed
from stream.core.detection import rr_tracker as rr


def tracked(intervals):
    state = zeroed(rr.RR)
    for interval in intervals:
        rr.add_interval(state, int(interval))
        rr.follow_sinus(state, True)
    return state


def samples(logarithm):
    return 2 ** (logarithm / 256)


def test_young_means_are_plain_averages_and_the_median_is_numpys():
    intervals = np.random.default_rng(0).integers(200, 400, 25)
    state = tracked(intervals)
    assert state.minute / 2**8 == pytest.approx(intervals.mean(), abs=0.1)
    assert state.twenty_minutes / 2**16 == pytest.approx(intervals.mean(), abs=0.1)
    assert rr.mean_so_far(state) == int(intervals.mean())
    assert state.median == pytest.approx(np.median(256 * np.log2(intervals[-8:])), abs=2)


def test_the_minute_forgets_what_the_twenty_minutes_remember():
    state = tracked([360] * 1500 + [240] * 270)
    assert state.minute / 2**8 == pytest.approx(240, abs=1)
    assert 310 < state.twenty_minutes / 2**16 < 345


def test_the_mean_so_far_outlasts_its_accumulator():
    state = tracked([300])
    state.total, state.count = 300 * (2**30 // 300 + 1), 2**30 // 300 + 1
    rr.add_interval(state, 300)
    assert state.total < 2**30
    assert rr.mean_so_far(state) in (299, 300)


def test_the_sinus_reference_sits_out_a_run_but_follows_a_gradual_change():
    assert samples(tracked([300] * 30 + [170] * 30).sinus) > 270
    assert samples(tracked(np.linspace(300, 170, 60)).sinus) == pytest.approx(170, rel=0.05)


def test_one_long_first_interval_does_not_set_the_sinus_reference():
    assert samples(tracked([1000] + [300] * 7).sinus) == pytest.approx(300, rel=0.01)


@pytest.mark.parametrize("first", [260, 650])
def test_slow_sinus_beats_among_atrial_runs_are_the_reference_whichever_came_first(first):
    state = tracked([first] * 10 + [650, 260, 260, 260, 260] * 12)
    assert samples(state.sinus) == pytest.approx(650, rel=0.1)


@pytest.mark.parametrize("cycle", [[600] + [300] * 4, [200, 560] + [300] * 3, [900] + [300] * 19])
def test_dropped_beats_compensation_and_rare_pauses_leave_the_reference(cycle):
    assert samples(tracked([300] * 10 + cycle * 20).sinus) == pytest.approx(300, rel=0.05)
