"""The monitor's picture, without a terminal."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stream.cli.monitor import braille
from stream.cli.monitor.snapshot import Mark, Snapshot
from stream.cli.monitor.view import render
from stream.cli.playback.trace import Trace

SPIKE = 3000
TRACE = np.zeros((3600, 2), dtype=np.float32)
TRACE[SPIKE] = 1
SNAPSHOT = Snapshot(
    title="[bold]name",
    fs=360,
    lead_names=("II", "a very long name"),
    position=3600,
    length=None,
    trace=TRACE,
    marks=[Mark(10, "S", True, ""), Mark(SPIKE, "V", True, "N"), Mark(3400, "N", False, "")],
    heart_rate=71.6,
    counts={"N": 120, "S": 3, "V": 14, "F": 0, "Q": 1},
    rhythm=["Bigeminy"],
    quality=(1.0, 0.25),
    latency_ms=(280, 900),
    buffer=(2, 9, 512),
    lost_frames=7,
    missed_deadlines=4,
    input_faults=(6, 1),
    disagreements=5,
    log=["an event"],
)


def test_80_by_24_shows_everything_in_plain_text():
    text = render(SNAPSHOT, 80, 24).plain
    assert len(text.splitlines()) == 24
    for part in (
        "[bold]name",
        "72 /min",
        "Bigeminy",
        "V 14",
        "25%",
        "2/512, peak 9",
        "lost 7",
        "torn lines 6",
    ):
        assert part in text
    for part in ("late 4", "early 280 ms, final 900 ms", "differ from ref 5", "an event"):
        assert part in text


def test_a_label_stands_over_its_beat_with_the_reference_beneath():
    labels, reference, top = render(SNAPSHOT, 80, 24).plain.splitlines()[2:5]
    assert labels.split() == ["label", "V", "n"]
    column = labels.index("V")
    assert reference[column] == "N"
    assert top[8:].strip() == top[column] != " "


@given(
    st.integers(1, 400),
    st.integers(1, 90),
    st.sampled_from([0, 1, 50, 3600]),
    st.sampled_from([1, 0, np.nan, 3e38]),
    st.sampled_from([100, 257.5, 2000]),
)
def test_any_terminal_and_any_signal_fit(width, height, position, gain, fs):
    trace = TRACE[3600 - position :] * np.float32(gain)
    text = render(SNAPSHOT._replace(position=position, trace=trace, fs=fs), width, height)
    lines = text.split("\n")
    assert len(lines) <= height
    assert max(line.cell_len for line in lines) <= width


def test_braille_draws_a_ramp_and_leaves_a_gap():
    cells = np.array([0.1, 0.1, 0.4, 0.9, np.nan, np.nan]).reshape(3, 2, 1)
    assert braille.draw(cells, 1, 0, 1) == ["⣀⡼ "]


@pytest.mark.parametrize("block", [1, 70, 5000])
def test_the_trace_keeps_just_what_is_shown(block):
    signal = np.arange(20_000, dtype=np.float32)[:, None]
    trace = Trace(500, 1)
    for _ in trace.tap(signal[i : i + block] for i in range(0, len(signal), block)):
        pass
    np.testing.assert_array_equal(trace.before(20_000), signal[-500:])
    assert len(trace._blocks) <= 4
