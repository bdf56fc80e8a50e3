"""Proof that a model's sums fit the 32-bit accumulators of a linear discriminant."""

import numpy as np

from stream.core.arithmetic.decision import FEATURE_LIMIT
from stream.core.arithmetic.linear import MAX_SHIFT
from stream.core.arithmetic.structs import Array


def check_sums(weights: Array, bias: Array, feature_limit: int | Array) -> None:
    """Raise ValueError if features within +-`feature_limit` could overflow a row."""
    worst = (np.abs(weights.astype(np.int64)) * feature_limit).sum(axis=-1)
    if np.any(worst + np.abs(bias.astype(np.int64)) >= 1 << 31):
        raise ValueError("its weights could overflow 32 bits")


def check_linear(model: Array) -> None:
    check_sums(model["weights"], model["bias"], FEATURE_LIMIT)
    if np.any((model["shift"] < 0) | (model["shift"] > MAX_SHIFT)):
        raise ValueError(f"its shifts should be from 0 to {MAX_SHIFT}")
