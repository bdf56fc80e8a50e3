"""Fixed-point linear discriminants, and the confidence of their verdict."""

from typing import Any, NewType

from .fixed import ONE, clamp, dot, exp2
from .kernels import inline_kernel, kernel
from .structs import Array, Core, QueuedBeat, Record, struct

LABELS = "NSVFQ"
LABEL_N, LABEL_S, LABEL_V, LABEL_F, LABEL_Q = range(5)
CERTAIN = 32767
"""A confidence of 1, in Q15."""
SCORE_LIMIT = 32767
FEATURE_LIMIT = 4096
"""Inputs to a hinged discriminant, and its hinges, saturate here: +-16 in Q8."""
WEIGHT_BITS = 11
LOG2_E = 369
"""Q8."""


Hinged = NewType("Hinged", Record)


def hinged_layout(features: int, hinges: int, outputs: int) -> Any:
    """A linear discriminant over `features` inputs and `hinges` rectified mixtures of them.

    Weights are Q11 and biases Q19. Loading a model checks that no sum can leave int32.
    """
    return struct(
        ("hinge_bias", "i4", (hinges,)),
        ("bias", "i4", (outputs,)),
        ("hinge_weights", "i2", (hinges, features)),
        ("weights", "i2", (outputs, features + hinges)),
    )


@inline_kernel
def discriminate(weights: Array, bias: Array, shift: int, features: Array, scores: Array) -> None:
    """scores = (weights @ features + bias) >> shift: int16 in, int32 sums, saturated Q8 out."""
    for row in range(len(bias)):
        total = (dot(features, 0, weights[row]) + bias[row]) >> shift
        scores[row] = clamp(total, -SCORE_LIMIT, SCORE_LIMIT)


@kernel
def discriminate_hinged(model: Hinged, features: Array, scores: Array) -> None:
    """Saturate the Q8 features, append the hinges to them, and score the whole vector."""
    hinges, count = model.hinge_weights.shape
    for k in range(count):
        features[k] = clamp(features[k], -FEATURE_LIMIT, FEATURE_LIMIT - 1)
    for row in range(hinges):
        total = dot(features, 0, model.hinge_weights[row]) + model.hinge_bias[row]
        features[count + row] = clamp(total >> WEIGHT_BITS, 0, FEATURE_LIMIT - 1)
    discriminate(model.weights, model.bias, WEIGHT_BITS, features, scores)


@kernel
def best_class(scores: Array, count: int) -> int:
    """The first of the highest scores."""
    best = 0
    for k in range(1, count):
        if scores[k] > scores[best]:
            best = k
    return best


@kernel
def posterior(scores: Array, count: int, chosen: int) -> int:
    """Softmax of Q8 natural-log scores at the class `chosen`, in Q15, within 0.002."""
    top = scores[best_class(scores, count)]
    total = 0
    for k in range(count):
        total += exp2(15 * ONE - (((top - scores[k]) * LOG2_E) >> 8))
    own = exp2(15 * ONE - (((top - scores[chosen]) * LOG2_E) >> 8))
    return min((own << 15) // total, CERTAIN)


@kernel
def label_by_scores(core: Core, beat: QueuedBeat, classes: int) -> None:
    beat.label = best_class(core.scores, classes)
    beat.confidence = posterior(core.scores, classes, beat.label)
