"""Real weights as the core's layers of 8-bit ones, and back."""

from dataclasses import dataclass

import numpy as np

from stream.core.arithmetic.decision import FEATURE_LIMIT
from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.layers import LARGEST_SCALE, SCALE_BITS, padded
from stream.core.arithmetic.structs import Array


def as_real(features: Array) -> Array:
    """Q8 features as a layer sees them, over ONE."""
    return np.multiply(np.clip(features, -FEATURE_LIMIT, FEATURE_LIMIT), 1 / ONE, dtype=np.float32)


def store_layer(layer: Array, weights: Array, bias: Array, inputs: Array | None = None) -> None:
    """Round (rows, columns) weights into a layer that has at least as many of both.

    Given a sample of real `inputs`, the weights not yet rounded and the bias make up for each
    rounding error as far as their inputs can stand in for its own.
    """
    rows, columns = weights.shape
    largest = np.abs(weights).max(axis=1, initial=0)
    scale = np.clip(np.ceil(largest * (1 << SCALE_BITS) / 127), 1, LARGEST_SCALE)
    step = scale / (1 << SCALE_BITS)
    carry = np.eye(columns + 1)
    if inputs is not None:
        sample = np.column_stack([inputs, np.ones(len(inputs))]).astype(float)
        moments = sample.T @ sample / len(sample) + 1e-3 * carry
        carry = np.linalg.cholesky(np.linalg.inv(moments)).T
    left = np.column_stack([weights, bias]).astype(float)
    layer["weights"] = 0
    for k in range(columns):
        layer["weights"][:rows, k] = rounded = np.clip(np.rint(left[:, k] / step), -127, 127)
        left -= np.outer(left[:, k] - rounded * step, carry[k] / carry[k, k])
    layer["scale"][:rows] = scale
    # Both of the core's shifts round down.
    layer["bias"][:rows] = np.clip(np.rint(left[:, -1] * ONE + 0.5 + scale / 256), -32767, 32767)


@dataclass(frozen=True)
class Network:
    """The floating-point twin of the core's `network_layout`, on features over ONE."""

    hidden_weights: Array
    hidden_bias: Array
    weights: Array
    """Over the features, then the hidden units."""
    bias: Array
    sample: Array | None = None
    """Some of the Q8 features that it was fitted to, which guide the rounding."""

    def scores(self, features: Array) -> Array:
        """Natural-log scores of Q8 features."""
        return np.hstack(self._inputs_and_hidden(features)) @ self.weights.T + self.bias

    def quantise(self, target: Array) -> None:
        count = self.hidden_weights.shape[1]
        gap = [count] * (padded(count) - count)
        inputs = both = None
        if self.sample is not None:
            inputs, hidden = self._inputs_and_hidden(self.sample)
            both = np.insert(np.hstack([inputs, hidden]), gap, 0, axis=1)
        store_layer(target["hidden"], self.hidden_weights, self.hidden_bias, inputs)
        store_layer(target["outputs"], np.insert(self.weights, gap, 0, axis=1), self.bias, both)

    def _inputs_and_hidden(self, features: Array) -> tuple[Array, Array]:
        inputs = as_real(features[:, : self.hidden_weights.shape[1]])
        return inputs, np.maximum(inputs @ self.hidden_weights.T + self.hidden_bias, 0)
