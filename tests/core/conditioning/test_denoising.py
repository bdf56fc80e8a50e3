import numpy as np
import pytest
import pywt
from hypothesis import given

from stream.core.conditioning.denoising import decompose, reconstruct, shrink
from tests.methods.signals import noisy_beat, windows

LEVELS = 6
SPARE = np.zeros(256, np.int32)


def oracle(signal):
    approximation, details = signal.astype(float), []
    for _ in range(LEVELS):
        approximation, detail = pywt.dwt(approximation, "db4", "periodization")
        details.insert(0, detail)
    return [approximation, *details]


@given(windows(256))
def test_transform_and_inverse_are_within_a_count_up_to_full_scale(signal):
    window = signal.astype(np.int32) * 256
    decompose(window, SPARE, LEVELS)
    assert window / 256 == pytest.approx(np.concatenate(oracle(signal)), abs=1)
    reconstruct(window, SPARE, LEVELS)
    assert window / 256 == pytest.approx(signal, abs=1)


def test_denoising_is_within_a_tenth_of_a_count_of_pywavelets():
    signal = noisy_beat(256) + np.int16(500)
    window = signal.astype(np.int32) * 256
    decompose(window, SPARE, LEVELS)
    shrink(window, LEVELS, 5 * 256)
    reconstruct(window, SPARE, LEVELS)

    approximation, *details = oracle(signal)
    threshold = 5 * np.sort(np.abs(details[-1]))[64]
    kept = [0 * approximation, *(pywt.threshold(detail, threshold) for detail in details)]
    assert window / 256 == pytest.approx(pywt.waverec(kept, "db4", "periodization"), abs=0.1)
