"""Fitting a linear discriminant with one layer of hidden units beside it, by logistic loss."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from stream.core.arithmetic.structs import Array
from stream.models.weights import Network, as_real

from .optimiser import RATE, Layers, minimise

_BATCH = 512


def forwards(layers: Layers, inputs: Array) -> tuple[Array, Array]:
    """What the output layer sees, which is the inputs, the hidden units and a 1; and its scores."""
    hidden = np.maximum(inputs @ layers["hidden"][:-1] + layers["hidden"][-1], 0)
    seen = np.hstack([inputs, hidden, np.ones((len(inputs), 1), inputs.dtype)])
    return seen, seen @ layers["outputs"]


def backwards(layers: Layers, seen: Array, by_scores: Array) -> Layers:
    """The gradient of a loss by each layer, given that by the scores."""
    count = len(layers["hidden"]) - 1
    by_hidden = (by_scores @ layers["outputs"][count:-1].T) * (seen[:, count:-1] > 0)
    hidden = np.vstack([seen[:, :count].T @ by_hidden, by_hidden.sum(axis=0)])
    return {"hidden": hidden, "outputs": seen.T @ by_scores}


def class_slope(scores: Array, targets: Array, weights: Array) -> Array:
    """Of minus the log of the probability of all the right classes. One column is a log-odds."""
    if scores.shape[1] == 1:
        return (expit(scores) - targets) * weights
    powers = np.exp(scores.T - scores.T.max(axis=0), order="C")
    right = (powers + 1e-20) * targets.T
    return (powers / powers.sum(axis=0) - right / right.sum(axis=0)).T * weights


def mixed_slope(scores: Array, targets: Array, weights: Array) -> Array:
    """Rows are pairs of leads, whose log-odds are mixed by the softmax of a last score, trust."""
    first, second = scores[::2], scores[1::2]
    apart = first - second
    share = expit(apart[:, -1:])
    error = (expit(second[:, :-1] + share * apart[:, :-1]) - targets) * weights
    by_trust = (error * apart[:, :-1]).sum(axis=1, keepdims=True) * share * (1 - share)
    slopes = np.hstack([error * share, by_trust, error * (1 - share), -by_trust])
    return slopes.reshape(scores.shape)


def fit_network(
    features: Array,
    targets: Array,
    weights: Array,
    units: int,
    rng: np.random.Generator,
    *,
    steps: int,
    penalty: float,
    jitter: float = 0.0,
    start: Network | None = None,
) -> Network:
    """Fit to Q8 features shaped (rows, inputs), or (rows, 2, inputs) for leads that are mixed.

    `targets` has a column an output, and the sample `weights` one column or as many. `penalty` is
    that on the squared weights, and `jitter` the noise added to each feature, in standard
    deviations: both keep the fit from learning single patients. A fit from `start` takes
    shorter steps.
    """
    count, mixed = features.shape[-1], features.ndim == 3
    slope = mixed_slope if mixed else class_slope
    sample = features[:: len(features) // 20000 + 1].reshape(-1, count)
    mean, spread = as_real(sample).mean(axis=0), as_real(sample).std(axis=0) + 0.1
    weights = weights.reshape(len(weights), -1).astype(np.float32)
    weights = weights / weights.max(axis=1).sum()
    layers = {
        "hidden": rng.normal(0, count**-0.5, (count + 1, units)).astype("f"),
        "outputs": rng.normal(0, 0.05, (count + units + 1, targets.shape[1] + mixed)).astype("f"),
    }
    if start is not None:
        layers["hidden"][:] = np.vstack([start.hidden_weights.T, start.hidden_bias])
        layers["outputs"][:] = np.vstack([start.weights.T, start.bias])
        for matrix in layers.values():
            matrix[-1] += mean @ matrix[:count]
            matrix[:count] *= spread[:, None]
    noise = jitter * rng.standard_normal((8 * _BATCH, count), np.float32)

    def standardised(rows: Array) -> Array:
        return (as_real(rows.reshape(-1, count)) - mean) / spread

    def errors(rows: Array) -> Array:
        scores = forwards(layers, standardised(features[rows]))[1]
        slopes = slope(scores, targets[rows], weights[rows])
        return np.abs(slopes).reshape(len(rows), -1).max(axis=1)

    def gradients() -> Iterator[Layers]:
        """Nearly all rows are easy, so they are drawn by their error, and count inversely to it."""
        chance = weights.max(axis=1).astype(float)
        for batches in (steps // 8, steps // 4, steps):
            chance /= chance.sum()
            draws = np.repeat(np.arange(len(chance)), rng.multinomial(batches * _BATCH, chance))
            for rows in rng.permutation(draws).reshape(batches, _BATCH):
                batch = features.take(rows, axis=0)
                if mixed:  # a quarter of the rows show one lead alone
                    batch[::8, 1], batch[1::8, 0] = batch[::8, 0], batch[1::8, 1]
                inputs = standardised(batch)
                inputs += noise[rng.integers(len(noise) - len(inputs)) :][: len(inputs)]
                seen, scores = forwards(layers, inputs)
                counts_for = weights[rows] / (chance[rows, None] * _BATCH).astype("f")
                found = backwards(layers, seen, slope(scores, targets[rows], counts_for))
                for name, matrix in layers.items():
                    found[name][:-1] += penalty * matrix[:-1]
                yield found
            parts = np.array_split(np.arange(len(chance)), len(chance) // 8192 + 1)
            chance = np.concatenate([errors(rows) for rows in parts]) + 0.03 * weights.max(axis=1)
            chance = chance.astype(float)

    minimise(layers, gradients(), steps, RATE if start is None else RATE / 4)
    for matrix in layers.values():
        matrix[:count] /= spread[:, None]
        matrix[-1] -= mean @ matrix[:count]
    hidden, outputs = layers.values()
    return Network(hidden[:-1].T, hidden[-1], outputs[:-1].T, outputs[-1], sample)
