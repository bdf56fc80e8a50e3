"""Input that runs, but is probably not what was meant, is pointed out once."""

import warnings

import numpy as np
import pytest

from stream import InputWarning
from stream.io.plausibility import StreamUnitsCheck, check_findings, recordings_judge_units
from stream.io.recording import Recording
from stream.io.source import ArraySource
from stream.io.synthetic import synthetic_ecg

ECG = synthetic_ecg(30)[0].astype(float)


def doubts(action, *arguments):
    with warnings.catch_warnings(record=True, action="always") as caught:
        action(*arguments)
    assert all(each.category is InputWarning for each in caught)
    return [str(each.message) for each in caught]


def check_units(signal, gain=None, size=1):
    check, buffer = StreamUnitsCheck(360), np.empty_like(signal[:size])
    for start in range(0, len(signal), size):
        block = buffer[: len(signal) - start]  # reused, as a driver's is
        block[:] = signal[start : start + size]
        check.push(block, gain)
    check.finish()


@pytest.mark.parametrize("size", [1, 700, 10**6])
@pytest.mark.parametrize(
    ("signal", "gain", "advice"),
    [
        (ECG * 200 + 1024, None, "push counts as integers"),
        (ECG * 1000, None, "divide microvolts"),
        (ECG[:1000] / 1000, None, "probably volts"),
        (np.vstack([np.full((5000, 2), np.inf), 0 * ECG, ECG / 1000]), None, "probably volts"),
        ((ECG * 20_000).astype(np.int16), 200, "gain=200 is probably too low"),
        ((ECG * 200).astype(np.int16), 50_000, "too high"),
    ],
    ids=["counts", "uV", "V", "V after a gap", "low gain", "high gain"],
)
def test_wrong_units_are_told_once(signal, gain, advice, size):
    (message,) = doubts(check_units, signal, gain, size)
    assert advice in message


@pytest.mark.parametrize("scale", [0, 0.05, 1, 10, np.nan])
def test_plausible_flat_or_missing_input_is_not_doubted(scale):
    assert doubts(check_units, ECG * scale + 300, None, 100) == []


def test_a_stream_leaves_the_warning_to_a_recording():
    with recordings_judge_units():
        assert doubts(check_units, ECG * 1000, None, 100) == []


@pytest.mark.parametrize(
    ("beats", "unusable_s", "fibrillation_s", "parts"),
    [
        (0, 58, 0, ["no beats found in 60 s", "97% of the signal is unusable", "--leads"]),
        (0, 0, 0, ["no beats", "0%", "--units"]),
        (25, 40, 0, ["25 beats", "67%", "electrodes"]),
        (1, 0, 0, ["1 beat found"]),
        (0, 0, 57, ["no beats", "95% looks like ventricular"]),
        (20, 0, 0, []),
        (40, 25, 0, []),
        (3, 2, 55, []),
    ],
)
def test_a_minute_with_little_to_show_is_told(beats, unusable_s, fibrillation_s, parts):
    messages = doubts(check_findings, "ecg", 60, beats, unusable_s, fibrillation_s)
    assert len(messages) == bool(parts) and all(part in messages[0] for part in parts)


TIME = np.arange(len(ECG)) / 360


def pulse(bpm):
    phase = TIME * bpm / 60 % 1
    return np.exp(-(((phase - 0.3) / 0.12) ** 2)) + 0.4 * np.exp(-(((phase - 0.6) / 0.15) ** 2))


def steep_pulse(bpm):
    age = TIME % (60 / bpm)
    return np.exp(-(((age - 0.15) / 0.06) ** 2)) + 0.4 * np.exp(-(((age - 0.36) / 0.09) ** 2))


@pytest.mark.parametrize(
    ("leads", "doubted"),
    [
        ([pulse(50)], True),
        ([pulse(100) + np.random.default_rng(0).normal(0, 0.01, len(TIME))], True),
        ([pulse(70)[:3000]], True),
        ([pulse(60) + np.random.default_rng(0).normal(0, 0.05, len(TIME))], True),
        ([steep_pulse(110)], True),
        ([np.random.default_rng(0).normal(0, 0.1, len(TIME))], False),
        ([ECG[:, 0]], False),
        ([pulse(70), ECG[:, 0]], False),
        ([np.sin(2 * np.pi * 5 * TIME)], False),
        ([0 * TIME], False),
    ],
    ids=[
        *("slow", "fast and noisy", "short", "hissing", "steep", "noise", "ECG", "beside ECG"),
        *("ventricular flutter", "flat"),
    ],
)
def test_a_pulse_wave_is_told(leads, doubted):
    recording = Recording(ArraySource(np.column_stack(leads), 360, ["I", "II"][: len(leads)]), "r")
    messages = doubts(list, recording.blocks())
    assert ["does not look like ECG" in message for message in messages] == [True] * doubted
