"""Layers of 8-bit weights, and the network that two of them make."""

from collections.abc import Iterable
from typing import Any, NewType

import numpy as np

from .decision import FEATURE_LIMIT, SCORE_LIMIT
from .fixed import clamp
from .kernels import inline_kernel, kernel
from .structs import Array, Record, between, struct
from .vectors import row_product

SCALE_BITS = 14
"""A weight stands for its value times its row's scale, over 2**SCALE_BITS."""
LARGEST_SCALE = 4095
WIDEST = 128
"""With that many inputs and that scale, a row still fits int32."""

Layer = NewType("Layer", Record)
Network = NewType("Network", Record)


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


def network_layout(inputs: Iterable[str], units: int, outputs: int) -> np.dtype[Any]:
    """A linear discriminant over named inputs and `units` hidden units (ReLU).

    A model file stores the names, so an input that is added later loads with no weight.
    """
    names = tuple(inputs)
    layout = struct(
        ("hidden", layer_layout(units, len(names))),
        ("outputs", layer_layout(outputs, padded(len(names)) + units)),
    )
    return np.dtype(layout, metadata={"inputs": names})


@inline_kernel
def weigh_row(layer: Layer, row: int, inputs: Array) -> int:
    """Q8 inputs within FEATURE_LIMIT, an int32 sum, and a Q8 result that is not saturated."""
    if not layer.scale[row]:  # a unit that the model does not have
        return int(layer.bias[row])
    total = row_product(layer.weights, row, inputs)
    return (((total >> 7) * layer.scale[row]) >> (SCALE_BITS - 7)) + layer.bias[row]


@kernel
def apply_layer(layer: Layer, inputs: Array, low: int, high: int, out: Array) -> None:
    """Write each row's result, clamped, as int16. `inputs` is as long as a padded row."""
    for row in range(len(layer.bias)):
        out[row] = clamp(weigh_row(layer, row, inputs), low, high)


@kernel
def run_network(model: Network, features: Array, scores: Array) -> None:
    """Saturate the Q8 features, append the hidden units to them, and score the whole vector."""
    units, count = model.hidden.weights.shape
    for k in range(count):
        features[k] = clamp(features[k], -FEATURE_LIMIT, FEATURE_LIMIT - 1)
    for row in range(units):
        features[count + row] = clamp(weigh_row(model.hidden, row, features), 0, FEATURE_LIMIT - 1)
    for row in range(len(model.outputs.bias)):
        scores[row] = clamp(weigh_row(model.outputs, row, features), -SCORE_LIMIT, SCORE_LIMIT)
