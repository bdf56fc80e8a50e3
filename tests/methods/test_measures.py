import math

import numpy as np
import pytest
from sklearn import metrics

from stream.scoring.measures import Confusion, reject_band, reject_point


def test_measures_equal_scikit_learn():
    rng = np.random.default_rng(0)
    truth = rng.choice(list("NSV"), 500, p=[0.7, 0.1, 0.2])
    predicted = np.where(rng.random(500) < 0.7, truth, rng.choice(list("NSV"), 500))
    confusion = Confusion.of(truth[:99], predicted[:99]) + Confusion.of(truth[99:], predicted[99:])
    binary = truth == "V", predicted == "V"
    assert confusion.kappa == pytest.approx(metrics.cohen_kappa_score(truth, predicted))
    for ours, theirs in [
        (confusion.accuracy, metrics.accuracy_score(truth, predicted)),
        (confusion.sensitivity("V"), metrics.recall_score(*binary)),
        (confusion.predictivity("V"), metrics.precision_score(*binary)),
        (confusion.f1("V"), metrics.f1_score(*binary)),
        (confusion.specificity("V"), metrics.recall_score(*binary, pos_label=False)),
        (confusion.binary_accuracy("V"), metrics.accuracy_score(*binary)),
    ]:
        assert ours == pytest.approx(100 * theirs)


def test_an_excused_class_called_v_is_neither_right_nor_wrong():
    confusion = Confusion.of("VVNNFF", "VNVNVN")
    assert confusion.predictivity("V", excused="F") == 50
    assert confusion.false_positive_rate("V", excused="F") == pytest.approx(100 / 3)
    assert confusion.binary_accuracy("V", excused="F") == 60


def test_merging_and_leaving_out():
    confusion = Confusion.of("NSVV", "SNVQ").merged({"S": "N"})
    assert (confusion.accuracy, confusion.without(predicted="Q").accuracy) == (75, 100)


def test_no_beats_are_undefined():
    empty = Confusion.of("", "")
    assert all(map(math.isnan, [empty.accuracy, empty.kappa, empty.sensitivity("V")]))


def test_rejection_trades_errors_for_its_cost():
    assert reject_band(0.3) == pytest.approx(0.8473, abs=1e-4)
    positive, log_odds = np.array([True, True, False, False]), np.array([3, -0.5, -3, 2])
    assert reject_point(positive, log_odds, 0.5) == (0, 50, 50, 50)
    assert reject_point(positive, log_odds, 0.3) == (25, 25, 32.5, 100)
