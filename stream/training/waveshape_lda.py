"""Training waveshape-lda."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.structs import Array
from stream.core.features.relative import RELATIVE_FEATURES
from stream.methods.waveshape_lda import (
    FEATURE,
    FIXED,
    LEAD_WIDTH,
    METHOD,
    MODES,
    SEGMENTED,
)
from stream.training.fitting.linear import Linear, quantise_linear

from .found_beats import Beats, Options, stacked, trainer

CHOICES = {"relative": ("yes", "no")}
PRIORS = np.array([10, 10, 10, 10, 1]) / 41


def modes(features: Array, lead: int) -> Array:
    return features[:, FEATURE.mode_1 + lead * LEAD_WIDTH]


class WaveshapeLda(NamedTuple):
    discriminants: list[Linear]

    def labels(self, features: Array, leads: int) -> Array:
        scores = np.array([discriminant.scores(features) for discriminant in self.discriminants])
        total = np.zeros_like(scores[0])
        for lead in range(leads):
            chosen = 2 * (lead * MODES + modes(features, lead)) + features[:, FEATURE.followed]
            total += scores[chosen, np.arange(len(features))]
        return total.argmax(axis=1)

    def quantised(self) -> Array:
        parameters = np.zeros((), METHOD.parameters)
        quantise_linear(self.discriminants, parameters)
        return parameters


def is_used(feature: str, options: Options, lead: int, mode: int, final: bool) -> bool:
    if feature in RELATIVE_FEATURES:
        return options["relative"] == "yes"
    kind = feature.split("_")[0]
    if kind == "log":
        return final or feature != "log_next"
    least_mode = {"fixed": FIXED, "segmented": SEGMENTED}.get(kind, MODES)
    return mode >= least_mode and feature.endswith(f"_{lead + 1}")


def fit(records: Sequence[Beats], options: Options) -> WaveshapeLda:
    """Each discriminant learns from every beat that has its features. With none, it abstains."""
    features, labels = stacked(records)
    discriminants = []
    for lead, mode, final in product(range(2), range(MODES), (False, True)):
        kept = (modes(features, lead) >= mode) & (features[:, FEATURE.followed] > 0)
        used = np.array([is_used(name, options, lead, mode, final) for name in FEATURE])
        discriminants.append(Linear.by_lda(features[kept], labels[kept], used, PRIORS))
    return WaveshapeLda(discriminants)


train = trainer(METHOD.name, CHOICES, fit)
