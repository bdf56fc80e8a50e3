"""Fitting a hinged linear discriminant by logistic loss."""

import numpy as np

from stream.core.arithmetic.structs import Array
from stream.models.weights import Hinged, as_real

_BATCH = 512


def softmax(scores: Array) -> Array:
    """Rows of probabilities. A single column is the log-odds of the one class it stands for."""
    if scores.shape[1] == 1:
        return 0.5 + 0.5 * np.tanh(scores / 2)
    columns = np.ascontiguousarray(scores.T)
    powers = np.exp(columns - columns.max(axis=0))
    return (powers / powers.sum(axis=0)).T


def _error(chances: Array, targets: Array) -> Array:
    """The slope of the loss. Among several right classes, the fit may choose for itself."""
    ones = np.ones((targets.shape[1], 1), np.float32)  # a product sums short rows the fastest
    right = (chances + 1e-12) * targets
    return chances - np.where(targets @ ones > 1.5, right / (right @ ones + 1e-30), targets)


def fit_hinged(
    features: Array,
    targets: Array,
    importance: Array,
    hinges: int,
    *,
    steps: int,
    decay: float,
    jitter: float = 0.0,
    seed: int = 0,
) -> Hinged:
    """Adam on standardised features, weighing rows by their importance.

    `targets` has a column an output, with a 1 for each class that would be right. `decay` is the
    L2 penalty, and `jitter` the noise added to each feature, in standard deviations; both keep the
    fit from learning single patients.
    """
    rng = np.random.default_rng(seed)
    sample = as_real(features[:: len(features) // 50000 + 1])
    mean, spread = sample.mean(axis=0, dtype=float), sample.std(axis=0, dtype=float) + 0.1
    inputs = as_real(features)
    inputs -= mean.astype(np.float32)
    inputs /= spread.astype(np.float32)
    targets = targets.astype(np.float32)
    count, outputs = inputs.shape[1], targets.shape[1]
    shapes = [(count, hinges), (hinges,), (count, outputs), (hinges, outputs), (outputs,)]
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    values, slope, momentum, power = np.zeros((4, ends[-1]), np.float32)

    def split(flat: Array) -> list[Array]:
        return [p.reshape(s) for p, s in zip(np.split(flat, ends[:-1]), shapes, strict=True)]

    first, first_bias, direct, second, bias = split(values)
    first[:] = rng.normal(0, count**-0.5, first.shape)
    second[:] = rng.normal(0, 0.1, second.shape)
    d_first, d_first_bias, d_direct, d_second, d_bias = split(slope)
    noise = jitter * rng.standard_normal((8 * _BATCH, count), np.float32)
    # Rare classes are drawn more often and count for less, which steadies the gradient.
    classes = targets.argmax(axis=1)
    chance = importance / np.sqrt(np.bincount(classes, importance))[classes]
    chance /= chance.sum()
    counts_for = (importance / importance.sum() / chance / _BATCH).astype(np.float32)[:, None]
    draws = np.repeat(np.arange(len(inputs)), rng.multinomial(steps * _BATCH, chance))
    rng.shuffle(draws)
    for step, rows in enumerate(draws.reshape(steps, _BATCH)):
        offset = rng.integers(len(noise) - _BATCH)
        batch = inputs.take(rows, axis=0) + noise[offset : offset + _BATCH]
        hidden = np.maximum(batch @ first + first_bias, 0)
        error = _error(softmax(batch @ direct + hidden @ second + bias), targets[rows])
        error *= counts_for[rows]
        back = (error @ second.T) * (hidden > 0)
        d_first[:], d_first_bias[:] = batch.T @ back + decay * first, back.sum(axis=0)
        d_direct[:] = batch.T @ error + decay * direct
        d_second[:], d_bias[:] = hidden.T @ error + decay * second, error.sum(axis=0)
        momentum += 0.1 * (slope - momentum)
        power += 0.01 * (slope * slope - power)
        rate = 0.01 * (1 - step / steps) * min(step / 50, 1)
        values -= rate * momentum / (np.sqrt(power) + 1e-8)
        # Unused weights decay into subnormal numbers, which slow the arithmetic a hundredfold.
        values[np.abs(values) < 1e-8] = 0

    hinge_weights, direct_weights = first.T / spread, direct.T / spread
    return Hinged(
        hinge_weights,
        first_bias - hinge_weights @ mean,
        np.hstack([direct_weights, second.T]),
        bias - direct_weights @ mean,
        features[draws[:20000]],
    )
