from contextlib import nullcontext

import numpy as np
import pytest
from scipy.signal import resample_poly

from stream import BeatStream, InputWarning
from stream.host.resampling import to_core_frames
from stream.io.synthetic import synthetic_ecg
from stream.scoring.ec57 import pair_beats
from tests.streaming import FS, excerpt, run

SIGNAL, PEAKS, _ = synthetic_ecg(60)


@pytest.mark.parametrize("fs", [100, 128, 257.3, 360, 500, 2000])
def test_resampling_is_within_one_percent_and_has_no_offset_in_time(fs):
    def wave(count, rate):
        return np.sin(2 * np.pi * np.arange(count)[:, None] / rate * [3, 17])

    frames = to_core_frames(wave(round(10 * fs), fs), fs, 1000)
    assert len(frames) == 3600
    assert np.abs(frames - 1000 * wave(3600, FS))[20:-20].max() <= 10


def test_what_would_alias_is_removed():
    tone = np.sin(2 * np.pi * 350 * np.arange(4000) / 1000)[:, None]
    assert np.abs(to_core_frames(tone, 1000, 1000)[20:-20]).max() <= 3


@pytest.mark.parametrize("fs", [128, 257, 500, 1000])
def test_the_same_ecg_at_any_rate_gives_the_same_beats(data, fs):
    signal, _, _ = excerpt(119, seconds=900)
    expected, result = run(signal), run(resample_poly(signal, fs, FS), fs)
    pairs = pair_beats(expected.marks / FS, result.marks / fs, 0.015)
    same = sum(expected.labels[a] == result.labels[b] for a, b in pairs)
    assert same >= 0.998 * max(len(expected.marks), len(result.marks))


@pytest.mark.parametrize("fs", [360, 250])
@pytest.mark.parametrize("hole", [np.nan, np.inf])
def test_one_missing_sample_costs_no_beat_even_on_the_peak(fs, hole):
    signal, peaks, labels = synthetic_ecg(60, fs)
    signal[peaks] = hole
    result = run(signal, fs)
    assert result.errors(peaks, fs=fs) == ([], [])
    assert result.labels == "".join(labels)
    assert result.notices == []


@pytest.mark.parametrize("seconds", [0.6, 2, 20])
def test_no_interval_spans_a_gap_and_positions_stay_true(seconds):
    start = PEAKS[8] + 100
    stop = start + int(seconds * FS)
    signal = SIGNAL.copy()
    signal[start:stop] = np.nan
    signal[stop:] += 4
    result = run(signal)
    missed, false = result.errors(PEAKS)
    assert false == [] and all(start < beat < stop + 30 for beat in missed)
    assert result.kinds == ["unusable", "usable"]
    assert [notice.sample for notice in result.notices] == pytest.approx([start, stop], abs=25)
    assert [beat.rr > 0 for beat in result.finals[8:11]] == [True, False, True]

    skipping = BeatStream(FS)
    events = skipping.push(signal[:start]) + skipping.skip(stop - start)
    assert events + skipping.push(signal[stop:]) + skipping.flush() == result.events
    assert run(np.ma.masked_invalid(signal)) == result


def test_a_gap_in_one_lead_is_no_gap():
    signal = SIGNAL.copy()
    signal[5000:9000, 0] = np.nan
    result = run(signal)
    assert result.errors(PEAKS) == ([], [])
    assert result.notices == []


@pytest.mark.parametrize("fs", [128, 360, 1000])
@pytest.mark.parametrize("fault", ["steady", "drifting", "jumping"])
def test_an_electrodes_offset_costs_no_beat(fs, fault):
    signal, peaks, labels = synthetic_ecg(60, fs)
    offset = np.full(len(signal), 300.0)
    if fault == "drifting":
        offset = np.linspace(-300, 300, len(signal))
    if fault == "jumping":
        for count, beat in enumerate((10, 25, 40)):
            offset[(peaks[beat] + peaks[beat + 1]) // 2 :] = (-200, 250, 150)[count]
    counts = np.rint((signal + offset[:, None]) * 20_798).astype(np.int32)
    result = run(counts, fs, gain=20_798)
    assert result.errors(peaks, fs=fs) == ([], [])
    assert (result.labels, result.notices) == ("".join(labels), [])


@pytest.mark.parametrize("gain", [0.3, 37.5, 2621.44, 3e6])
def test_millivolts_and_the_counts_that_they_stand_for_agree(gain):
    counts = np.rint(synthetic_ecg(20, 250)[0] * max(gain, 40)).astype(np.int64)
    assert run(counts / gain, 250, gain=gain) == run(counts, 250, gain=gain)


def test_a_low_gain_does_not_coarsen_millivolts():
    assert run(SIGNAL, gain=200 / 256) == run(SIGNAL)


@pytest.mark.parametrize("fs", [50, 64, 4000, 20_000])
def test_the_host_takes_rates_that_a_device_does_not(fs):
    signal, peaks, _ = synthetic_ecg(30, fs)
    signal, peaks = signal[: (peaks[-2] + peaks[-1]) // 2], peaks[:-1]
    with pytest.warns(InputWarning, match="100 Hz or more") if fs < 100 else nullcontext():
        result = run(signal, fs)
    assert result.errors(peaks, fs=fs) == ([], [])
    assert max(beat.emitted_at - beat.sample for beat in result.events) <= 2.5 * fs


def test_positions_do_not_drift_at_a_fractional_rate():
    fs, lost = 199.805, 3_000_000
    signal, peaks, _ = synthetic_ecg(20, fs)
    stream = BeatStream(fs)
    beats = stream.skip(lost) + stream.push(signal) + stream.flush()
    marks = np.array([beat.sample for beat in beats if beat.final]) - lost
    assert np.abs(marks[-10:] - peaks[-10:]).max() <= 0.015 * fs


def test_implausible_units_are_warned_of_once():
    with pytest.warns(InputWarning, match="volts") as caught:
        run(SIGNAL / 1000)
    assert len(caught) == 1
