"""Training rr-lda. `relative=no` with `rr=raw|normalised` gives the paper's six configurations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.structs import Array
from stream.core.features.relative import RELATIVE_FEATURES
from stream.methods.rr_lda import CLASSES, FEATURE, METHOD
from stream.training.fitting.linear import Linear, quantise_linear

from .found_beats import Beats, Options, stacked, trainer

CHOICES = {
    "rr": ("log", "normalised", "raw"),
    "shape": ("both", "wavelet", "prediction"),
    "relative": ("yes", "no"),
}


class RrLda(NamedTuple):
    discriminants: list[Linear]

    def labels(self, features: Array, leads: int) -> Array:
        early, final = (d.scores(features) for d in self.discriminants[2 * leads - 2 : 2 * leads])
        return np.where(features[:, [FEATURE.raw_next]] > 0, final, early).argmax(axis=1)

    def quantised(self) -> Array:
        parameters = np.zeros((), METHOD.parameters)
        quantise_linear(self.discriminants, parameters)
        return parameters


def is_used(feature: str, options: Options, leads: int, final: bool) -> bool:
    if feature in RELATIVE_FEATURES:
        return options["relative"] == "yes"
    kind, *_, last = feature.split("_")
    if kind in CHOICES["rr"]:
        return kind == options["rr"] and (final or last != "next")
    return options["shape"] in (kind, "both") and int(last) <= leads


def fit(records: Sequence[Beats], options: Options) -> RrLda:
    discriminants = []
    for leads in (1, 2):
        features, labels = stacked([r for r in records if r.leads >= leads] or records)
        kept = (labels < CLASSES) & (features[:, FEATURE.raw_next] > 0)
        for final in (False, True):
            used = np.array([is_used(name, options, leads, final) for name in FEATURE])
            priors = np.ones(CLASSES) / CLASSES
            discriminants.append(Linear.by_lda(features[kept], labels[kept], used, priors))
    return RrLda(discriminants)


train = trainer(METHOD.name, CHOICES, fit)
