"""Training ar-centroid."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.decision import LABEL_N, LABEL_Q, LABEL_V
from stream.core.arithmetic.structs import Array
from stream.methods.ar_centroid import (
    DIMENSIONS,
    FEATURE,
    METHOD,
    SCALE_BITS,
    SHAPE_COUNT,
    STANDARD_LIMIT,
    UPDATE_SHIFT,
)

from .found_beats import Beats, Choices, Options, stacked, trainer

CHOICES: Choices = {}
DEVIATION = 1024
"""One standard deviation, once quantised."""


class ArCentroid(NamedTuple):
    deviation: Array
    centroids: Array
    """N and V, in deviations."""

    def labels(self, features: Array, leads: int) -> Array:
        centroids, labels = self.centroids.copy(), np.full(len(features), LABEL_Q)
        for index, beat in enumerate(features[:, :DIMENSIONS] / self.deviation):
            followed = features[index, FEATURE.followed]
            from_n, from_v = (beat - centroids) ** 2
            nearer_v = (from_n - from_v).tolist()
            by_shape = sum(nearer_v[:SHAPE_COUNT]) > 0
            if by_shape == (sum(nearer_v[SHAPE_COUNT : FEATURE.log_next + followed]) > 0):
                labels[index] = LABEL_V if by_shape else LABEL_N
                centroid = centroids[int(by_shape)]
                centroid += followed * (beat - centroid) / (1 << UPDATE_SHIFT)
        return labels

    def quantised(self) -> Array:
        parameters = np.zeros((), METHOD.parameters)
        parameters["scale"] = np.rint((DEVIATION << SCALE_BITS) / self.deviation)
        centroids = np.rint(DEVIATION * self.centroids)
        parameters["centroids"] = np.clip(centroids, -STANDARD_LIMIT, STANDARD_LIMIT)
        return parameters


def fit(records: Sequence[Beats], options: Options) -> ArCentroid:
    """As in the paper, S counts as N, F and Q are left out, and a centroid is a median."""
    features, labels = stacked(records)
    groups = [features[chosen, :DIMENSIONS] for chosen in (labels < LABEL_V, labels == LABEL_V)]
    deviation = np.sqrt(np.mean([group.var(axis=0) for group in groups], axis=0))
    deviation = np.maximum(deviation, (DEVIATION << SCALE_BITS) / STANDARD_LIMIT)
    return ArCentroid(deviation, np.array([np.median(g, axis=0) for g in groups]) / deviation)


train = trainer(METHOD.name, CHOICES, fit)
