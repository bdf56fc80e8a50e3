"""Fine timing, and PR, QRS and QT, on drawn beats and on recordings."""

from dataclasses import replace

import numpy as np
import pytest

import stream
from tests.measures.hearts import drawn, marked, measured

STEADY = 1 + 0.9 * np.arange(40) + np.random.default_rng(0).normal(0, 0.005, 40)


def rmssd(times):
    return 1000 * np.sqrt(np.mean(np.diff(times, 2) ** 2))


def intervals(measures):
    return measures.whole.pr_ms, measures.whole.qrs_ms, measures.whole.qt_ms


@pytest.mark.parametrize("fs", [100, 130, 250, 360, 2048])
def test_a_small_rmssd_is_read_from_marks_that_hop(fs):
    rng = np.random.default_rng(1)
    times = np.cumsum(rng.normal(0.8, 0.0035, 60))
    hopping = times + rng.choice([-0.025, 0, 0.03], len(times))
    row = measured(drawn(times, fs, noise=0.015), fs, hopping).whole
    assert row.nn_intervals == 59
    assert row.rmssd_ms == pytest.approx(rmssd(times), abs=0.5)


def test_no_step_comes_where_one_segment_meets_the_next():
    times = np.arange(1, 640, 0.9)
    measures = measured(drawn(times, 128), 128, times + 0.03 * (times > 300))
    assert np.nanmax(np.abs(measures.nn_ms - 900)) < 2
    assert measures.whole.nn_intervals == len(times) - 1


@pytest.mark.parametrize("other", ["noise", "missing", "flat"])
def test_a_useless_lead_spoils_nothing(other):
    good = drawn(STEADY, 250)
    noise = np.random.default_rng(2).normal(0, 1, good.shape)
    bad = {"noise": noise, "missing": noise * np.nan, "flat": noise * 0}[other]
    measures = measured(np.hstack([bad, good], dtype=np.float32), 250, STEADY)
    assert measures.whole.rmssd_ms == pytest.approx(rmssd(STEADY), abs=1)
    assert intervals(measures) == pytest.approx(intervals(measured(good, 250, STEADY)), abs=3)


@pytest.mark.parametrize("fs", [128, 250, 1000])
@pytest.mark.parametrize(("pr", "qt"), [(120, 340), (160, 400), (300, 400), (180, 520)])
def test_boundaries_follow_the_drawn_waves(fs, pr, qt):
    row = measured(drawn(STEADY, fs, pr, qt), fs, STEADY).whole
    assert (row.pr_ms, row.qrs_ms, row.qt_ms) == pytest.approx((pr, 90, qt), abs=15)
    corrected = row.qt_ms / 0.9 ** (1 / 3), row.qt_ms / 0.9**0.5
    assert (row.qtc_ms, row.qtc_bazett_ms) == pytest.approx(corrected, abs=1)


def test_gain_polarity_wander_and_hum_change_little():
    signal = drawn(STEADY, 500)
    seconds = np.arange(len(signal))[:, None] / 500
    spoilt = 5 - 3 * signal + np.sin(1.7 * seconds) + 0.3 * np.sin(100 * np.pi * seconds)
    found = intervals(measured(spoilt.astype(np.float32), 500, STEADY))
    assert found == pytest.approx(intervals(measured(signal, 500, STEADY)), abs=5)


@pytest.mark.parametrize("noise", [0.002, 0.03])
@pytest.mark.parametrize(("waves", "absent"), [({"p": 0}, "pr_ms"), ({"t": 0.015}, "qt_ms qtc_ms")])
def test_a_wave_that_is_not_there_gives_no_interval(waves, absent, noise):
    row = measured(drawn(STEADY, 250, noise=noise, **waves), 250, STEADY).whole
    assert [n for n in ("pr_ms", "qrs_ms", "qt_ms", "qtc_ms") if row[n] is None] == absent.split()


def test_p_waves_that_keep_their_own_time_give_no_pr():
    signal = drawn(STEADY, 250, p=0)
    atrial = np.arange(0.5, STEADY[-1] + 1, 0.67)
    signal += (drawn(atrial, 250, noise=0) - drawn(atrial, 250, p=0, noise=0))[: len(signal)]
    assert measured(signal, 250, STEADY).whole.pr_ms is None


def test_there_is_no_pr_in_af():
    measures = measured(drawn(STEADY, 250), 250, STEADY, window=19, af=np.array([[0, 19 * 250]]))
    assert [row.pr_ms is None for row in measures.windows] == [True, False]
    assert all(row.qt_ms for row in measures.windows)


def test_bigeminy_is_measured_on_its_normal_beats():
    normal = 1 + 1.9 * np.arange(20)
    signal = drawn(np.append(normal, 40), 250) - drawn(
        np.append(normal + 0.6, 40), 250, p=0, qt=480
    )
    times = np.sort(np.r_[normal, normal + 0.6])
    found = intervals(measured(signal, 250, times, "VN" * 19 + "V"))
    assert found == pytest.approx((160, 90, 400), abs=15)


def test_an_edit_is_measured_as_if_afresh_and_rereads_only_its_segment():
    times = np.arange(1, 900, 0.9)
    signal, starts = drawn(times, 100), []
    fresh, beats = marked(signal, 100, times)
    kept = type(fresh)(lambda start, stop: starts.append(start) or signal[start:stop], ["II"])
    before = kept.measure(beats)
    starts.clear()
    edited = replace(beats, label=np.where(np.arange(len(times)) // 20 == 25, "V", "N"))
    assert kept.measure(edited).as_json() == fresh.measure(edited).as_json() != before.as_json()
    assert [round(start / 100 / 300) for start in starts] == [1]


def test_the_beat_that_is_shown_has_the_row_s_boundaries():
    measures = measured(drawn(STEADY, 250), 250, STEADY)
    beat = measures.detail(0)["beat"]
    marks, (lead,) = beat["boundaries"], beat["leads"]
    assert marks["t_offset"] - marks["qrs_onset"] == pytest.approx(measures.whole.qt_ms, abs=0.2)
    assert marks["qrs_onset"] < beat["ms"][np.argmax(lead["mv"])] < marks["qrs_offset"]


@pytest.mark.parametrize(("record", "least", "most"), [("855", 230, 320), ("889", 290, 380)])
def test_a_long_pr_is_found_in_a_holter_recording(data, record, least, most):
    assert least < stream.analyse(f"svdb/{record}", annotator="atr").measures().whole.pr_ms < most
