"""The port equals Python at any rate and gain, and under each compile-time choice."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_sim.toolchain.emulated import emulated_stream
from firmware_sim.toolchain.emulation.boards import BOARDS
from firmware_sim.toolchain.export.choices import Choices
from firmware_sim.toolchain.tools import ToolError
from stream import BeatStream
from stream.core.events import EVENT_FINAL
from stream.host.machine import KIND
from stream.io.synthetic import synthetic_ecg
from stream.methods import DEFAULT, NAMES
from tests.port.hostile import as_counts, gauntlet, signals
from tests.port.twins import BEFORE_WRAPS, model_of


@given(
    frames=signals(),
    rate=st.sampled_from([360, 360, 100, 250, 359.999, 360.001, 2000])
    | st.integers(100_000, 2_000_000).map(lambda millihertz: millihertz / 1000),
    gain=st.sampled_from([200, 200, 4, 37.5, 2621.44, 250_000]),
    excess=st.sampled_from([1, 1, 1.02, 50]),
    offset=st.sampled_from([0, 0, 60_000, -(2**23), 2**31 - 300]),
    limits=st.sampled_from([(0, 0), (0, 0), (-(2**23), 2**23 - 1), (-50, 2000)]),
    clock=st.sampled_from([0, *BEFORE_WRAPS]),
)
def test_any_adc_under_the_sanitisers(twins, frames, rate, gain, excess, offset, limits, clock):
    counts = as_counts(frames, excess * gain / 200, offset)
    settings = {"limits": limits} if any(limits) else {}
    twins(DEFAULT, "sanitised").compare(counts, clock, rate=rate, gain=gain, **settings)


@pytest.mark.parametrize("rate", [128, 257.3, 360, 500, 2000])
@pytest.mark.parametrize("leads", [1, 2])
def test_every_kind_of_fault_at_24_bits(twins, rate, leads):
    counts = as_counts(gauntlet()[:, :leads], 104, 6_000_000)
    counts = np.repeat(counts, 2 if rate > 1000 else 1, axis=0)  # or no heart is so fast
    run = twins(DEFAULT, "sanitised").compare(counts, BEFORE_WRAPS[1], rate=rate, gain=20_800)
    assert np.count_nonzero(run.rows()[:, KIND] == EVENT_FINAL) > 20


@pytest.mark.parametrize(
    "choices", [Choices(1), Choices(rhythms=False), Choices(1, False)], ids=str
)
def test_each_choice_equals_python_and_saves_memory(twins, choices):
    frames = gauntlet()[:, : choices.max_leads]
    for rate in (360, 250, 500):
        run = twins(DEFAULT, "sanitised", True, choices).compare(frames, rate=rate)
        assert np.count_nonzero(run.rows()[:, KIND] == EVENT_FINAL) > 100
    assert len(run.state()) < len(twins(DEFAULT, "sanitised").compare(frames[:9]).state()) - 200


@pytest.mark.parametrize(("gain", "offset"), [(200, 0), (200, 60_000), (20_800, 6_000_000)])
def test_blocks_without_the_resampler_equal_python(twins, gain, offset):
    counts = as_counts(gauntlet()[:, :1], gain / 200, offset)
    built = twins(DEFAULT, "sanitised", True, Choices(1, resampler=False), block=35)
    run = built.compare(counts, BEFORE_WRAPS[1], gain=gain, limits=(-(2**23), 2**23 - 1))
    assert np.count_nonzero(run.rows()[:, KIND] == EVENT_FINAL) > 100


def test_another_rate_is_refused_without_the_resampler(twins):
    built = twins(DEFAULT, "sanitised", True, Choices(1, resampler=False), block=35)
    with pytest.raises(ToolError, match="exit status 12"):  # the runner's 10, and BS_BAD_RATE
        built.compare(gauntlet()[:9, :1], rate=360.001)


@pytest.mark.parametrize("method", [name for name in NAMES if name != DEFAULT])
def test_the_other_methods_in_the_smallest_build(twins, method):
    run = twins(method, "portable", True, Choices(1, False)).compare(gauntlet()[:, :1])
    assert np.count_nonzero(run.rows()[:, KIND] == EVENT_FINAL) > 100


@pytest.mark.filterwarnings("ignore:.*too slow")
@pytest.mark.parametrize(("fs", "leads"), [(250, 1), (64, 2), (4000, 1)])
def test_a_board_gives_what_the_host_does(arm_tools, fs, leads):
    signal = synthetic_ecg(20, fs)[0][:, :leads] + 300
    signal[8 * fs : 12 * fs] = np.nan

    def reports(stream):
        return stream.push(signal) + stream.flush(), stream.notices(), stream.episodes()

    with emulated_stream(fs, leads, model_of(DEFAULT), BOARDS["m4"]) as board:
        on_board, costs = reports(board), board.costs()
    assert on_board == reports(BeatStream(fs)) and all(on_board)
    assert len(costs.pushes) == 20 * (250 if fs == 250 else 360)
