"""The labels, and the confidence of a verdict among them."""

from .fixed import ONE, exp2
from .kernels import kernel
from .structs import Array, Core, QueuedBeat

LABELS = "NSVFQ"
LABEL_N, LABEL_S, LABEL_V, LABEL_F, LABEL_Q = range(5)
CERTAIN = 32767
"""A confidence of 1, in Q15."""
SCORE_LIMIT = 32767
FEATURE_LIMIT = 4096
"""Inputs to a discriminant saturate here: +-16 in Q8."""
LOG2_E = 369
"""Q8."""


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
