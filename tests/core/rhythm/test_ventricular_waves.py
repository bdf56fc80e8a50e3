import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from stream.core.arithmetic.fixed import ONE
from stream.core.rhythm.ventricular_waves import (
    BLOCK_POINTS,
    PERIOD_PAIRS,
    POINT_LIMIT,
    seek_period,
)

POINTS = st.integers(-POINT_LIMIT, POINT_LIMIT - 1) | st.sampled_from([-POINT_LIMIT, 0])


@pytest.mark.parametrize("period", [11, 13, 16])
def test_a_period_shows_only_where_it_is_sought(period):
    cycle = np.random.default_rng(period).integers(-900, 900, period)
    points = np.resize(cycle, BLOCK_POINTS).astype(np.int16)
    assert seek_period(points, 11, 16) < -5 * ONE
    assert seek_period(points, period + 1, period + 5) > -2 * ONE


@given(arrays(np.int16, BLOCK_POINTS, elements=POINTS))
def test_the_running_sums_give_the_least_squared_difference(points):
    wave = points.astype(float)
    newest = wave[-PERIOD_PAIRS:]
    energy = newest @ newest + ONE
    least = min(np.sum((newest - wave[-PERIOD_PAIRS - lag : -lag]) ** 2) for lag in range(17, 27))
    expected = np.log2(min(least + ONE, 2 * energy) / energy + 1 / 32) - 1
    assert seek_period(points, 17, 26) / ONE == pytest.approx(expected, abs=0.1)
