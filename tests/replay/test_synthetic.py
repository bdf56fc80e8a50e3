"""The synthetic ECG has the timing and shapes that define its labels."""

import numpy as np
import pytest

from stream.io.synthetic import synthetic_ecg, synthetic_recording

FS = 360
SIGNAL, SAMPLES, LABELS = synthetic_ecg(120, FS)


def isolated(label):
    text = "".join(LABELS)
    found = [i for i in range(2, len(text) - 1) if text[i - 2 : i + 2] == f"NN{label}N"]
    assert found
    return found


def test_marks_sit_on_the_largest_deflection():
    for sample in SAMPLES[:-1]:
        assert abs(np.abs(SIGNAL[sample - 30 : sample + 31, 0]).argmax() - 30) <= 2


@pytest.mark.parametrize(("label", "low", "high"), [("V", 1.9, 2.1), ("S", 1.65, 1.88)])
def test_ectopic_beats_are_early_and_only_v_is_fully_compensated(label, low, high):
    sinus, early, pause = np.transpose([np.diff(SAMPLES[i - 2 : i + 2]) for i in isolated(label)])
    assert np.all(early < 0.75 * sinus)
    assert low < np.mean((early + pause) / sinus) < high


def test_v_is_wide_and_s_keeps_the_qrs_with_an_inverted_p():
    def average(label):
        beats = [SIGNAL[SAMPLES[i] - 80 : SAMPLES[i] + 40, 0] for i in isolated(label)]
        return np.mean(beats, axis=0) - np.mean(beats, axis=0)[62]

    def half_width(beat):
        return np.sum(np.abs(beat) > np.abs(beat).max() / 2)

    n, s, v = map(average, "NSV")
    assert half_width(v) > 2 * half_width(n)
    assert np.corrcoef(n[60:], s[60:])[0, 1] > 0.99
    assert n[22] > 0.08
    assert s[35] < -0.05


def test_a_seed_gives_one_heart_at_any_rate_and_length():
    _, samples, labels = synthetic_ecg(30, 257.5)
    assert labels == LABELS[: len(labels)]
    assert set(labels) == {"N", "S", "V"}
    np.testing.assert_allclose(samples / 257.5, SAMPLES[: len(samples)] / FS, atol=0.004)
    assert not np.array_equal(synthetic_ecg(120, seed=1)[1], SAMPLES)


@pytest.mark.parametrize(("seconds", "beats"), [(0, 0), (0.5, 0), (1, 1)])
def test_short_strips(seconds, beats):
    signal, samples, labels = synthetic_ecg(seconds)
    assert (signal.shape, signal.dtype) == ((round(seconds * FS), 2), np.float32)
    assert len(samples) == len(labels) == beats


def test_the_recording_is_the_same_signal_however_it_is_read():
    recording = synthetic_recording(120)
    pieces = [recording.read(start, start + 1111) for start in range(0, len(SIGNAL), 1111)]
    np.testing.assert_array_equal(np.concatenate(pieces), SIGNAL)
    assert recording.reference().symbol == LABELS
