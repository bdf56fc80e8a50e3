"""The front end alone: what reaches the core for what an ADC gave."""

import numpy as np
import pytest

from stream.core.conditioning.filters import MISSING
from stream.core.conditioning.front_end import configure
from stream.host.resampling import Resampler, to_core_frames
from stream.io.synthetic import synthetic_ecg

GAIN = 20_000
"""Counts a millivolt, as from 24 bits."""


def tone(hertz, fs, seconds=4):
    return np.sin(2 * np.pi * hertz * np.arange(round(seconds * fs)) / fs)[:, None]


def counts(fs, seconds=10):
    return np.rint(GAIN * synthetic_ecg(seconds, fs)[0]).astype(np.int32)


def frames_of(signal, fs):
    return to_core_frames(signal, fs, 200 / GAIN).astype(int)


def test_all_of_int16_passes_unchanged_at_the_cores_rate_and_gain():
    samples = np.random.default_rng(0).integers(-32767, 32768, (5000, 2))
    samples[:3] = [[32767, -32767], [-32767, 32767], [0, 0]]
    np.testing.assert_array_equal(to_core_frames(samples, 360, 1), samples)
    assert to_core_frames(np.array([[5], [-32768], [7]]), 360, 1).tolist() == [[5], [-32767], [7]]


@pytest.mark.parametrize("fs", [400, 500, 512, 1000, 1024, 2000, 8000])
def test_no_tone_folds_onto_the_ecg(fs):
    """At most 0.4% is left of one that would land below 40 Hz; on a device, 0.2% below 20 Hz."""
    for hertz in np.arange(180, fs / 2, 10):
        folded = abs((hertz + 180) % 360 - 180)
        if folded <= 40:
            left = to_core_frames(tone(hertz, fs, 1), fs, 1000)[20:-20]
            assert np.abs(left).max() <= (2 if folded <= 20 and fs <= 2000 else 4), hertz


@pytest.mark.parametrize("fs", [125, 128, 200, 250, 256, 500, 1000])
def test_the_qrs_band_keeps_its_size_and_gains_no_images(fs):
    for hertz in (1, 10, 20):
        error = to_core_frames(tone(hertz, fs), fs, 1000) - 1000 * tone(hertz, 360)
        assert np.abs(error[20:-20]).max() <= 8, hertz


@pytest.mark.parametrize("fs", [128, 199.805, 500, 2000])
@pytest.mark.parametrize("millivolts", [300, -400, 100_000])
def test_an_offset_changes_nothing(fs, millivolts):
    signal = counts(fs)
    np.testing.assert_array_equal(frames_of(signal + millivolts * GAIN, fs), frames_of(signal, fs))


@pytest.mark.parametrize("fs", [128, 360, 1000])
def test_drift_is_taken_off_in_clean_steps_that_no_heart_makes(fs):
    frames = frames_of(np.rint(np.linspace(-400, 400, 60 * fs) * GAIN).astype(int)[:, None], fs)
    steps = np.diff(frames[3:, 0])
    resets = np.abs(steps) > 10
    assert resets.sum() >= 4 and np.all(steps[resets] < -50 * 200) and MISSING not in frames


@pytest.mark.parametrize("fs", [128, 250, 1000, 2000])
def test_a_jump_of_the_offset_is_a_short_gap_and_no_step(fs):
    signal = np.random.default_rng(0).integers(-100, 100, (2 * fs, 1))
    signal[fs:] += 300 * GAIN
    frames = frames_of(signal, fs)[:, 0]
    lost = np.flatnonzero(frames == MISSING)
    assert 5 <= len(lost) <= 8 and abs(lost[0] - 360) <= 1
    assert np.abs(np.delete(frames, lost)).max() <= 5


@pytest.mark.parametrize("fs", [250, 360, 1000])
def test_a_jump_to_a_rail_is_missing_while_it_lasts(fs):
    signal = counts(fs)[:, :1]
    signal[4 * fs : 6 * fs] = 2**23 - 1
    lost = np.flatnonzero(frames_of(signal, fs) == MISSING)
    assert (lost[0], lost[-1], len(lost)) == pytest.approx((4 * 360, 6 * 360, 2 * 360), abs=2)


@pytest.mark.parametrize("fs", [250, 360, 1000])
def test_samples_at_the_adcs_limits_are_missing(fs):
    signal = counts(fs)[:, :1]
    low, high = -GAIN // 10, GAIN // 2
    resampler, out = Resampler(fs, GAIN), np.zeros((3600, 2), np.int16)
    configure(resampler.front, resampler.rate, resampler.gain, low, high)
    made = resampler.convert(np.clip(signal, low, high), 1.0, out)
    masked = np.where((low < signal) & (signal < high), signal, np.nan)
    unlimited, expected = Resampler(fs, GAIN), np.zeros_like(out)
    assert unlimited.convert(masked, 1.0, expected) == made
    np.testing.assert_array_equal(out[:, 0], expected[:, 0])
    assert 100 < np.count_nonzero(out[:, 0] == MISSING) < 3000
