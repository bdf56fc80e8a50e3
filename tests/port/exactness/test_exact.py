"""The port gives the Python core's events and ends in its state, bit for bit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.firmware.loads import record_frames
from firmware_sim.toolchain.export.sources import PORTED
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.conditioning.filters import MISSING
from stream.core.detection.signal_watch import DAY
from stream.core.events import EVENT_FINAL, EVENT_PAUSE
from stream.host.machine import EPISODE_ROW, FRAME, KIND
from stream.io.datasets import DS1, DS2, PACED
from stream.methods import DEFAULT, NAMES
from tests.port.hostile import gauntlet, piece, signals
from tests.port.twins import BEFORE_WRAPS


def finals(run):
    return np.count_nonzero(run.rows()[:, KIND] == EVENT_FINAL)


def test_every_method_is_ported():
    assert PORTED == NAMES


@pytest.mark.parametrize("record", sorted(DS1 + DS2 + PACED))
def test_every_mitdb_record_by_every_method(data, twins, record):
    frames = record_frames(record)
    for method in PORTED:
        run = twins(method, "sanitised" if method == DEFAULT else "portable").compare(frames)
        assert finals(run) > 1000


@pytest.mark.parametrize("method", PORTED)
@pytest.mark.parametrize(("record", "leads"), [("mitdb/207", 1), ("nstdb/119e_6", 2)])
def test_one_lead_and_heavy_noise_under_the_sanitisers(data, twins, method, record, leads):
    assert finals(twins(method, "sanitised").compare(record_frames(record)[:, :leads])) > 1000


@pytest.mark.parametrize("eager", [False, True])
@pytest.mark.parametrize("method", PORTED)
@given(frames=signals(), clock=st.sampled_from([0, *BEFORE_WRAPS]) | st.integers(0, 2**32 - 1))
def test_hostile_signals_under_the_sanitisers(twins, method, eager, frames, clock):
    twins(method, "sanitised", eager).compare(frames, clock)


@pytest.mark.parametrize("method", PORTED)
@pytest.mark.parametrize("leads", [1, 2])
@pytest.mark.parametrize("clock", BEFORE_WRAPS)
def test_every_kind_of_fault_across_the_clocks_wrap(twins, method, leads, clock):
    run = twins(method, "sanitised", True).compare(gauntlet()[:, :leads], clock)
    assert finals(run) > 200
    assert set(run.rows()[:, KIND]) - {EPISODE_ROW} == set(range(EVENT_PAUSE + 1))


@pytest.mark.parametrize("length", [0, 1, 2, 3, 200])
def test_streams_shorter_than_a_beat(twins, length):
    twins(DEFAULT, "sanitised").compare(piece("ecg", length, COUNTS_PER_MV))


def test_beats_after_more_than_a_day_without_signal(twins):
    ecg = piece("ecg", 20 * RATE, COUNTS_PER_MV)[:, :1]
    frames = np.vstack([ecg, np.full((DAY + RATE, 1), MISSING, np.int16), ecg])
    rows = twins(DEFAULT, "portable").compare(frames).rows()
    assert np.count_nonzero((rows[:, KIND] == EVENT_FINAL) & (rows[:, FRAME] > DAY)) > 15
