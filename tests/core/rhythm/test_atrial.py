"""AF in the stream, on drawn and on recorded signals."""

import numpy as np
import pytest

from stream import BeatStream, open_recording
from stream.core.rhythm.atrial import ATRIAL_MODEL, EVENT_ATRIAL
from stream.models import shipped_model
from stream.scoring.rhythms import compare_spans
from stream.scoring.spans import af_spans, episode_spans
from stream.training.trace import trace
from tests.streaming import FS

MODEL = shipped_model("template-lda")
QRST = ((-0.025, 0.008, -0.1), (0, 0.011, 1.1), (0.028, 0.009, -0.25), (0.22, 0.04, 0.25))
P_WAVE = (-0.15, 0.022, 0.15)
"""Seconds from the R peak, width, millivolts."""


def drawn(intervals, fibrillating=False):
    random = np.random.default_rng(0)
    time = np.arange(int((np.sum(intervals) + 0.6) * FS)) / FS
    signal = random.normal(0, 0.01, len(time))
    if fibrillating:
        signal += 0.04 * np.sin(np.cumsum(random.normal(2 * np.pi * 6 / FS, 0.08, len(time))))
    for beat in np.cumsum(intervals):
        near = slice(max(int((beat - 0.4) * FS), 0), int((beat + 0.5) * FS))
        for at, width, height in QRST if fibrillating else (P_WAVE, *QRST):
            signal[near] += height * np.exp(-0.5 * ((time[near] - beat - at) / width) ** 2)
    return signal


def irregular(count):
    return 0.4 + np.random.default_rng(1).gamma(4, 0.09, count)


def af_in(signal, model=MODEL):
    stream = BeatStream(FS, model=model)
    stream.push(signal)
    stream.flush()
    return episode_spans(stream.episodes(), "afib")


def test_a_strip_of_af_is_af_from_its_first_beats():
    signal = drawn(irregular(38), fibrillating=True)
    [(start, end)] = af_in(signal)
    assert start < 2 * FS and end > len(signal) - 2 * FS


def test_a_paroxysm_is_dated_to_within_a_few_beats():
    sinus, fit = drawn(np.full(100, 0.85)), drawn(irregular(80), fibrillating=True)
    [found] = af_in(np.concatenate([sinus, fit, sinus]))
    assert np.abs(found - [len(sinus), len(sinus) + len(fit)]).max() < 6 * FS


@pytest.mark.parametrize(
    "intervals",
    [
        0.95 * (1 + 0.22 * np.sin(2 * np.pi * np.arange(150) / 9)),
        0.9 * (1 + 0.12 * np.sin(2 * np.pi * np.arange(150) / 4.3)),
        np.tile([0.55, 1.0], 75),
        np.concatenate([[0.85] * gap + [0.55, 1.0] for gap in [1, 3, 0, 2, 0, 4, 1] * 6]),
    ],
    ids=["slow breathing", "quick breathing", "bigeminy", "frequent atrial beats"],
)
def test_other_irregular_rhythms_are_not_af(intervals):
    assert len(af_in(drawn(intervals))) == 0


def test_p_waves_lower_the_odds_of_the_same_timing():
    def odds(fibrillating):
        frames = np.rint(200 * drawn(irregular(80), fibrillating)).astype(np.int16)[:, None]
        return np.median(trace(MODEL, frames).of_kind(EVENT_ATRIAL).confidences) / 256

    assert odds(False) < 0 < odds(True)


def test_a_part_of_zeros_finds_nothing():
    blank = MODEL.with_parts(atrial=np.zeros((), ATRIAL_MODEL))
    assert len(af_in(drawn(irregular(80), fibrillating=True), blank)) == 0


def test_af_is_not_carried_over_a_long_gap():
    fit, gap = drawn(irregular(60), fibrillating=True), np.full(30 * FS, np.nan)
    [(_, end)] = af_in(np.concatenate([fit, gap, drawn(np.full(40, 0.85))]))
    assert len(fit) - 2 * FS < end <= len(fit)


def test_recorded_af_beside_ectopy_is_found_by_time(data):
    recording = open_recording("mitdb/201")
    signal = recording.read()
    statistics = compare_spans(af_spans(recording.reference(), len(signal)), af_in(signal))
    assert statistics["duration sensitivity"].percent > 92
    assert statistics["duration positive predictivity"].percent > 85


@pytest.mark.parametrize("record", ["nstdb/119e00", "nstdb/118e00", "nstdb/em"])
def test_noise_is_not_af(data, record):
    assert len(af_in(open_recording(record).read())) == 0
