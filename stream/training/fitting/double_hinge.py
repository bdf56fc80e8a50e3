"""The support vector machine whose loss has a second hinge, for deciding with a reject option."""

import math
from typing import NamedTuple

import numpy as np

__all__ = ["DoubleHinge", "fit_double_hinge", "gaussian_kernel"]

TOLERANCE = 1e-3  # the largest move of any score in a sweep, in log-odds
MAX_SWEEPS = 2000


class DoubleHinge(NamedTuple):
    """The loss max(0, margin - z) + ratio * max(0, -z) of a signed score z."""

    margin: float
    ratio: float

    @classmethod
    def tangent(cls, reject_cost: float) -> "DoubleHinge":
        """The loss that, times `reject_cost`, touches the logistic loss at both edges of the
        reject band. Scores near those edges then estimate the log-odds."""
        sure = 1 - reject_cost
        entropy = -sure * math.log(sure) - reject_cost * math.log(reject_cost)
        return cls(entropy / reject_cost, (2 * sure - 1) / reject_cost)


def gaussian_kernel(first: np.ndarray, second: np.ndarray, gamma: float) -> np.ndarray:
    squares = np.sum(first**2, axis=1)[:, None] + np.sum(second**2, axis=1)
    return np.exp(gamma * (2 * first @ second.T - squares))


def fit_double_hinge(
    gram: np.ndarray, positive: np.ndarray, loss: DoubleHinge, penalty: float
) -> np.ndarray:
    """Return coefficients c such that a beat scores sum(c * (kernel(beat, training) + 1)).

    This is coordinate ascent on the dual. The added 1 stands for the bias.
    """
    gram = gram + 1
    signs, diagonal = np.where(positive, 1.0, -1.0), np.diag(gram)
    multipliers, scores = np.zeros(len(gram)), np.zeros(len(gram))
    ceiling = penalty * (1 + loss.ratio)
    order = np.random.default_rng(0)

    for _ in range(MAX_SWEEPS):
        on_boundary = multipliers - signs * scores / diagonal
        best = np.clip(on_boundary + loss.margin / diagonal, 0, penalty)
        best = np.where(on_boundary > penalty, np.minimum(on_boundary, ceiling), best)
        unsettled = np.flatnonzero(np.abs(best - multipliers) * diagonal > TOLERANCE)
        if not len(unsettled):
            break
        for i in order.permutation(unsettled):
            value = multipliers[i] - signs[i] * scores[i] / diagonal[i]
            if value > penalty:
                value = min(value, ceiling)
            else:
                value = min(max(value + loss.margin / diagonal[i], 0), penalty)
            scores += (value - multipliers[i]) * signs[i] * gram[i]
            multipliers[i] = value
    return multipliers * signs
