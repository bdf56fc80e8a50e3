"""Python values as C source."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

from stream.core.arithmetic.structs import Array

INDENT = "    "
_WIDTH = 100
_LICENCE = "/* SPDX-License-Identifier: MIT */"


def comment(text: str, indent: str = "") -> str:
    """Any text as a comment that it cannot end, nest, or continue by a trigraph."""
    printable = re.sub(r"[^ -~]", " ", text)
    harmless = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", printable)
    lines = textwrap.wrap(harmless, _WIDTH - len(indent) - 6, break_on_hyphens=False)
    return f"{indent}/* " + f"\n{indent} * ".join(lines) + " */"


def wrapped(text: str, indent: str) -> list[str]:
    return [indent + line for line in textwrap.wrap(text, _WIDTH - len(indent))]


def header(name: str, summary: str, parts: Iterable[str], advice: str = "do not edit") -> str:
    guard = f"BS_GENERATED_{name.upper()}_H"
    opening = comment(f"{summary} Written by `beatstream firmware export`; {advice}.")
    body = "\n".join(parts).strip()
    return f"{_LICENCE}\n{opening}\n#ifndef {guard}\n#define {guard}\n\n{body}\n\n#endif\n"


def integer_type(layout: np.dtype[Any]) -> str:
    if layout.kind not in "iu":
        raise TypeError(f"the port has no type for {layout}")
    return f"{layout.name}_t"


def integer(value: int) -> str:
    return "(-2147483647 - 1)" if value == -(1 << 31) else str(value)


def initialiser(value: Array, indent: str = "") -> str:
    """An integer, a struct, or an array of either."""
    inner = indent + INDENT
    if value.ndim == 0 and value.dtype.names is None:
        return integer(int(value))
    if value.ndim == 0:
        items = [f".{name} = {initialiser(value[name], inner)}" for name in value.dtype.names]
    elif value.ndim > 1 or value.dtype.names:
        items = [initialiser(value[index, ...], inner) for index in range(len(value))]
    else:
        items = [integer(number) for number in value.tolist()]
    if len(line := "{" + ", ".join(items) + "}") <= _WIDTH // 2 and "\n" not in line:
        return line
    lines = [inner + items[0] + ","]
    for item in items[1:]:
        if value.ndim and "\n" not in item and len(lines[-1]) + len(item) + 2 <= _WIDTH:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{inner}{item},")
    return "{\n" + "\n".join(lines) + f"\n{indent}}}"
