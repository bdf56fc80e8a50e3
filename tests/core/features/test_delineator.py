import numpy as np
import pytest
from hypothesis import given

from stream.core.arithmetic.structs import zeroed
from stream.core.features.delineator import (
    BOUNDARIES,
    DELINEATED_AFTER,
    DELINEATED_BEFORE,
    delineate,
)
from tests.methods.signals import windows

TIME = np.arange(-DELINEATED_BEFORE, DELINEATED_AFTER)


def arch(onset, offset, height):
    phase = np.clip((TIME - onset) / (offset - onset), 0, 1)
    return height * np.sin(np.pi * phase) ** 2


def boundaries(signal):
    waves = zeroed(BOUNDARIES)
    found = delineate(waves, signal.astype(np.int16), np.zeros(len(TIME), np.int32), 300)
    return waves if found else None


@pytest.mark.parametrize("gain", [-1, 0.5, 1, 100])
@pytest.mark.parametrize("half_width", [14, 28])
def test_boundaries_are_within_25_ms_of_those_drawn(gain, half_width):
    signal = arch(-85, -50, 30) + arch(-half_width, half_width, 300) + arch(70, 150, 70)
    expected = (-85, -50, -half_width, half_width, 150)
    assert boundaries(gain * signal).tolist() == pytest.approx(expected, abs=9)


def test_a_missing_p_wave_is_reported_as_absent():
    waves = boundaries(arch(-14, 14, 300) + arch(70, 150, -70))
    assert (waves.p_onset, waves.p_offset) == (0, 0)


@pytest.mark.parametrize("signal", [0 * TIME, arch(-14, 14, 300), 300 * np.sin(TIME / 6)])
def test_a_beat_without_a_qrs_or_a_t_wave_has_no_boundaries(signal):
    assert boundaries(signal) is None


@given(windows(len(TIME)))
def test_boundaries_are_ordered_and_inside_the_window(signal):
    signal[DELINEATED_BEFORE - 40 : DELINEATED_BEFORE + 40] = arch(-14, 14, 30000)[
        DELINEATED_BEFORE - 40 : DELINEATED_BEFORE + 40
    ]
    if (waves := boundaries(signal)) is not None:
        assert (
            -DELINEATED_BEFORE
            < waves.qrs_onset
            <= 0
            <= waves.qrs_offset
            < waves.t_offset
            < DELINEATED_AFTER
        )
        assert -DELINEATED_BEFORE < waves.p_onset <= waves.p_offset <= 0
