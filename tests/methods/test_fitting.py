import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from stream.scoring.measures import reject_band
from stream.training.fitting.double_hinge import DoubleHinge, fit_double_hinge
from stream.training.fitting.lda import fit_lda


def clusters(count, classes):
    rng = np.random.default_rng(0)
    labels = np.arange(count) % classes
    return rng.normal(size=(classes, 3))[labels] + rng.normal(size=(count, 3)), labels


def loss_of(hinge, signed):
    return np.maximum(hinge.margin - signed, 0) + hinge.ratio * np.maximum(-signed, 0)


def test_lda_posteriors_equal_scikit_learn():
    features, labels = clusters(3000, 3)
    priors = np.array([0.5, 0.2, 0.3])
    weights, bias = fit_lda(features, labels, priors)
    expected = LinearDiscriminantAnalysis(priors=priors).fit(features, labels)
    posterior = softmax(features @ weights.T + bias, axis=1)
    assert posterior == pytest.approx(expected.predict_proba(features), abs=1e-3)


def test_lda_survives_a_constant_feature_and_never_predicts_an_absent_class():
    features, labels = clusters(100, 2)
    features[:, 0] = 7
    weights, bias = fit_lda(features, labels, np.ones(3))
    assert set(np.argmax(features @ weights.T + bias, axis=1)) == {0, 1}


@pytest.mark.parametrize("cost", [0.1, 0.3, 0.45])
def test_the_loss_touches_the_logistic_loss_at_both_edges_of_the_band(cost):
    hinge = DoubleHinge.tangent(cost)
    edges, everywhere = reject_band(cost) * np.array([-1, 1]), np.linspace(-6, 6, 999)
    assert cost * loss_of(hinge, edges) == pytest.approx(np.logaddexp(0, -edges))
    assert np.all(cost * loss_of(hinge, everywhere) <= np.logaddexp(0, -everywhere) + 1e-12)


def test_the_dual_solution_minimises_the_primal():
    features, labels = clusters(120, 2)
    hinge, design = DoubleHinge.tangent(0.3), np.column_stack([features, np.ones(120)])

    def objective(weights):
        return (
            weights @ weights / 2
            + 0.5 * loss_of(hinge, (2 * labels - 1) * (design @ weights)).sum()
        )

    ours = fit_double_hinge(features @ features.T, labels == 1, hinge, 0.5) @ design
    best = minimize(objective, np.zeros(4), method="Nelder-Mead", options={"maxfev": 5000})
    assert objective(ours) <= best.fun * 1.001
