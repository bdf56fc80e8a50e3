import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from stream.core.arithmetic import fixed

POSITIVE = st.integers(1, 2**31 - 1)


@given(POSITIVE)
@example(2**31 - 1)
def test_log2_is_within_one_and_a_half_lsb(value):
    assert fixed.log2(value) == pytest.approx(256 * math.log2(value), abs=1.5)


def test_log2_never_falls_and_takes_anything_below_one_as_one():
    assert np.all(np.diff([fixed.log2(value) for value in range(-3, 9000)]) >= 0)
    assert fixed.log2(0) == fixed.log2(-5) == 0


def test_exp2_is_within_one_and_a_hundredth_of_a_percent():
    exact = 2 ** (np.arange(30 * 256) / 256)
    error = np.abs([fixed.exp2(power) for power in range(30 * 256)] - exact)
    assert np.all(error <= 1 + 1e-4 * exact)
    assert fixed.exp2(-1) == 0
    assert fixed.exp2(10**6) < 2**30


@given(POSITIVE | st.integers(1, 46340).flatmap(lambda n: st.sampled_from([n * n, n * n - 1])))
@example(2**31 - 1)
def test_sqrt_is_the_exact_floor(value):
    assert fixed.sqrt(value) == math.isqrt(value)


@given(st.integers(1, 46340), st.integers(1, 46340), st.floats(-1, 1))
def test_cosine_is_within_two_lsb(a, b, share):
    product = round(a * b * share)
    assert fixed.cosine(product, a, b) == pytest.approx(4096 * product / (a * b), abs=2)


@given(arrays(np.int16, (2, 24), elements=st.integers(-8192, 8191)))
@example(np.full((2, 24), -8192, np.int16))
def test_dot_is_exact_up_to_the_largest_slopes(pair):
    assert fixed.dot(pair[0], 0, pair[1]) == pair[0].astype(int) @ pair[1].astype(int)


@pytest.mark.parametrize("distance", [-1000, 0, 1, 1000, 2**31 - 1])
def test_elapsed_is_right_across_the_wrap(distance):
    then = 2**31 - 7
    now = (then + distance + 2**31) % 2**32 - 2**31
    assert fixed.elapsed(now, then) == distance
