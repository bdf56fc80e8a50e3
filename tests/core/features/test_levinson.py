import numpy as np
import pytest
from hypothesis import given
from scipy.linalg import solve_toeplitz

from stream.core.arithmetic.structs import zeroed
from stream.core.features.levinson import MAX_ORDER, PREDICTOR, PREDICTOR_BITS, fit_predictor
from tests.methods.signals import bump, noisy_beat, windows


def fit(window, order):
    predictor = zeroed(PREDICTOR)
    error = fit_predictor(predictor, window, len(window), order)
    return predictor.weights[:order] / 2**PREDICTOR_BITS, error / 256


def oracle(window, order):
    signal = window.astype(float)
    lags = np.correlate(signal, signal, "full")[len(signal) - 1 :]
    weights = solve_toeplitz(lags[:order], lags[1 : order + 1])
    return weights, lags[0] - weights @ lags[1 : order + 1]


@pytest.mark.parametrize("order", range(1, MAX_ORDER + 1))
@pytest.mark.parametrize("height", [20, 300, 32000])
def test_weights_and_error_are_within_a_thousandth_of_scipy(order, height):
    window = noisy_beat(60, 6, height)
    weights, error = fit(window, order)
    expected_weights, expected_error = oracle(window, order)
    assert weights == pytest.approx(expected_weights, abs=1e-3)
    assert error == pytest.approx(expected_error, rel=1e-3)


@given(windows(255))
def test_any_window_up_to_full_scale_is_within_a_thousandth_at_order_4(window):
    window[100] |= 1
    weights, error = fit(window, 4)
    expected_weights, expected_error = oracle(window, 4)
    assert weights == pytest.approx(expected_weights, abs=1e-3)
    assert error == pytest.approx(expected_error, rel=1e-3, abs=1 / 256)


def test_a_window_too_smooth_to_resolve_still_gives_a_stable_predictor():
    window = np.round(bump(255, 127, 20, 32767)).astype(np.int16)
    weights, error = fit(window, MAX_ORDER)
    assert np.abs(np.roots([1, *-weights])).max() < 1.001
    assert 0 <= error < 1e-5 * np.sum(window.astype(float) ** 2)


def test_silence_predicts_nothing():
    weights, error = fit(np.zeros(60, np.int16), 3)
    assert not weights.any()
    assert error == 0
