"""A model's layers as the port reads them: int16 values, in the order in which it needs them.

Rows go four at a time. For each four inputs there are four values for the first two rows and four
for the other two; a value is one row's weight plus 256 times the next row's, so that one
multiplication serves both. The scale and bias of each of the four follow.

Rows that are left over go singly. For each four inputs there are two values, with the first two
weights in their low bytes and the other two in their high bytes. The scale and bias follow.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from stream.core.arithmetic.layers import padded
from stream.core.arithmetic.structs import Array

TYPES = """
/* Where a layer's values lie in its model, and how many there are. */
typedef struct {
    uint16_t offset; /* bytes from this struct */
    uint8_t columns, rows;
    uint8_t grouped_rows; /* the first of `rows`, which go four at a time */
    uint8_t idle_rows; /* hidden units after `rows` that are always 0, and so are not stored */
} bs_layer_t;

typedef struct {
    bs_layer_t hidden, outputs;
} bs_network_t;"""
_LAYER, _NETWORK = ("weights", "scale", "bias"), ("hidden", "outputs")
_PLACE_BYTES = 6
_OPTIONAL = ".early"
"""The network that a model may lack. It then gets no rows, and is never run."""


class Packed(NamedTuple):
    """The values of a layer, and the counts of its `bs_layer_t`."""

    values: Array
    columns: int
    rows: int
    grouped_rows: int
    idle_rows: int


def type_name(layout: np.dtype[Any]) -> str | None:
    """Of a struct that is packed, and so is not laid out as in Python."""
    return {_LAYER: "bs_layer_t", _NETWORK: "bs_network_t"}.get(layout.names or ())


def holds_layers(layout: np.dtype[Any]) -> bool:
    return layout.names == _LAYER or any(holds_layers(layout[name]) for name in layout.names or ())


def live_first(weights: Array) -> Array:
    """A copy that gives the same scores, with each network's idle hidden units after its others."""
    weights = weights.copy()
    for _, network in _structs(weights, _NETWORK):
        hidden, outputs = network["hidden"], network["outputs"]["weights"]
        order = np.argsort(_is_idle(hidden), kind="stable")
        for name in _LAYER:
            hidden[name] = hidden[name][order]
        start = hidden["weights"].shape[1]
        outputs[:, start : start + len(order)] = outputs[:, start + order]
    return weights


def packed_layers(weights: Array, path: str = "") -> dict[str, Packed]:
    """By their paths in C."""
    weights = live_first(weights)
    layers = {own: _pack(layer) for own, layer in _structs(weights, _LAYER, path)}
    for own, network in _structs(weights, _NETWORK, path):
        live = np.count_nonzero(~_is_idle(network["hidden"]))
        columns = network["hidden"]["weights"].shape[1] + padded(int(live))
        is_absent = own.endswith(_OPTIONAL) and not network["outputs"]["scale"][0]
        layers[f"{own}.hidden"] = _pack(network["hidden"], 0 if is_absent else int(live))
        layers[f"{own}.outputs"] = _pack(network["outputs"], 0 if is_absent else None, columns)
    return layers


def packed_bytes(weights: Array) -> int:
    """Of flash, but for a few of padding."""
    unpacked = sum(layer.nbytes for _, layer in _structs(weights, _LAYER))
    packed = sum(_PLACE_BYTES + each.values.nbytes for each in packed_layers(weights).values())
    return weights.nbytes - unpacked + packed


def _structs(value: Array, names: tuple[str, ...], path: str = "") -> Iterator[tuple[str, Array]]:
    if value.dtype.names == names:
        yield path, value
    else:
        for name in value.dtype.names or ():
            yield from _structs(value[name], names, f"{path}.{name}")


def _is_idle(hidden: Array) -> Array:
    return ~hidden["weights"].any(axis=1) & (hidden["bias"] <= 0)


def _pack(layer: Array, rows: int | None = None, columns: int | None = None) -> Packed:
    weights = layer["weights"][:rows, :columns].astype(np.int32)
    rows, columns = weights.shape
    ends = np.column_stack([layer["scale"], layer["bias"]])[:rows]
    # Training stops at -127; with -128, two weights may not fit one value.
    grouped = 0 if (weights == -128).any() else rows // 4 * 4
    fours = weights.reshape(rows, columns // 4, 4)
    pieces = [np.zeros(0, np.int32)]
    for row in range(0, grouped, 4):
        pairs = fours[row : row + 4 : 2] + 256 * fours[row + 1 : row + 4 : 2]
        pieces += [pairs.swapaxes(0, 1).ravel(), ends[row : row + 4].ravel()]
    for row in range(grouped, rows):
        pieces += [((fours[row, :, :2] & 255) + 256 * fours[row, :, 2:]).ravel(), ends[row]]
    values = np.concatenate(pieces).astype(np.int16)
    return Packed(values, columns, rows, grouped, len(layer["bias"]) - rows)
