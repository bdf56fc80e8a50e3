"""Structs as plain JSON values, and back with every shape and range checked."""

from typing import Any

import numpy as np

from stream.core.arithmetic.structs import Array


def to_plain(value: Array) -> Any:
    if value.dtype.names is None:
        return value.tolist()
    if value.ndim:
        return [to_plain(item) for item in value]
    return {name: to_plain(value[name]) for name in value.dtype.names}


def fill(target: Array, plain: Any, where: str) -> None:
    """Copy `plain` into the array `target`, or raise ValueError naming the faulty field."""
    names = target.dtype.names
    if names is None:
        values = np.array(plain, dtype=object)
        if values.shape != target.shape:
            raise ValueError(f"{where} should have shape {target.shape}")
        limits = np.finfo(target.dtype) if target.dtype.kind == "f" else np.iinfo(target.dtype)
        number = float if target.dtype.kind == "f" else int
        if not all(type(v) is number and limits.min <= v <= limits.max for v in values.flat):
            raise ValueError(f"{where} should hold {target.dtype} values")
        target[...] = values
    elif target.ndim:
        if not isinstance(plain, list) or len(plain) != len(target):
            raise ValueError(f"{where} should be a list of {len(target)}")
        for index, item in enumerate(plain):
            fill(target[index, ...], item, f"{where}[{index}]")
    else:
        if not isinstance(plain, dict) or set(plain) != set(names):
            raise ValueError(f"{where} should have the fields {', '.join(names)}")
        for name in names:
            fill(target[name], plain[name], f"{where}.{name}")
