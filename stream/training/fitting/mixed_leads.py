"""Fitting one hinged discriminant that scores each lead, whose scores are then mixed by trust."""

import numpy as np

from stream.core.arithmetic.structs import Array
from stream.models.weights import Hinged, as_real

_BATCH = 256
_ALONE = _BATCH // 8
"""Rows of a batch that show only their first lead; as many show only their second."""


def _chance(odds: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(odds / 2)


def _forwards(layers: list[Array], inputs: Array) -> tuple[Array, Array]:
    """The hinges of every lead of every row, and (rows, 2, outputs) scores, with trust last."""
    first, first_bias, direct, second, bias = layers
    flat = inputs.reshape(-1, len(first))
    hidden = np.maximum(flat @ first + first_bias, 0)
    return hidden, (flat @ direct + hidden @ second + bias).reshape(len(inputs), 2, -1)


def _slopes(layers: list[Array], batch: Array, targets: Array, weights: Array) -> list[Array]:
    hidden, scores = _forwards(layers, batch)
    apart = scores[:, 0] - scores[:, 1]
    share = _chance(apart[:, -1:])
    error = (_chance(scores[:, 1, :-1] + share * apart[:, :-1]) - targets) * weights
    by_trust = (error * apart[:, :-1]).sum(axis=1, keepdims=True) * share * (1 - share)
    by_scores = np.hstack([error * share, by_trust, error * (1 - share), -by_trust])
    by_scores, flat = by_scores.reshape(len(hidden), -1), batch.reshape(len(hidden), -1)
    back = (by_scores @ layers[3].T) * (hidden > 0)
    by_weights = flat.T @ by_scores, hidden.T @ by_scores
    return [flat.T @ back, back.sum(axis=0), *by_weights, by_scores.sum(axis=0)]


def fit_mixed_leads(
    features: Array,
    targets: Array,
    importance: Array,
    hinges: int,
    *,
    steps: int,
    decay: float,
    jitter: float,
    seed: int = 0,
) -> Hinged:
    """Adam on the logistic loss of each column of `targets`, weighed by that of `importance`.

    `features` is (rows, 2, inputs); a lone lead is given twice. Nearly all rows are easy, so after
    the first quarter of the steps they are drawn by their error, and count inversely to that.
    """
    rng = np.random.default_rng(seed)
    inputs = as_real(features)
    mean, spread = inputs.mean((0, 1), dtype=float), inputs[::8].std((0, 1), dtype=float) + 0.05
    inputs -= mean
    inputs /= spread
    count, outputs = len(mean), targets.shape[1] + 1
    starts = [
        *(rng.normal(0, count**-0.5, (count, hinges)), np.zeros(hinges)),
        *(np.zeros((count, outputs)), rng.normal(0, 0.1, (hinges, outputs)), np.zeros(outputs)),
    ]
    layers = [start.astype(np.float32) for start in starts]
    moments = [np.zeros((2, *layer.shape), np.float32) for layer in layers]
    noise = jitter * rng.standard_normal((16 * _BATCH, 2, count), np.float32)
    targets, importance = targets.astype(np.float32), importance / importance.max(axis=1).sum()
    step = 0
    for batches in (steps // 4, steps - steps // 4):
        errors = np.abs(_chance(_forwards(layers, inputs)[1][..., :-1]) - targets[:, None])
        chance = (importance * (errors.max(axis=1) + 0.01 + 0.1 * targets)).max(axis=1)
        chance /= chance.sum()
        draws = rng.choice(len(inputs), (batches, _BATCH), p=chance)
        for rows in draws:
            offset = rng.integers(len(noise) - _BATCH)
            batch = inputs[rows] + noise[offset : offset + _BATCH]
            batch[:_ALONE, 1], batch[-_ALONE:, 0] = batch[:_ALONE, 0], batch[-_ALONE:, 1]
            weights = (importance[rows] / (chance[rows, None] * _BATCH)).astype(np.float32)
            slopes = _slopes(layers, batch, targets[rows], weights)
            step += 1
            rate = 0.015 * (1 - step / steps) * min(step / 50, 1)
            for layer, slope, (momentum, power) in zip(layers, slopes, moments, strict=True):
                slope += decay * layer * (layer.ndim == 2)
                momentum += 0.1 * (slope - momentum)
                power += 0.01 * (slope * slope - power)
                layer -= rate * momentum / (np.sqrt(power) + 1e-9)
                layer[np.abs(layer) < 1e-8] = 0  # subnormal numbers are slow

    first, first_bias, direct, second, bias = layers
    hinge_weights, direct_weights = first.T / spread, direct.T / spread
    weights = np.hstack([direct_weights, second.T])
    biases = first_bias - hinge_weights @ mean, bias - direct_weights @ mean
    return Hinged(hinge_weights, biases[0], weights, biases[1], features[draws[:80].ravel(), 0])
