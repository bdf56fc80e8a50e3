"""Faults that trip other detectors, each built from DS1 records, on two leads and on one."""

import numpy as np
import pytest

from stream import open_recording
from tests.streaming import FS, excerpt, run

RECOVERY = 10 * FS


@pytest.fixture(scope="module", params=[(115, 2), (115, 1), (119, 2), (119, 1), (209, 2)], ids=str)
def ecg(request, data):
    """The signal, its beats, and a moment between two of them, 40 s in."""
    name, leads = request.param
    signal, beats, _ = excerpt(name)
    after = np.searchsorted(beats, 40 * FS)
    signal.flags.writeable = False
    return signal[:, :leads], beats, (2 * beats[after] + 3 * beats[after + 1]) // 5


@pytest.mark.parametrize("level", [0, 1, -1024, 32767, -32768])
def test_a_constant_gives_no_beats_and_is_unusable(level):
    result = run(np.full((20 * FS, 2), level, np.int16))
    assert (result.events, result.kinds) == ([], ["unusable"])


@pytest.mark.parametrize("hiss", [0.004, 0.01])
def test_asystole_gives_no_beats_and_a_pause(ecg, hiss):
    signal, beats, start = ecg
    noise = np.random.default_rng(0).normal(0, hiss, (10 * FS, signal.shape[1]))
    result = run(np.vstack([signal[:start], signal[start] + noise, signal[start:]]))
    assert result.errors(np.where(beats < start, beats, beats + 10 * FS)) == ([], [])
    (pause,) = result.notices
    last = beats[beats < start][-1]
    assert pause.kind == "pause" and abs(pause.sample - last) < 0.1 * FS
    assert pause.emitted_at - last < 4.2 * FS
    assert max(beat.emitted_at - beat.sample for beat in result.events) <= 2.5 * FS


