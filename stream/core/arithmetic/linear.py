"""A method's set of linear discriminants, which all read the same feature vector."""

from typing import Any, NewType

from .decision import FEATURE_LIMIT, discriminate
from .fixed import clamp
from .kernels import kernel
from .structs import Core, Record, struct

MAX_SHIFT = 15


Linear = NewType("Linear", Record)


def linear_layout(discriminants: int, classes: int, features: int) -> Any:
    """A discriminant ignores a feature by giving it no weight."""
    return struct(
        ("bias", "i4", (discriminants, classes)),
        ("shift", "i2", (discriminants,)),  # from a sum to a Q8 score
        ("weights", "i2", (discriminants, classes, features)),
    )


@kernel
def score_features(core: Core, model: Linear, which: int) -> None:
    """Saturate `core.features`, and leave one discriminant's scores in `core.scores`."""
    for k in range(model.weights.shape[2]):
        core.features[k] = clamp(core.features[k], -FEATURE_LIMIT, FEATURE_LIMIT)
    weights, bias = model.weights[which], model.bias[which]
    discriminate(weights, bias, model.shift[which], core.features, core.scores)
