"""Linear discriminants in floating point, and their quantisation for the core."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.decision import FEATURE_LIMIT
from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.linear import MAX_SHIFT
from stream.core.arithmetic.structs import Array

from .lda import fit_lda

NEVER = -127.0
"""The lowest bias: as good as ruling a class out, and still a Q8 score."""


class Linear(NamedTuple):
    """Natural-log scores from a whole feature vector."""

    weights: Array
    bias: Array

    @classmethod
    def by_lda(cls, features: Array, labels: Array, used: Array, priors: Array) -> "Linear":
        """Fit on the columns that `used` marks."""
        weights = np.zeros((len(priors), len(used)))
        weights[:, used], bias = fit_lda(features[:, used], labels, priors)
        return cls(weights, np.where(np.isfinite(bias), bias, NEVER))

    def scores(self, features: Array) -> Array:
        return features @ self.weights.T + self.bias


def quantise_linear(discriminants: Sequence[Linear], target: Array) -> None:
    """Fill a `linear_layout`, each discriminant as finely as int16 weights and int32 sums allow."""
    for index, (weights, bias) in enumerate(discriminants):
        worst = np.max(np.abs(weights).sum(axis=1) * FEATURE_LIMIT + np.abs(bias))
        room = min(32767 / max(np.abs(weights).max(), 1e-12), 0.9 * 2**31 / max(worst, 1e-12))
        shift = int(np.clip(np.floor(np.log2(room / ONE)), 0, MAX_SHIFT))
        # Classes too far apart to fit are scaled together, which keeps the decision.
        scale = min(ONE << shift, room)
        target["weights"][index] = np.rint(weights * scale)
        target["bias"][index] = np.rint(bias * scale)
        target["shift"][index] = shift