@pytest.mark.parametrize("fault", ["flat", "drift into a rail", "hum of an open lead", "overload"])
def test_the_silence_of_a_lead_that_does_not_work_is_no_pause(ecg, fault):
    signal, beats, start = ecg
    time = np.arange(9 * FS // 2)[:, None] / FS
    hiss = np.random.default_rng(0).normal(0, 0.01, time.shape)
    silence = {
        "flat": 0 * time,
        "drift into a rail": np.minimum(2 * time + hiss, 1.5),
        "hum of an open lead": 2 * np.sin(2 * np.pi * 50 * time) + hiss,
        "overload": 12 * time * np.exp(-1.5 * time) + hiss,
    }[fault]
    result = run(np.vstack([signal[:start], signal[start] + silence, signal[start:]]))
    assert result.kinds == ["unusable", "usable"]
    moved = np.where(beats < start, beats, beats + len(time))
    assert result.errors(moved, start + len(time) + 2 * FS) == ([], [])


def test_hiss_before_the_electrodes_are_on_is_no_pause(ecg):
    signal, beats, _ = ecg
    hiss = np.random.default_rng(0).normal(0, 0.005, (8 * FS, signal.shape[1]))
    result = run(np.vstack([signal[0] + hiss, signal]))
    assert result.kinds == ["unusable", "usable"]
    assert result.errors(beats + 8 * FS, 10 * FS) == ([], [])


@pytest.mark.parametrize("leads", [1, 2])
def test_a_saturated_lead_in_208_is_no_pause(data, leads):
    assert "pause" not in run(excerpt(208, 1340, 60)[0][:, :leads]).kinds


@pytest.mark.parametrize("width_s", [0.2, 0.5])
def test_a_calibration_wave_gives_no_beats(ecg, width_s):
    signal, beats, _ = ecg
    wave = (np.arange(20 * FS)[:, None] % FS > (1 - width_s) * FS) + signal[0]
    result = run(np.vstack([wave, signal]))
    assert result.between(0, 20 * FS - 10) == [] and "pause" not in result.kinds
    assert result.errors(beats + 20 * FS, 23 * FS) == ([], [])


@pytest.mark.parametrize("spike", [-3, 0.5, 3])
def test_a_wide_paced_beat_is_found_from_the_start_and_marked_on_its_qrs(spike):
    time = np.arange(10 * FS) % FS - FS // 2
    wave = 0.3 * np.exp(-0.5 * ((time - 110) / 22) ** 2) - 0.6 * np.exp(-0.5 * (time / 11) ** 2)
    hiss = np.random.default_rng(0).normal(0, 0.005, len(time))
    marks = run(wave + hiss + spike * np.exp(-0.5 * ((time + 28) / 0.7) ** 2)).marks
    assert len(marks) >= 9 and np.abs(time[marks]).max() <= 6


def test_ecg_after_45_flat_seconds(ecg):
    signal, beats, _ = ecg
    result = run(np.vstack([np.zeros((45 * FS, signal.shape[1])), signal]))
    assert result.between(0, 45 * FS) == []
    assert result.errors(beats + 45 * FS, 47 * FS) == ([], [])


@pytest.mark.parametrize("width", [1, 7, 70])
@pytest.mark.parametrize("at_start", [False, True])
def test_a_20_mv_pulse(ecg, width, at_start):
    signal, beats, start = ecg
    start = FS if at_start else start
    signal = signal.copy()
    signal[start : start + width] += 20
    result = run(signal)
    assert result.errors(beats, start + RECOVERY) == ([], []) and "pause" not in result.kinds


@pytest.mark.parametrize("rail", [5.12, -163.84])
def test_an_amplifier_at_its_rail(ecg, rail):
    signal, beats, start = ecg
    signal = signal.copy()
    signal[start : start + 5 * FS] = rail
    result = run(signal)
    assert result.between(start - 20, start + 5 * FS + 10) == []
    assert result.kinds == ["unusable", "usable"]
    assert result.errors(beats, start + 7 * FS) == ([], [])


@pytest.mark.parametrize("offset", [3, -50, 300])
def test_a_dc_offset_or_step(ecg, offset):
    signal, beats, start = ecg
    assert run(signal + offset) == run(signal)
    stepped = signal + offset * (np.arange(len(signal)) >= start)[:, None]
    assert run(stepped).errors(beats, start + RECOVERY) == ([], [])


@pytest.mark.parametrize("gain", [-1, 0.1, 5])
def test_any_polarity_and_gain(ecg, gain):
    signal, beats, _ = ecg
    result, plain = run(gain * signal), run(signal)
    assert result.errors(beats) == ([], [])
    assert np.mean([a == b for a, b in zip(result.labels, plain.labels, strict=True)]) > 0.95
    assert np.median(np.abs(result.marks - beats)) <= 2


@pytest.mark.parametrize(("before", "after"), [(1, 0.1), (1, 5), (1, -1), (5, 0.1), (0.1, 5)])
def test_a_change_of_gain_midway(ecg, before, after):
    signal, beats, start = ecg
    gains = np.where(np.arange(len(signal)) < start, before, after)
    result = run(signal * gains[:, None])
    assert result.errors(beats, start + RECOVERY) == ([], []) and "pause" not in result.kinds


@pytest.mark.parametrize("mains", [50, 60, 49.8])
def test_two_millivolts_of_mains_hum(ecg, mains):
    signal, beats, _ = ecg
    hum = 2 * np.sin(2 * np.pi * mains * np.arange(len(signal)) / FS + 1)
    assert run(signal + hum[:, None]).errors(beats) == ([], [])


@pytest.mark.parametrize(("delay", "width"), [(0.25, 0.04), (0.3, 0.05)])
def test_t_waves_as_tall_as_the_r(ecg, delay, width):
    signal, beats, _ = ecg
    times = (np.arange(len(signal))[:, None] - beats) / FS
    waves = np.exp(-0.5 * ((times - delay) / width) ** 2).sum(axis=1, keepdims=True)
    assert run(signal + waves * np.median(signal[beats], axis=0)).errors(beats) == ([], [])


@pytest.mark.parametrize("leads", [1, 2])
@pytest.mark.parametrize("noise", ["em", "ma", 0.1, 1.0])
def test_noise_alone_is_unusable(data, noise, leads, request):
    if (noise, leads) == ("em", 1):
        reason = "just over a tenth of it is taken for usable signal"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    if isinstance(noise, str):
        signal = open_recording(f"nstdb/{noise}").read(300 * FS, 420 * FS)  # never trained on
    else:
        signal = np.random.default_rng(0).normal(0, noise, (120 * FS, 2))
    result = run(signal[:, :leads])
    unusable = np.zeros(len(signal), bool)
    for notice in result.notices:
        unusable[notice.sample :] = notice.kind == "unusable"
    assert unusable.mean() > 0.9
    assert len(result.between(RECOVERY, len(signal))) <= 3


def test_ecg_returns_after_a_minute_of_noise(ecg):
    signal, beats, start = ecg
    noise = np.random.default_rng(0).normal(0, 1, (60 * FS, signal.shape[1]))
    result = run(np.vstack([signal[:start], noise, signal[start:]]))
    assert (result.kinds[0], result.kinds[-1]) == ("unusable", "usable")
    assert len(result.between(start, start + 60 * FS)) <= 5
    assert result.errors(beats + 60 * FS, start + 60 * FS + RECOVERY) == ([], [])


@pytest.mark.parametrize("lead", [0, 1])
@pytest.mark.parametrize("noise", [0, 1])
def test_either_lead_can_fail(data, lead, noise):
    signal, beats, _ = excerpt(119)
    signal[40 * FS :, lead] = np.random.default_rng(0).normal(0, noise, len(signal) - 40 * FS)
    assert run(signal).errors(beats, 40 * FS + RECOVERY) == ([], [])


@pytest.mark.parametrize("rate", [25, 250])
def test_extreme_rates(data, rate):
    signal, beats, _ = excerpt(115)
    interval = 60 * FS // rate
    before, after = min(interval * 2 // 5, 90), min(interval * 3 // 5, 160)
    retimed = np.zeros((len(beats[1:-1]), interval, 2))
    for cycle, beat in zip(retimed, beats[1:-1], strict=True):
        wave = signal[beat - before : beat + after]
        cycle[: len(wave)] = wave - np.linspace(wave[0], wave[-1], len(wave))
    result = run(retimed.reshape(-1, 2))
    assert result.errors(before + interval * np.arange(len(retimed))) == ([], [])
    assert result.notices == []


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("margin", [36, 100])
def test_a_strip_of_a_few_beats_up_to_its_edges(ecg, count, margin):
    signal, beats, _ = ecg
    start = beats[2] - margin
    result = run(signal[start : beats[1 + count] + margin])
    assert result.errors(beats[2 : 2 + count] - start) == ([], [])


@pytest.mark.parametrize("length", [0, 1, 30])
def test_a_strip_of_no_beats(ecg, length):
    signal, _, start = ecg
    assert run(signal[start : start + length]) == ([], [])


@pytest.mark.parametrize("rise", [0.05, 0.3, -0.6])
def test_a_gap_filled_by_a_line_is_no_pause(ecg, rise):
    signal, _, start = ecg
    line = np.linspace(0, rise, 8 * FS)[:, None]
    result = run(np.vstack([signal[:start], signal[start] + line, signal[start:] + rise]))
    assert result.kinds == ["unusable", "usable"]


@pytest.mark.parametrize("hertz", [9, 17, 31])
def test_periodic_interference_gives_right_beats_or_is_unusable(ecg, hertz):
    signal, beats, start = ecg
    time = np.arange(len(signal))[:, None]
    spikes = 2 * np.exp(-0.5 * ((time % (FS / hertz) - 4) / 1.2) ** 2) * (time > start)
    result = run(signal + spikes)
    assert len(result.errors(beats)[1]) <= 3
    missed = result.errors(beats, start + 5 * FS)[0]
    assert len(missed) <= 3 or "unusable" in result.kinds
