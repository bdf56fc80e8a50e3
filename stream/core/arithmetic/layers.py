"""Layers of 8-bit weights, and the hinged discriminant that two of them make."""

from collections.abc import Iterable
from typing import Any, NewType

import numpy as np

from .decision import FEATURE_LIMIT, SCORE_LIMIT
from .fixed import clamp, dot
from .kernels import inline_kernel, kernel
from .structs import Array, Record, between, struct

SCALE_BITS = 14
"""A weight stands for its value times its row's scale, over 2**SCALE_BITS."""
LARGEST_SCALE = 4095
WIDEST = 128
"""With that many inputs and that scale, a row still fits int32."""

Layer = NewType("Layer", Record)
Hinged = NewType("Hinged", Record)


def padded(count: int) -> int:
    """Rows are read four weights at a time."""
    return -(-count // 4) * 4


def layer_layout(rows: int, columns: int) -> np.dtype[np.void]:
    if columns > WIDEST:
        raise ValueError(f"a layer takes at most {WIDEST} inputs")
    return struct(
        ("weights", "i1", (rows, padded(columns))),
        ("scale", between(0, LARGEST_SCALE), (rows,)),
        ("bias", "i2", (rows,)),  # Q8
    )


def hinged_layout(inputs: Iterable[str], hinges: int, outputs: int) -> np.dtype[Any]:
    """A linear discriminant over named inputs and `hinges` rectified mixtures of them.

    A model file stores the names, so an input that is added later loads with no weight.
    """
    names = tuple(inputs)
    layout = struct(
        ("hinges", layer_layout(hinges, len(names))),
        ("outputs", layer_layout(outputs, padded(len(names)) + hinges)),
    )
    return np.dtype(layout, metadata={"inputs": names})


@inline_kernel
def weigh_row(layer: Layer, row: int, inputs: Array) -> int:
    """Q8 inputs within FEATURE_LIMIT, an int32 sum, and a Q8 result that is not saturated."""
    total = dot(inputs, 0, layer.weights[row])
    return (((total >> 7) * layer.scale[row]) >> (SCALE_BITS - 7)) + layer.bias[row]


@kernel
def apply_layer(layer: Layer, inputs: Array, low: int, high: int, out: Array) -> None:
    """Write each row's result, clamped, as int16. `inputs` is as long as a padded row."""
    for row in range(len(layer.bias)):
        out[row] = clamp(weigh_row(layer, row, inputs), low, high)


@kernel
def discriminate_hinged(model: Hinged, features: Array, scores: Array) -> None:
    """Saturate the Q8 features, append the hinges to them, and score the whole vector."""
    hinges, count = model.hinges.weights.shape
    for k in range(count):
        features[k] = clamp(features[k], -FEATURE_LIMIT, FEATURE_LIMIT - 1)
    for row in range(hinges):
        features[count + row] = clamp(weigh_row(model.hinges, row, features), 0, FEATURE_LIMIT - 1)
    for row in range(len(model.outputs.bias)):
        scores[row] = clamp(weigh_row(model.outputs, row, features), -SCORE_LIMIT, SCORE_LIMIT)
