"""Device sizing solves the queue in closed form; the loop itself is the oracle."""

from dataclasses import replace

import pytest

from firmware_sim.device import Costs, Device, load_costs
from firmware_sim.profiles import PROFILES, Profile, parse_profile
from stream.errors import InputError
from stream.methods import DEFAULT, NAMES
from tests.replay.stubs import run_numbered

COSTS = Costs("made up for this test", 2, [500] * 170 + [20_000, 9_000] + [700] * 8)
FRAMES, CAPACITY = 1800, 48
CASES = [
    (Profile("m4", mhz=1, cpi=1.5), 360),
    (Profile("m4", mhz=2, cpi=1, dma=16), 360),
    (Profile("m4", mhz=1, cpi=1, dma=8, stall_ms=60, stall_every_s=0.7), 360),
    (Profile("m4", mhz=1, cpi=1.2), 257.5),
]


def play(profile, fs, capacity=CAPACITY, **changes):
    device = Device(replace(profile, **changes), COSTS, fs)
    return run_numbered(FRAMES, device.clock(), capacity, device.schedule)[0]


@pytest.mark.parametrize(("profile", "fs"), CASES)
def test_the_buffer_needed_is_the_least_that_loses_nothing(profile, fs):
    needed = Device(profile, COSTS, fs).size(FRAMES, CAPACITY).buffer_needed
    assert play(profile, fs, needed).statistics.lost_frames == 0
    assert play(profile, fs, needed - 1).statistics.lost_frames > 0


@pytest.mark.parametrize(("profile", "fs"), CASES)
def test_the_slowest_clock_is_the_least_that_loses_nothing(profile, fs):
    mhz = Device(profile, COSTS, fs).size(FRAMES, 24 + profile.dma).slowest_mhz_without_loss
    assert play(profile, fs, 24 + profile.dma, mhz=mhz).statistics.lost_frames == 0
    assert play(profile, fs, 24 + profile.dma, mhz=0.95 * mhz).statistics.lost_frames > 0


def test_load_and_the_slowest_punctual_clock_by_hand():
    profile = Profile("m4", mhz=4, cpi=1.5)
    sizing = Device(profile, COSTS, 360).size(FRAMES, CAPACITY)
    assert sizing.load == pytest.approx(2 * sum(COSTS.calls) * 1.5 / 4e6)
    mhz = sizing.slowest_mhz_without_miss
    assert mhz == pytest.approx(20_000 * 1.5 * 360 / 1e6, abs=0.11)
    assert play(profile, 360, mhz=mhz).statistics.missed_deadlines == 0
    assert play(profile, 360, mhz=0.98 * mhz).statistics.missed_deadlines > 0


@pytest.mark.parametrize(
    ("dma", "fs", "a_second"),
    [
        (1, 360, 360 * 100),
        (36, 360, 120 * 210 + 10 * 50),
        (4, 360, 60 * 210 + 60 * 300 + 90 * 50),  # half of the ticks lie across two blocks
        (2, 360, 360 * 100 + 180 * 50),
        (25, 250, 360 * 100 + 10 * 50),
    ],
)
def test_blocks_cost_their_whole_ticks_and_their_calls(dma, fs, a_second):
    costs = Costs("made up for this test", 2, [100] * 6, ticks=[210, 210], block_call=50)
    device = Device(Profile("m4", mhz=1, cpi=1, dma=dma), costs, fs)
    assert device.size(FRAMES, CAPACITY).load == pytest.approx(a_second / 1e6)


def test_the_shipped_counts_make_dma_cheaper():
    costs, holter = load_costs("m4", DEFAULT), PROFILES["holter"]
    singly, in_blocks = (Device(replace(holter, dma=dma), costs, 360) for dma in (1, 36))
    assert in_blocks.size(FRAMES, CAPACITY).load < singly.size(FRAMES, CAPACITY).load


def test_what_cannot_be_met_is_none():
    profile = Profile("m4", mhz=0.1, cpi=1, stall_ms=500)
    assert Device(profile, COSTS, 360).size(FRAMES, CAPACITY)[1:] == (None, None, None)


def test_a_profile_takes_changes():
    assert parse_profile("m0, mhz=8,dma=32") == replace(PROFILES["m0"], mhz=8, dma=32)


@pytest.mark.parametrize(
    "text",
    ["", "z80", "m4,", "m4,volts=3", "m4,mhz=0", "m4,mhz=nan", "m4,dma=1.5", "m4,stall_ms=1000"],
)
def test_a_bad_profile_is_refused(text):
    with pytest.raises(InputError, match="--device"):
        parse_profile(text)


@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("method", NAMES)
def test_every_profile_has_measured_costs_and_an_estimate(name, method):
    assert min(load_costs(PROFILES[name].board, method).calls) > 0
    profile = parse_profile(name, method)
    assert profile.cpi_estimated and 1 < profile.cpi < 2


def test_wait_states_raise_the_estimate_and_a_given_figure_stands():
    none, two, four = (parse_profile(f"m4,wait_states={n}", DEFAULT).cpi for n in (0, 2, 4))
    assert none < two < four == pytest.approx(2 * two - none, abs=0.02)
    assert parse_profile("m4,cpi=1.5", DEFAULT) == PROFILES["m4"]
    with pytest.raises(InputError, match="one of the two"):
        parse_profile("m4,cpi=2,wait_states=1", DEFAULT)
    with pytest.raises(InputError, match="no instruction counts"):
        load_costs("z80", DEFAULT)
