"""The device loop on a virtual clock, where every count can be worked out by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_sim.adc import Adc, Schedule
from firmware_sim.clocks import NS_PER_S, RealClock, Stalls, VirtualClock
from firmware_sim.loop import DeviceLoop
from firmware_sim.ring import RingBuffer
from firmware_sim.statistics import Distribution
from stream import BeatStream
from stream.io.synthetic import synthetic_ecg
from tests.replay.stubs import MS, Collector, run_numbered


def test_a_fast_consumer_loses_nothing_and_is_never_late():
    loop, _ = run_numbered(500, VirtualClock(lambda number: 10 * MS))
    assert loop.stream.seen == list(range(500))
    assert (loop.statistics.missed_deadlines, loop.adc.ring.high_water) == (0, 1)


def test_one_slow_call_makes_frames_late_until_the_backlog_clears():
    loop, _ = run_numbered(100, VirtualClock(lambda number: 55 * MS if number == 10 else 0))
    statistics = loop.statistics
    assert (statistics.missed_deadlines, statistics.lost_frames) == (5, 0)
    assert (loop.adc.ring.high_water, statistics.waiting_ns.worst) == (5, 45 * MS)


@pytest.mark.parametrize(("frames", "lost"), [(100, 12), (25, 6)])
def test_an_overrun_is_counted_also_at_the_very_end(frames, lost):
    clock = VirtualClock(lambda number: 205 * MS if number == 10 else 0)
    loop, sink = run_numbered(frames, clock, capacity=8)
    assert sink.overruns == [(19, lost)]
    assert (loop.statistics.overruns, loop.statistics.lost_frames) == (1, lost)
    assert loop.position == frames


@given(
    st.lists(st.integers(0, 80), min_size=1, max_size=30), st.integers(1, 12), st.integers(1, 16)
)
def test_every_frame_is_processed_in_its_place_or_counted_lost(costs, capacity, block):
    clock = VirtualClock(lambda number: costs[number % len(costs)] * MS)
    loop, _ = run_numbered(200, clock, capacity, Schedule(100, block))
    seen = loop.stream.seen
    assert len(seen) == 200
    assert all(value in (None, place) for place, value in enumerate(seen))
    assert seen.count(None) == loop.statistics.lost_frames
    assert loop.adc.ring.high_water <= capacity


def test_beats_keep_their_positions_after_an_overrun():
    signal, truth, _ = synthetic_ecg(40)
    clock = VirtualClock(lambda number: 3 * NS_PER_S if number == 15 * 360 else 0)
    loop = DeviceLoop(BeatStream(360), Adc([signal], Schedule(360), RingBuffer(64)), clock)
    loop.run(sink := Collector())
    loop.finish(sink)
    assert sink.overruns == [(15 * 360 + 65, 3 * 360 - 64)]
    after = [beat.sample for beat in sink.beats if beat.final and beat.sample > 22 * 360]
    np.testing.assert_allclose(after, truth[truth > 22 * 360], atol=5)


def test_the_schedule_has_not_drifted_after_a_month():
    month = 30 * 86_400
    assert Schedule(360).arrival(month * 360 - 1) == pytest.approx(month * NS_PER_S, abs=1)


def test_a_stall_holds_up_the_work_that_it_interrupts():
    clock = VirtualClock(lambda number: 30 * MS, Stalls(length=20 * MS, period=100 * MS))
    clock.wait_until(60 * MS)
    clock.charge(0, host_ns=0)
    assert clock.now() == 110 * MS
    clock.wait_until(185 * MS)
    assert clock.now() == 200 * MS


def test_on_the_real_clock_no_frame_is_processed_before_it_arrives():
    clock = RealClock()
    start = clock.now()
    loop, _ = run_numbered(50, clock, schedule=Schedule(1000))
    assert loop.stream.seen == list(range(50))
    assert clock.now() - start >= 50 * MS


@given(st.lists(st.integers(0, 10**12), min_size=1), st.sampled_from([0.5, 0.99]))
def test_quantiles_agree_with_numpy(values, share):
    distribution = Distribution()
    for value in values:
        distribution.add(value)
    exact = np.quantile(values, share, method="inverted_cdf")
    assert distribution.quantile(share) == pytest.approx(exact, rel=0.002)
    assert distribution.worst == max(values)


def test_a_distribution_of_ever_new_values_stays_small():
    distribution = Distribution()
    for value in range(0, 10**7, 97):
        distribution.add(value)
    assert len(distribution._bins) < 8192
