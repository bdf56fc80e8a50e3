"""Ten seconds from a cold start. The resting ECGs are trained on: this measures no accuracy."""

import numpy as np
import pytest

from stream import BeatStream, open_recording
from stream.io.datasets import resolve_set
from stream.io.manifest.listings import diagnoses_of
from stream.io.synthetic import synthetic_ecg
from stream.training.trace import blank_model
from tests.streaming import FS, excerpt, run


def resting(spec, leads="II,V1"):
    with open_recording(spec, leads=leads) as recording:
        return recording.read(), recording.fs


@pytest.mark.parametrize("leads", [1, 2])
@pytest.mark.parametrize("name", [101, 112, 115, 122])
def test_a_beat_that_either_end_cuts_is_not_v_and_harms_no_other(data, name, leads):
    signal, beats, _ = excerpt(name, seconds=14)
    for offset in range(-40, 100, 7):
        labels = run(signal[beats[1] + offset - 30 : beats[11] + offset, :leads]).labels
        assert "V" not in labels and set(labels[1:-1]) == {"N"}, offset


@pytest.mark.parametrize("seed", range(6))
def test_the_mark_stays_on_one_of_two_like_peaks(seed):
    rng, time = np.random.default_rng(seed), np.arange(40 * FS)[:, None]
    beats = np.arange(200, 39 * FS, 290)

    def waves(delay, width, heights):
        return (heights * np.exp(-0.5 * ((time - beats - delay) / width) ** 2)).sum(axis=1)

    second = [0.5, -0.5, 1, -1, 2, -2][seed] * (1 + 0.2 * np.sin(np.arange(len(beats))))
    signal = waves(0, 3, 1) + waves(12, 3, second) + waves(100, 18, 0.3) + waves(-60, 9, 0.12)
    marks = run(signal + rng.normal(0, 0.01, len(signal))).marks
    assert len(marks) == len(beats)
    assert np.ptp(marks - beats) <= 3


@pytest.mark.parametrize(
    ("spec", "leads", "count"),
    [
        ("chapman/JS00203", "II,V1", 0),
        ("ptb-xl/01003_lr", "II,V1", 1),
        ("chapman/JS00465", "II,V1", 2),
    ],
)
def test_the_v_beats_of_a_resting_ecg(data, spec, leads, count):
    assert run(*resting(spec, leads)).labels.count("V") == count


@pytest.mark.parametrize(
    ("spec", "leads"),
    [
        ("chapman/JS00143", "I"),
        pytest.param(
            "ptb-xl/00959_lr",
            "II,V1",
            marks=pytest.mark.xfail(reason="a lone first P wave is taken for a beat", strict=True),
        ),
    ],
)
def test_p_waves_in_av_block_are_not_beats(data, spec, leads):
    signal, fs = resting(spec, leads)
    intervals = np.diff(run(signal, fs).marks)
    assert len(intervals) >= 5 and intervals.min() > 0.8 * np.median(intervals)


def test_af_is_found_within_a_strip_and_not_in_sinus_rhythm(data):
    found = {"af": [], "slow af": [], "sinus": []}
    for spec in resolve_set("chapman"):
        diagnoses, (signal, fs) = diagnoses_of(spec), resting(spec)
        stream = BeatStream(fs)
        beats = sum(beat.final for beat in stream.push(signal) + stream.flush())
        has_af = any(episode.kind == "afib" for episode in stream.episodes())
        for kind in diagnoses & found.keys() | (
            {"slow af"} if "af" in diagnoses and beats < 11 else set()
        ):
            found[kind].append(has_af)
    assert np.mean(found["af"]) >= 0.85 and np.mean(found["slow af"]) >= 0.5
    assert np.mean(found["sinus"]) <= 0.01


@pytest.mark.parametrize(("odd", "label"), [(1, "Q"), (8, "N")])
def test_an_odd_beat_is_not_n_until_the_patient_is_known(odd, label):
    """Under a network of zeros, which calls every beat N."""
    signal, peaks, _ = synthetic_ecg(12, FS)
    signal = np.tile(signal[peaks[2] - 120 : peaks[2] + 180], (12, 1))
    signal[300 * odd : 300 * odd + 300] *= -1
    labels = run(signal, model=blank_model("template-lda")).labels
    assert labels == "N" * odd + label + "N" * (11 - odd)
