import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.special import softmax

from stream.core.arithmetic import decision
from stream.core.arithmetic.structs import zeroed
from stream.methods.overflow import check_hinged
from stream.training.fitting.hinged import Hinged

LAYOUT = decision.hinged_layout(20, 8, 5)


def scored(model, features):
    vector, scores = np.r_[features, np.zeros(8)].astype(np.int16), np.zeros(5, np.int32)
    decision.discriminate_hinged(model, vector, scores)
    return scores


@given(arrays(np.int16, 20, elements=st.integers(-600, 600)))
def test_scores_are_within_three_hundredths_of_floating_point(features):
    rng = np.random.default_rng(0)
    real = Hinged(*(rng.normal(0, 0.3, shape) for shape in ((8, 20), 8, (5, 28), 5)))
    model = zeroed(LAYOUT)
    real.quantise(model)
    assert scored(model, features) / 256 == pytest.approx(real.scores(features[None])[0], abs=0.03)


@pytest.mark.parametrize("feature", [-32768, 32767])
def test_the_largest_weights_that_load_do_not_overflow(feature):
    model = zeroed(LAYOUT)
    model.hinge_weights[:] = model.weights[:] = 2**19 // 28 - 1
    check_hinged(model)
    assert scored(model, [feature] * 20).tolist() == [np.sign(feature) * decision.SCORE_LIMIT] * 5
    model.weights[:] += 2
    with pytest.raises(ValueError, match="overflow"):
        check_hinged(model)


@given(arrays(np.int32, 5, elements=st.integers(-900, 900) | st.integers(-32767, 32767)))
def test_the_posterior_is_within_two_thousandths_of_softmax(scores):
    found = [decision.posterior(scores, 5, k) / decision.CERTAIN for k in range(5)]
    assert found == pytest.approx(softmax(scores / 256), abs=0.002)
    assert decision.best_class(scores, 5) == scores.argmax()
