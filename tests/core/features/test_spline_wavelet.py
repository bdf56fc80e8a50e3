import numpy as np
import pytest
from hypothesis import given

from stream.core.features.spline_wavelet import autocorrelation_shape, spline_span, spline_transform
from tests.methods.signals import noisy_beat, square_wave, windows


def spline_oracle(signal, scale):
    def spread(taps, step):
        return np.kron(taps, np.eye(1, step)[0])[: (len(taps) - 1) * step + 1]

    signal = signal.astype(float)
    for level in range(scale - 1):
        signal = np.convolve(signal, spread(np.array([1, 3, 3, 1]) / 8, 1 << level), "valid")
    return np.convolve(signal, spread([2, -2], 1 << (scale - 1)), "valid")


def shape_oracle(detail):
    lags = np.append(np.correlate(detail, detail, "full")[len(detail) - 1 :], 0)
    crossing = np.argmax(lags <= 0)
    return crossing, crossing + np.argmax(np.abs(lags[crossing:]))


def shape(signal):
    work = signal.astype(np.int32)
    return autocorrelation_shape(work, spline_transform(work, len(work), 4), np.zeros_like(signal))


@pytest.mark.parametrize("scale", [2, 3, 4, 5])
@given(signal=windows(149))
def test_transform_equals_convolution_exactly(scale, signal):
    work = signal.astype(np.int32)
    count = spline_transform(work, len(work), scale)
    assert count == len(work) - spline_span(scale)
    assert np.array_equal(work[:count] / 2 ** (3 * scale - 4), spline_oracle(signal, scale))


@pytest.mark.parametrize("height", [20, 300, 32000])
@pytest.mark.parametrize("width", [2, 4, 9, 16])
def test_shape_is_within_one_lag_of_floating_point(width, height):
    signal = noisy_beat(149, width, height)
    assert shape(signal) == pytest.approx(shape_oracle(spline_oracle(signal, 4)), abs=1)


@pytest.mark.parametrize("period", [24, 40, 100])
def test_full_scale_sums_fit_an_int32(period):
    signal = square_wave(149, period)
    work = signal.astype(np.int32)
    count = spline_transform(work, len(work), 4)
    scaled = np.zeros(count, np.int16)
    found = autocorrelation_shape(work, count, scaled)
    assert found == pytest.approx(shape_oracle(spline_oracle(signal, 4)), abs=1)
    assert 127 * int(np.abs(scaled).max()) ** 2 < 2**31


def test_a_flat_window_has_no_shape():
    assert shape(np.full(149, 1000, np.int16)) == (0, 0)
