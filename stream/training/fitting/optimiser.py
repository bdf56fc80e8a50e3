"""The optimiser of every network: SOAP (Vyas and others, 2024)."""

from collections.abc import Iterable

import numpy as np

from stream.core.arithmetic.structs import Array

Layers = dict[str, Array]
"""Each is an (inputs, units) matrix with a last row for its bias."""
RATE = 0.012


class _Soap:
    """Adam along the principal axes of a matrix's gradients."""

    def __init__(self, matrix: Array) -> None:
        self.mean, self.square = np.zeros(matrix.shape), np.zeros(matrix.shape)
        self.left, self.right = (np.zeros((size, size)) for size in matrix.shape)

    def direction(self, gradient: Array, step: int) -> Array:
        self.left += 0.02 * (gradient @ gradient.T - self.left)
        self.right += 0.02 * (gradient.T @ gradient - self.right)
        if step <= 20 or step % 20 == 0:
            self.axes = np.linalg.eigh(self.left)[1], np.linalg.eigh(self.right)[1]
        rows, columns = self.axes
        self.mean += 0.1 * (gradient - self.mean)
        self.square += 0.02 * ((rows.T @ gradient @ columns) ** 2 - self.square)
        spread = np.sqrt(self.square / (1 - 0.98**step)) + 1e-8
        return rows @ np.clip(rows.T @ self.mean @ columns / spread, -2, 2) @ columns.T


def minimise(
    layers: Layers, gradients: Iterable[Layers], steps: int, rate: float = RATE, decay: float = 0
) -> None:
    """Move `layers` in place. Each gradient is asked for once the last has been applied."""
    optimisers = {name: _Soap(matrix) for name, matrix in layers.items()}
    for step, gradient in zip(range(1, steps + 1), gradients, strict=False):
        size = rate * min(step / 50, 1, 1.4 * (1 - step / steps))
        for name, matrix in layers.items():
            matrix -= size * (optimisers[name].direction(gradient[name], step) + decay * matrix)
            matrix[np.abs(matrix) < 1e-8] = 0  # subnormal numbers are a hundred times slower
