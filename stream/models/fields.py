"""Structs as plain JSON values, and back with every shape and range checked."""

from typing import Any

import numpy as np

from stream.core.arithmetic.layers import layer_layout, padded
from stream.core.arithmetic.structs import Array, struct


def to_plain(value: Array) -> Any:
    if value.dtype.names is None:
        return value.tolist()
    if value.ndim:
        return [to_plain(item) for item in value]
    plain = {name: to_plain(value[name]) for name in value.dtype.names}
    if inputs := input_names(value):
        units, outputs = len(np.trim_zeros(plain["hidden"]["scale"], "b")), plain["outputs"]
        plain["hidden"] = {name: rows[:units] for name, rows in plain["hidden"].items()}
        width = padded(padded(len(inputs)) + units)
        outputs["weights"] = [row[:width] for row in outputs["weights"]]
        return {"inputs": list(inputs), **plain}
    return plain


def input_names(value: Array) -> tuple[str, ...]:
    """Those of a network; none for any other struct."""
    return (value.dtype.metadata or {}).get("inputs", ())


def fill(target: Array, plain: Any, where: str) -> None:
    """Copy `plain` into the array `target`, or raise ValueError naming the faulty field."""
    names = target.dtype.names
    if names is None:
        values = np.array(plain, dtype=object)
        if values.shape != target.shape and (target.size or plain != []):
            raise ValueError(f"{where} should have shape {target.shape}")
        limits = np.finfo(target.dtype) if target.dtype.kind == "f" else np.iinfo(target.dtype)
        number = float if target.dtype.kind == "f" else int
        if not all(type(v) is number and limits.min <= v <= limits.max for v in values.flat):
            raise ValueError(f"{where} should hold {target.dtype} values")
        low, high = (target.dtype.metadata or {}).get("range", (limits.min, limits.max))
        if not all(low <= value <= high for value in values.flat):
            raise ValueError(f"{where} should be from {low} to {high}")
        target[...] = values.reshape(target.shape)
    elif target.ndim:
        if not isinstance(plain, list) or len(plain) != len(target):
            raise ValueError(f"{where} should be a list of {len(target)}")
        for index, item in enumerate(plain):
            fill(target[index, ...], item, f"{where}[{index}]")
    elif input_names(target):
        _fill_network(target, plain, where)
    else:
        if not isinstance(plain, dict) or set(plain) != set(names):
            raise ValueError(f"{where} should have the fields {', '.join(names)}")
        for name in names:
            fill(target[name], plain[name], f"{where}.{name}")


def _fill_network(target: Array, plain: Any, where: str) -> None:
    """Weights go to the inputs of their names. Inputs and units that `plain` lacks get none."""
    known, outputs = input_names(target), len(target["outputs"]["bias"])
    try:
        names, units = plain["inputs"], len(plain["hidden"]["bias"])
        places = [known.index(name) for name in names]
    except (TypeError, KeyError, ValueError):
        raise ValueError(f"{where} should have hidden, outputs and known inputs") from None
    if len(set(places)) != len(places) or units > len(target["hidden"]["bias"]):
        raise ValueError(f"{where} has too many inputs or hidden units")
    count, start = len(names), padded(len(names))
    layers = (
        ("hidden", layer_layout(units, count)),
        ("outputs", layer_layout(outputs, start + units)),
    )
    stored = np.zeros((), struct(*layers))
    fill(stored, {key: value for key, value in plain.items() if key != "inputs"}, where)
    for name, rows in (("hidden", units), ("outputs", outputs)):
        target[name]["weights"][:rows, places] = stored[name]["weights"][:, :count]
        target[name]["scale"][:rows] = stored[name]["scale"]
        target[name]["bias"][:rows] = stored[name]["bias"]
    onto = target["outputs"]["weights"][:, padded(len(known)) :]
    onto[:, :units] = stored["outputs"]["weights"][:, start : start + units]
