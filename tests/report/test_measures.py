"""The report's figures, templates and paper against values worked out by hand."""

import math
import re
from datetime import datetime

import numpy as np
import pytest

from stream.episodes import EndedEpisode
from stream.io.recording import Recording
from stream.io.source import ArraySource
from stream.io.synthetic import synthetic_ecg
from stream.report import examples, measures
from stream.report.analysis import Analysis
from stream.report.shapes import group_beats
from stream.report.strips import draw_strip
from stream.report.timeline import Timeline
from stream.report.wording import duration, elapsed


def analysis_of(samples, labels, fs=1000, gaps=(), events=(), confidence=None):
    rr = np.diff(samples, prepend=np.nan) / fs
    rr[list(gaps)] = np.nan
    confidence = np.ones(len(rr)) if confidence is None else np.array(confidence)
    length = int(samples[-1] + fs)
    return Analysis(
        fs, length, np.array(samples), np.array(list(labels)), confidence, rr, [*events]
    )


def recording_of(signal, fs):
    return Recording(ArraySource(signal, fs, ["II", "V1"][: signal.shape[1]]), "test")


def test_variability_leaves_out_ectopic_beats_gaps_and_pauses():
    samples = np.cumsum([0, 800, 860, 500, 1100, 820, 790, 2000, 810, 4000])
    result = measures.variability(analysis_of(samples, "NNNVNNNNNN", gaps=[7]))
    nn = [800, 860, 820, 790, 810]
    expected = (5, np.mean(nn), np.std(nn, ddof=1), math.sqrt((60**2 + 30**2) / 2), 50)
    assert result == pytest.approx(expected)


@pytest.mark.parametrize(
    ("label", "confidence", "intervals"), [("S", 0.6, 5), ("S", 0.9, 3), ("V", 0.6, 3)]
)
def test_only_a_weak_s_counts_as_normal(label, confidence, intervals):
    samples = np.cumsum([0, 800, 820, 730, 850, 800])
    analysis = analysis_of(samples, f"NNN{label}NN", confidence=[1, 1, 1, confidence, 1, 1])
    assert measures.variability(analysis).intervals == intervals


def test_periods_share_out_beats_rates_and_unusable_time():
    samples = np.cumsum([500] + [1000] * 19 + [500] * 40)
    events = [EndedEpisode("unusable", 18_000, 23_000), EndedEpisode("v-run", 30_000, 31_000)]
    analysis = analysis_of(samples, "N" * 57 + "VVS", events=events)
    first, second = measures.periods(analysis, (0, 20_000, 41_000))
    assert first.rates == pytest.approx((60, 60, 60))
    assert second.rates == pytest.approx((64, 120, 120))
    assert (first.counts["N"], second.counts["N"], second.counts["V"]) == (20, 37, 2)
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
    analysis = analysis_of(samples + jitter, "N" * len(samples), fs=360)
    narrow, wide = group_beats(recording_of(signal, 360), analysis)
    assert wide.count == pytest.approx(labels.count("V"), abs=1)
    assert narrow.count == pytest.approx(len(labels) - labels.count("V"), abs=1)
    assert narrow.mean[:, 0].max() == pytest.approx(1.3, abs=0.12)


def test_the_least_confident_beats_come_from_different_strips():
    analysis = analysis_of([1000, 2000, 20_000], "NVN", confidence=[0.5, 0.4, 0.6])
    assert [example.start for example in examples.doubts(analysis)] == [2000, 20_000]


@pytest.mark.parametrize(("millivolts", "gain"), [(1, 10), (6, 5)])
def test_a_strip_is_25_mm_a_second_at_its_stated_gain(millivolts, gain):
    signal = np.zeros((2000, 1), dtype=np.float32)
    signal[1000:1100] = millivolts
    example = examples.Example("", 1000, 1000)
    strip = draw_strip(
        example, recording_of(signal, 100), analysis_of([1000, 1900], "VN", 100), None
    )
    x, y = np.cumsum(np.array(re.findall(r"-?\d+", strip.traces[0]), int).reshape(-1, 2), 0).T / 100
    assert (strip.paper.gain, np.ptp(y)) == (gain, gain * millivolts)
    assert np.ptp(x[y == y.min()]) == pytest.approx(24.75)
    assert strip.labels == [(x[y.argmin()], "V")]


def breathing(depth, beats_a_breath, count=600):
    """Intervals in ms about 900, swinging by `depth` either way."""
    return 900 * (1 + depth * np.sin(2 * np.pi * np.arange(count) / beats_a_breath))


def from_intervals(rr, labels=None, **more):
    return analysis_of(np.cumsum(np.round(rr)).astype(int), labels or "N" * len(rr), **more)


@pytest.mark.parametrize(
    "rr",
    [
        *(breathing(depth, beats) for depth in (0.05, 0.2, 0.35) for beats in (3.3, 4.7, 11)),
        np.tile([1150, 1000, 850, 760, 700], 100),  # slows within one beat on breathing out
        np.r_[[1000] * 50, np.linspace(1000, 600, 8), [600] * 20, 800, [1100] * 50],
    ],
)
def test_sinus_arrhythmia_and_standing_up_lose_no_interval(rr):
    assert measures.variability(from_intervals(rr)).intervals == len(rr) - 1


@pytest.mark.parametrize("depth", [0.02, 0.15])
def test_missed_and_false_beats_change_neither_variability_nor_the_range_of_rates(depth):
    clean = from_intervals(breathing(depth, 7))
    false = (0.4 * clean.sample[[100, 303]] + 0.6 * clean.sample[[101, 304]]).astype(int)
    samples = np.sort(np.r_[np.delete(clean.sample, [50, 201, 402, 505]), false])
    faulty = analysis_of(samples, "N" * len(samples))
    for measure in (
        lambda each: measures.variability(each)[1:4],
        lambda each: measures.periods(each, (0, each.length))[0].rates,
    ):
        assert measure(faulty) == pytest.approx(measure(clean), rel=0.02)
    assert 8 <= measures.left_out(faulty).doubtful <= 10


def test_fibrillation_is_left_out_and_has_figures_of_its_own():
    rr = np.r_[[1000] * 30, [300, 500] * 50, [1000] * 30, [250] * 12]
    events = [EndedEpisode("afib", 30_000, 70_000), EndedEpisode("vf", 100_000, 104_000)]
    analysis = from_intervals(rr, events=events)
    assert measures.variability(analysis)[:4] == (49, 1000, 0, 0)
    whole = measures.periods(analysis, (0, analysis.length))[0]
    assert (whole.rates.lowest, whole.rates.highest, whole.af_s) == (60, 60, 40)
    af = measures.atrial_fibrillation(analysis)
    assert (af.burden_percent, *af.rates) == pytest.approx((40, 150, 150, 150))
    assert measures.left_out(analysis) == (10, 10, 0, 0, 49)
