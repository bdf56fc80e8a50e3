import numpy as np
import pytest
from hypothesis import given
from scipy.signal import lfilter, sosfilt

from bench.papers.ar_centroid import butterworth_sections
from stream.core.arithmetic.structs import zeroed
from stream.core.conditioning.biquad import SIGNAL_BITS, run_biquads
from stream.core.conditioning.clean_history import HISTORY, LEVELLED_DELAY, level_leads
from stream.core.features.spectrum import (
    FIRST_BIN,
    POWER_SHARE_BITS,
    SPECTRUM_BINS,
    SPECTRUM_PERIOD,
    TAPER_LENGTH,
    power_levels,
)
from stream.core.state import CORE
from stream.methods import rr_lda
from stream.methods.ar_centroid import SECTIONS
from stream.methods.reject_svm import TANH_BITS, tanh
from tests.methods.signals import median_baseline, noisy_beat, square_wave, windows


def assert_biquads_follow_scipy(signal):
    memory = np.zeros((len(SECTIONS) + 1, 2), np.int32)
    ours = np.array([run_biquads(memory, SECTIONS, sample) for sample in signal]) / 2**SIGNAL_BITS
    assert np.abs(ours - sosfilt(butterworth_sections(), signal.astype(float))).max() < 0.5


@given(windows(400))
def test_biquads_are_within_half_a_count_of_scipy(signal):
    assert_biquads_follow_scipy(signal)


def test_biquads_hold_the_input_that_drives_them_furthest():
    response = sosfilt(butterworth_sections(), np.eye(1, 2000)[0])
    assert_biquads_follow_scipy(np.where(response[::-1] > 0, 32767, -32768).astype(np.int16))


@pytest.mark.parametrize("signal", [noisy_beat(900) + np.int16(700), square_wave(900, 50)])
def test_a_levelled_lead_is_the_low_pass_less_its_medians(signal):
    core, leads = zeroed(CORE), zeroed(rr_lda.STATE).leads
    core.lead_count, ours = 1, []
    for now, sample in enumerate(signal):
        core.now, core.leads["held"][0] = now, sample
        level_leads(core, leads)
        ours.append(leads["history"][0, (now - LEVELLED_DELAY) % HISTORY])

    smooth = lfilter(np.convolve(np.ones(6), np.ones(6)) / 36, 1, signal)
    expected = np.clip(smooth - median_baseline(smooth), -32768, 32767)[5:]
    error = ours[LEVELLED_DELAY:] - expected[: len(signal) - LEVELLED_DELAY]
    assert np.all(np.abs(error[150:]) <= 1 + 5e-4 * np.abs(expected[150 : len(error)]))


@pytest.mark.parametrize(
    "signal", [noisy_beat(TAPER_LENGTH, 4, 2400), square_wave(TAPER_LENGTH, 30)]
)
def test_power_levels_follow_the_fft(signal):
    levels = np.zeros(SPECTRUM_BINS, np.int16)
    power_levels(signal, levels)
    power = np.abs(np.fft.fft(signal * np.blackman(TAPER_LENGTH), SPECTRUM_PERIOD)) ** 2
    expected = 2 * power[FIRST_BIN : FIRST_BIN + SPECTRUM_BINS] / power.sum()
    assert levels / 2**POWER_SHARE_BITS == pytest.approx(expected, abs=0.002)


def test_tanh_is_within_its_bound():
    values = np.append(np.arange(-3000, 3000), [-(2**20), 2**20])
    ours = np.array([tanh(value) for value in values]) / 2**TANH_BITS
    assert np.abs(ours - np.tanh(values / 256)).max() < 0.003
