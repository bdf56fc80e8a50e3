"""The report's figures, templates and paper against values worked out by hand."""

import re
from datetime import datetime

import numpy as np
import pytest

from stream.analysis import summary
from stream.analysis.templates import find_templates
from stream.io.synthetic import synthetic_ecg
from stream.report import examples
from stream.report.strips import draw_strip
from stream.report.timeline import Timeline
from stream.report.wording import duration, elapsed
from tests.analysis.made import analysis_of


def test_periods_share_out_beats_rates_and_unusable_time():
    samples = np.cumsum([500] + [1000] * 19 + [500] * 40)
    analysis = analysis_of(samples, "N" * 56 + "FVVS", unusable=[(18_000, 23_000)])
    first, second = summary.periods(analysis, (0, 20_000, 41_000))
    assert first.rates == pytest.approx((60, 60, 60))
    assert second.rates == pytest.approx((64, 120, 120))
    assert (first.counts["N"], second.counts["N"], second.counts["V"]) == (20, 36, 2)
    assert (first.unusable_s, second.unusable_s, second.events["v-run"]) == (2, 3, 1)


def test_hours_follow_the_clock_past_midnight():
    timeline = Timeline(7200, datetime(2024, 2, 29, 23, 15))
    assert [timeline.at(s) for s in timeline.round_times(3600)] == ["00:00:00", "01:00:00"]
    assert timeline._replace(seconds=2e5).at(3600) == "day 2 00:15:00"


def test_times_carry_when_rounded():
    assert elapsed(3599.9996, 3) == "01:00:00.000"
    assert [duration(s) for s in (2.34, 59.97, 125, 90_060)] == [
        "2.3 s",
        "1 min",
        "2 min 5 s",
        "25 h 1 min",
    ]


def test_templates_part_shapes_and_forgive_a_wandering_mark():
    signal, samples, labels = synthetic_ecg(700)
    jitter = np.random.default_rng(0).integers(-6, 7, len(samples))
    analysis = analysis_of(samples + jitter, "N" * len(samples), 360, signal)
    narrow, wide = find_templates(analysis)[:2]
    assert wide.beats == pytest.approx(labels.count("V"), abs=1)
    assert narrow.beats == pytest.approx(len(labels) - labels.count("V"), abs=1)
    assert narrow.mean[:, 0].max() == pytest.approx(1.3, abs=0.12)


def test_the_least_confident_beats_come_from_different_strips():
    analysis = analysis_of([1000, 2000, 20_000], "NVN", confidence=[0.5, 0.4, 0.6])
    assert [example.start for example in examples.doubts(analysis)] == [2000, 20_000]


@pytest.mark.parametrize(("millivolts", "gain"), [(1, 10), (6, 5)])
def test_a_strip_is_25_mm_a_second_at_its_stated_gain(millivolts, gain):
    signal = np.zeros((2000, 1), dtype=np.float32)
    signal[1000:1100] = millivolts
    example = examples.Example("", 1000, 1000)
    strip = draw_strip(example, analysis_of([1000, 1900], "VN", 100, signal), None)
    x, y = np.cumsum(np.array(re.findall(r"-?\d+", strip.traces[0]), int).reshape(-1, 2), 0).T / 100
    assert (strip.paper.gain, np.ptp(y)) == (gain, gain * millivolts)
    assert np.ptp(x[y == y.min()]) == pytest.approx(24.75)
    assert strip.labels == [(x[y.argmin()], "V")]


@pytest.mark.parametrize(("seconds", "missing_s"), [(20, 0), (20, 2.5), (4, 0)])
def test_a_strip_at_the_end_is_full_or_says_why_not(seconds, missing_s):
    signal, last = np.ones((100 * seconds, 1), np.float32), round(100 * (seconds - missing_s)) - 20
    signal[last + 20 :] = np.nan
    strip = draw_strip(
        examples.Example("", last, last), analysis_of([last], "N", 100, signal), None
    )
    drawn = np.array(re.findall(r"-?\d+", strip.traces[0]), int)[::2].sum() / 100
    assert drawn == pytest.approx(min(strip.paper.width, 10 + 25 * seconds), abs=0.3)
    assert strip.blanks == [(110, 185, "end of recording")] * (seconds < 7)


def breathing(depth, beats_a_breath, count=600):
    """Intervals in ms about 900, swinging by `depth` either way."""
    return 900 * (1 + depth * np.sin(2 * np.pi * np.arange(count) / beats_a_breath))


def from_intervals(rr, labels=None, **more):
    return analysis_of(np.cumsum(np.round(rr)).astype(int), labels or "N" * len(rr), **more)


@pytest.mark.parametrize("depth", [0.02, 0.15])
def test_missed_and_false_beats_do_not_change_the_range_of_rates(depth):
    clean = from_intervals(breathing(depth, 7))
    false = (0.4 * clean.sample[[100, 303]] + 0.6 * clean.sample[[101, 304]]).astype(int)
    samples = np.sort(np.r_[np.delete(clean.sample, [50, 201, 402, 505]), false])
    faulty = analysis_of(samples, "N" * len(samples))
    found, right = (summary.periods(each, (0, each.length))[0].rates for each in (faulty, clean))
    assert found == pytest.approx(right, rel=0.02)
    assert 8 <= summary.left_out(faulty, faulty.interval_kinds).doubtful <= 10


def test_fibrillation_is_left_out_and_has_figures_of_its_own():
    rr = np.r_[[1000] * 30, [300, 500] * 50, [1000] * 30, [250] * 12]
    analysis = from_intervals(rr, afib=[(30_000, 70_000)], vf=[(100_000, 104_000)])
    whole = summary.periods(analysis, (0, analysis.length))[0]
    assert (whole.rates.lowest, whole.rates.highest, whole.af_s) == (60, 60, 40)
    af = summary.atrial_fibrillation(analysis)
    assert (analysis.measures().whole.af_percent, *af.rates) == pytest.approx((40, 150, 150, 150))
    assert summary.left_out(analysis, analysis.interval_kinds) == (10, 10, 0, 0, 49)
