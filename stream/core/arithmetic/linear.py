"""A method's set of linear discriminants, which all read the same feature vector."""

from typing import Any, NewType

from .decision import FEATURE_LIMIT, SCORE_LIMIT
from .fixed import clamp, dot
from .kernels import inline_kernel, kernel
from .structs import Array, Core, Record, struct

MAX_SHIFT = 15


Linear = NewType("Linear", Record)


def linear_layout(discriminants: int, classes: int, features: int) -> Any:
    """A discriminant ignores a feature by giving it no weight."""
    return struct(
        ("bias", "i4", (discriminants, classes)),
        ("shift", "i2", (discriminants,)),  # from a sum to a Q8 score
        ("weights", "i2", (discriminants, classes, features)),
    )


@inline_kernel
def discriminate(weights: Array, bias: Array, shift: int, features: Array, scores: Array) -> None:
    """scores = (weights @ features + bias) >> shift: int16 in, int32 sums, saturated Q8 out."""
    for row in range(len(bias)):
        total = (dot(features, 0, weights[row]) + bias[row]) >> shift
        scores[row] = clamp(total, -SCORE_LIMIT, SCORE_LIMIT)


@kernel
def score_features(core: Core, model: Linear, which: int) -> None:
    """Saturate `core.features`, and leave one discriminant's scores in `core.scores`."""
    for k in range(model.weights.shape[2]):
        core.features[k] = clamp(core.features[k], -FEATURE_LIMIT, FEATURE_LIMIT)
    weights, bias = model.weights[which], model.bias[which]
    discriminate(weights, bias, model.shift[which], core.features, core.scores)
