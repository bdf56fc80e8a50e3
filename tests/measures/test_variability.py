"""Which intervals are NN, and the figures in the time domain."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stream.analysis.measures import Measurer, sort_intervals
from stream.errors import InputError
from tests.measures.hearts import beats_of, swaying, whole


def breathing(depth, beats_a_breath, count=600):
    return 900 * (1 + depth * np.sin(2 * np.pi * np.arange(count) / beats_a_breath))


def test_figures_equal_those_worked_out_by_hand():
    rr = [800, 860, 810, 830, 500, 1100, 820, 790, 840, 900, 880, 4000]
    row = whole(beats_of(rr, "NNNNVNNNNNNN"))
    nn, steps = (
        [800, 860, 810, 830, 820, 790, 840, 900, 880],
        np.array([60, -50, 20, -30, 50, 60, -20]),
    )
    sums = [1660, 1670, 1640, 1610, 1630, 1740, 1780]
    expected = {
        "nn_intervals": 9,
        "v_beats": 1,
        "nn_percent": 100 * sum(nn) / sum(rr),
        "heart_rate": 60_000 / np.mean(rr),
        "mean_nn_ms": np.mean(nn),
        "sdnn_ms": np.std(nn, ddof=1),
        "rmssd_ms": math.sqrt(np.mean(steps**2)),
        "pnn50": 100 * 2 / 7,
        "sd1_ms": np.std(steps, ddof=1) / math.sqrt(2),
        "sd2_ms": np.std(sums, ddof=1) / math.sqrt(2),
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, abs=0.01)


def test_sdann_is_of_five_minute_means_whatever_the_window():
    beats = beats_of(np.repeat([1000, 800, 750], [300, 375, 400]))
    for window in (60, 300):
        measures = Measurer().measure(beats, window)
        assert measures.whole.sdann_ms == pytest.approx(np.std([1000, 800, 750], ddof=1), abs=1)
        assert {row.sdann_ms for row in measures.windows} == {None}


def test_windows_run_from_time_zero_and_share_out_the_beats():
    measures = Measurer().measure(beats_of([1000] * 130), window=60)
    assert [(row.start_s, row.end_s, row.beats) for row in measures.windows] == [
        (0, 60, 60),
        (60, 120, 60),
        (120, 130, 11),
    ]


@pytest.mark.parametrize("window", [0, -5, 0.01, math.nan, math.inf])
def test_a_window_that_is_no_length_is_refused(window):
    with pytest.raises(InputError, match="window"):
        Measurer().measure(beats_of([800] * 20), window)


@pytest.mark.parametrize(
    ("seconds", "given"),
    [(6, ""), (30, "rmssd_ms"), (60, "rmssd_ms hf_ms2"), (120, "rmssd_ms hf_ms2 lf_ms2 lf_hf")],
)
def test_no_figure_comes_from_too_little_signal(seconds, given):
    row = whole(beats_of(swaying(seconds)[0]))
    names = ("rmssd_ms", "hf_ms2", "lf_ms2", "lf_hf", "vlf_ms2", "sdann_ms", "qt_ms")
    assert [name for name in names if row[name] is not None] == given.split()


@pytest.mark.parametrize(
    ("label", "confidence", "ms", "intervals"),
    [("S", 0.55, 730, 6), ("S", 0.55, 590, 4), ("S", 0.9, 730, 4), ("V", 0.55, 730, 4)],
)
def test_only_a_weak_and_mildly_early_s_counts_as_normal(label, confidence, ms, intervals):
    sure = np.array([1, 1, 1, 1, confidence, 1, 1])
    beats = beats_of([810, 800, 820, ms, 850, 800], f"NNN{label}NN", confidence=sure)
    assert whole(beats).nn_intervals == intervals


SINUS = [
    *(breathing(depth, beats) for depth in (0.05, 0.2) for beats in (3.3, 4.7, 11)),
    *(breathing(0.35, beats) for beats in (4.7, 11)),
    np.tile([1150, 1000, 850, 760, 700], 100),  # slows within one beat on breathing out
    np.r_[[1000] * 50, np.linspace(1000, 600, 8), [600] * 20, 800, [1100] * 50],
    np.random.default_rng(0).normal(800, 40, 600),
]


@pytest.mark.parametrize(
    ("rr", "classified"),
    [*((rr, each) for rr in SINUS for each in (True, False)), (breathing(0.35, 3.3), True)],
)
def test_sinus_arrhythmia_and_standing_up_lose_no_interval(rr, classified):
    assert whole(beats_of(rr, classified=classified)).nn_intervals == len(rr)


@pytest.mark.parametrize("classified", [True, False])
@pytest.mark.parametrize("depth", [0.02, 0.15])
def test_missed_and_false_beats_do_not_change_the_figures(depth, classified):
    clean = beats_of(breathing(depth, 7))
    false = 0.4 * clean.sample[[100, 303]] + 0.6 * clean.sample[[101, 304]]
    times = np.sort(np.r_[np.delete(clean.sample, [50, 201, 402, 505]), false])
    row = whole(beats_of(np.diff(times), classified=classified))
    for name in ("mean_nn_ms", "sdnn_ms", "rmssd_ms"):
        assert row[name] == pytest.approx(whole(clean)[name], rel=0.02)
    assert 8 <= row.doubtful_intervals <= 10


@pytest.mark.parametrize("ectopic", [0.05, 0.25])
def test_a_bare_list_loses_the_intervals_that_labels_would(ectopic):
    rr, labels = swaying(600, ectopic=ectopic)
    bare, labelled = whole(beats_of(rr, classified=False)), whole(beats_of(rr, labels))
    assert bare.nn_intervals == pytest.approx(labelled.nn_intervals, abs=3)
    assert bare.rmssd_ms == pytest.approx(labelled.rmssd_ms, rel=0.05)
    assert (bare.s_beats, bare.af_percent) == (None, None)


def test_a_stretch_of_mildly_early_beats_labelled_n_is_left_out():
    sinus = breathing(0.02, 5, 100)
    row = whole(beats_of(np.r_[sinus, [820, 960] * 60, sinus]))
    assert row.rmssd_ms == pytest.approx(whole(beats_of(sinus)).rmssd_ms, rel=0.05)
    assert row.doubtful_intervals == pytest.approx(120, abs=2)


def test_an_early_beat_labelled_n_does_not_hide_among_others():
    rr = np.tile([800, 810, 450, 1000, 790, 460, 990], 40)
    row = whole(beats_of(rr, "NNSNNNN" * 40))
    assert (row.mean_nn_ms, row.nn_intervals) == (800, 120)


def test_an_early_beat_that_a_person_calls_normal_is_not_doubted():
    beats = beats_of([800] * 20 + [500, 900] + [800] * 20)
    assert whole(beats).nn_intervals == 40
    assert whole(replace(beats, confirmed=beats.rr == 0.5)).nn_intervals == 42


def test_fibrillation_is_left_out_and_its_burden_is_of_the_judged_time():
    rr = np.r_[[1000] * 30, [300, 500] * 50, [1000] * 30, [250] * 16]
    beats = beats_of(rr, af=np.array([[30_000, 70_000]]), vf=np.array([[100_000, 104_000]]))
    row = whole(beats)
    assert (row.nn_intervals, row.sdnn_ms, row.af_percent, row.heart_rate) == (50, 0, 40, 96)
    assert sort_intervals(beats).doubtful.sum() == 10  # the seconds before VF
    in_af = Measurer().measure(beats, window=20).windows[2]
    assert (in_af.af_percent, in_af.nn_percent, in_af.rmssd_ms) == (100, 0, None)


@given(st.lists(st.floats(1, 9000), min_size=1, max_size=300), st.booleans())
def test_any_intervals_give_finite_figures_or_none(rr, classified):
    measures = Measurer().measure(beats_of(rr, classified=classified), window=70)
    assert sum(row.beats for row in measures.windows) == measures.whole.beats == len(rr) + 1
    assert all(value is None or 0 <= value < math.inf for value in measures.whole.values())
