import numpy as np
from hypothesis import given

from stream.core.arithmetic.structs import zeroed
from stream.core.conditioning.medians import MEDIANS, MEDIANS_DELAY, remove_baseline
from tests.methods.signals import median_baseline, square_wave, windows


def streamed(signal):
    state = zeroed(MEDIANS)
    return np.array([remove_baseline(state, sample) for sample in signal])


def oracle(signal):
    padded = np.concatenate([np.zeros(2 * MEDIANS_DELAY), signal])
    level = padded - median_baseline(padded)
    return np.clip(level, -32768, 32767)[MEDIANS_DELAY:-MEDIANS_DELAY]


@given(windows(600))
def test_equals_scipy_exactly(signal):
    assert np.array_equal(streamed(signal), oracle(signal))


def test_equals_scipy_exactly_on_a_drifting_signal():
    signal = np.cumsum(np.random.default_rng(0).integers(-9, 10, 3000)).astype(np.int16)
    assert np.array_equal(streamed(signal), oracle(signal))


def test_a_full_scale_pulse_saturates_instead_of_wrapping():
    signal = np.full(900, -32768, np.int16)
    signal[500:510] = 32767
    assert streamed(signal)[505 + MEDIANS_DELAY] == 32767
    assert np.array_equal(streamed(square_wave(900, 50)), oracle(square_wave(900, 50)))
