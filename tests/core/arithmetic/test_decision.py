import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.special import softmax

from stream.core.arithmetic import decision


@given(arrays(np.int32, 5, elements=st.integers(-900, 900) | st.integers(-32767, 32767)))
def test_the_posterior_is_within_two_thousandths_of_softmax(scores):
    found = [decision.posterior(scores, 5, k) / decision.CERTAIN for k in range(5)]
    assert found == pytest.approx(softmax(scores / 256), abs=0.002)
    assert decision.best_class(scores, 5) == scores.argmax()
