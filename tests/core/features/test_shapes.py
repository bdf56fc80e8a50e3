import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.signal import detrend

from stream.core.arithmetic.structs import zeroed
from stream.core.features import segments


@given(
    arrays(np.int16, (2, 16), elements=st.integers(-4096, 4095) | st.sampled_from([-4096, 4095]))
)
def test_a_comparison_is_within_two_percent_of_scipys_up_to_full_scale(pair):
    out = zeroed(segments.COMPARISON)
    segments.compare(pair[0], pair[1], 0, 15, out)
    a, b = detrend(pair.astype(float))
    floor = segments.LEAST_ENERGY
    assert 2 ** (out["size"] / 256) == pytest.approx(np.sqrt(a @ a + floor), rel=0.02, abs=3)
    residual = np.sqrt((a - b) @ (a - b) + 2 * floor)
    assert 2 ** (out.residual / 256) == pytest.approx(residual, rel=0.02, abs=4)
