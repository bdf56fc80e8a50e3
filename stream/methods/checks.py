"""Proof that a set of linear discriminants is safe to run."""

import numpy as np

from stream.core.decision import FEATURE_LIMIT
from stream.core.jit import Struct
from stream.core.linear import MAX_SHIFT

from .overflow import check_sums


def check_linear(model: Struct) -> None:
    check_sums(model["weights"], model["bias"], FEATURE_LIMIT)
    if np.any((model["shift"] < 0) | (model["shift"] > MAX_SHIFT)):
        raise ValueError(f"its shifts should be from 0 to {MAX_SHIFT}")
