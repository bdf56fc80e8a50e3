import numpy as np
import pytest
from hypothesis import given
from scipy import signal

from stream.core.arithmetic.structs import zeroed
from stream.core.conditioning import filters, quality
from tests.methods.signals import square_wave, windows

SMOOTHER = np.convolve(np.ones(6), np.ones(7))


def conditioned(samples):
    lead, out = zeroed(filters.CONDITIONER), []
    for now, sample in enumerate(samples.tolist()):
        filters.condition(lead, now, sample)
        out.append(lead["trace"][now & filters.TRACE_MASK])
    return np.array(out, float)


@given(windows(200))
def test_low_pass_is_exactly_h_of_z_up_to_full_scale(samples):
    state = zeroed(filters.LOW_PASS)
    out = [filters.low_pass(state, now, sample) for now, sample in enumerate(samples.tolist())]
    numerator = np.convolve([1, 0, 0, 0, 0, 0, -1], [1, 0, 0, 0, 0, 0, -1])
    assert out == signal.lfilter(numerator, [1, -2, 1], samples.astype(float)).tolist()


def test_the_trace_is_within_three_units_of_its_floating_point_filter():
    samples = np.r_[np.zeros(20), np.random.default_rng(0).normal(0, 150, 5000)].astype(np.int16)
    level = signal.lfilter([1, -1], [1, -127 / 128], samples)
    assert np.abs(conditioned(samples) - signal.lfilter(SMOOTHER / 8, 1, level)).max() <= 3


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_is_44_db_down_from_the_first_sample(mains):
    hum = np.rint(2000 * np.sin(2 * np.pi * mains * np.arange(2000) / 360 + 1)).astype(np.int16)
    swing = np.ptp(np.diff(conditioned(hum))) / (2 * np.sin(np.pi * mains / 360))
    assert swing < 10 ** (-44 / 20) * 20 * filters.TRACE_PER_MV * 1.2


def test_a_full_scale_square_wave_saturates_and_does_not_wrap():
    samples = np.maximum(square_wave(600, 60), -32767)
    samples = np.convolve(samples, np.ones(12) / 12)[:600].astype(np.int16)  # no step is a jump
    trace = conditioned(samples)[60:]
    assert np.all(np.sign(trace[20::30]) == np.sign(samples[80::30]))
    assert np.abs(trace).max() > 28000


def test_the_envelope_is_within_one_unit_of_its_floating_point_filter():
    lead, state = zeroed(filters.CONDITIONER), zeroed(quality.QUALITY)
    trace = np.r_[np.zeros(12, int), np.random.default_rng(1).integers(-5000, 5000, 900)]
    envelopes = []
    for now, value in enumerate(trace.tolist()):
        lead["trace"][now & filters.TRACE_MASK] = value
        if now % 3 == 0:
            quality.follow_envelope(state, lead, now, now // 3)
            envelopes.append(state.envelope)
    slope = signal.lfilter([0, 1, 0, -1], 1, trace[::3] * 1.0)
    bend = signal.lfilter([-1, 0, 2, 0, -1], 1, trace[::3] * 1.0)
    exact = signal.lfilter(np.ones(10) / 2, [1, -0.5], np.abs(slope) + np.abs(bend))
    assert np.abs(envelopes - exact).max() <= 1
