"""Training reject-svm, with a linear kernel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.decision import LABEL_N, LABEL_V
from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.structs import Array
from stream.core.features.relative import RELATIVE_COUNT
from stream.methods.reject_svm import COUNT, FEATURE, MEASURE, METHOD, SCALE_BITS, TANH_BITS
from stream.training.fitting.double_hinge import DoubleHinge, fit_double_hinge
from stream.training.fitting.linear import Linear, quantise_linear

from .found_beats import Beats, Options, stacked, trainer

CHOICES = {"relative": ("yes", "no"), "reject_cost": ("0.3", "0.05", "0.1", "0.2", "0.4", "0.5")}
"""The scores estimate the log-odds best at the edges of the band for `reject_cost`."""
PENALTY = 0.3
BEATS = 3000
"""At most; shared evenly among the records."""
ECTOPIC_SHARE = 0.25


class RejectSvm(NamedTuple):
    centre: Array
    deviation: Array
    machines: list[Linear]
    """Early and final, over features from -1 to 1."""

    def squashed(self, features: Array) -> Array:
        return np.tanh((features[:, COUNT : FEATURE.followed] - self.centre) / self.deviation)

    def labels(self, features: Array, leads: int) -> Array:
        early, final = (machine.scores(self.squashed(features))[:, 1] for machine in self.machines)
        return np.where(np.where(features[:, FEATURE.followed], final, early) > 0, LABEL_V, LABEL_N)

    def quantised(self) -> Array:
        parameters = np.zeros((), METHOD.parameters)
        parameters["centre"] = np.rint(self.centre)
        parameters["scale"] = np.rint((ONE << SCALE_BITS) / self.deviation)
        rescaled = [Linear(weights / (1 << TANH_BITS), bias) for weights, bias in self.machines]
        quantise_linear(rescaled, parameters["svm"])
        return parameters


def draw(records: Sequence[Beats]) -> tuple[Array, Array]:
    """A seeded training set. As in the paper, F and Q beats count as V."""
    rng, share, drawn = np.random.default_rng(0), max(BEATS // len(records), 2), []
    for record in records:
        features, labels = stacked([record])
        rows = np.column_stack([features, labels >= LABEL_V])
        ectopic, normal = (rng.permutation(rows[rows[:, -1] == side]) for side in (1, 0))
        drawn.append(np.vstack([ectopic[: int(share * ECTOPIC_SHARE)], normal])[:share])
    rows = np.vstack(drawn)
    return rows[:, :-1], rows[:, -1] > 0


def fit(records: Sequence[Beats], options: Options) -> RejectSvm:
    features, positive = draw(records)
    measures = features[:, COUNT : FEATURE.followed]
    deviation = np.maximum(measures.std(axis=0), (ONE << SCALE_BITS) / 32767)
    fitted = RejectSvm(measures.mean(axis=0), deviation, [])
    loss = DoubleHinge.tangent(float(options["reject_cost"]))
    first = 0 if options["relative"] == "yes" else RELATIVE_COUNT
    for stop in (MEASURE.log_next, COUNT):
        rows = fitted.squashed(features) * np.isin(np.arange(COUNT), range(first, stop))
        dual = fit_double_hinge(rows @ rows.T, positive, loss, PENALTY)
        fitted.machines.append(Linear(np.outer([0, 1], dual @ rows), np.array([0, dual.sum()])))
    return fitted


train = trainer(METHOD.name, CHOICES, fit)
