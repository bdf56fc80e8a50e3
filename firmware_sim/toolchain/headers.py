"""The port's constants, structs and model, written from the Python side."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from firmware_sim.toolchain import c_text
from firmware_sim.toolchain.declarations import Declaration
from stream.core.arithmetic.structs import Names
from stream.core.state import CORE, PARTS
from stream.methods.method import Method
from stream.models import Model

_TIMESTAMP = re.compile(r"now|tick|anchor|mark|(\w+_)?at")
"""The names of int32 fields that wrap, and so are unsigned in C."""


def constants_header(method: Method, declared: Sequence[Declaration], source: str) -> str:
    """The constants that `source` names: the core's as BS_NAME, the method's as BS_METHOD_NAME."""
    used = set(re.findall(r"\bBS_\w+", source))
    lines = [
        f'#define BS_METHOD "{method.name}"',
        f"#define BS_MEASURE_DELAY {method.measure_delay}",
    ]
    if method.review_delay:
        lines.append(f"#define BS_REVIEW_DELAY {method.review_delay}")
    written: dict[str, str] = {}
    for module, group in itertools.groupby(declared, lambda each: each.module):
        prefix = "BS_METHOD_" if module.startswith("stream/methods/") else "BS_"
        section = []
        for each in (each for each in _spelt_out(group) if prefix + each.name in used):
            name, text = prefix + each.name, _constant(each.value)
            if written.setdefault(name, text) != text:
                raise ValueError(f"{module} and another module disagree on {each.name}")
            section += [c_text.comment(each.note)] if each.note else []
            section.append(f"#define {name} {text}")
        lines += ["", c_text.comment(f"---- {module} ----"), *section] if section else []
    return c_text.header("constants", f"The constants and tables of {method.name}.", lines)


def _spelt_out(declared: Iterable[Declaration]) -> Iterator[Declaration]:
    """With a constant for each place of a named vector."""
    for each in declared:
        if isinstance(each.value, Names):
            for place, name in enumerate(each.value):
                yield Declaration(each.module, f"{each.name}_{name.upper()}", place, "", {})
        else:
            yield each


def _constant(value: Any) -> str:
    if isinstance(value, str):
        return json.dumps(value)
    if np.ndim(value):
        return c_text.initialiser(np.asarray(value)).replace("\n", " \\\n")
    return f"({value})" if value < 0 else str(value)


def structs_header(method: Method, declared: Sequence[Declaration]) -> str:
    structs = [each for each in declared if isinstance(each.value, np.dtype)]
    # A struct that is declared but not part of the state may be a kernel's local.
    roots = [CORE, PARTS, method.state, method.parameters]
    roots += [each.value for each in structs]
    lines = ["#include <stdint.h>"]
    named: list[Declaration] = []
    for layout in itertools.chain.from_iterable(map(_innermost_first, roots)):
        own = _find(layout, structs)
        if own and not _find(layout, named):
            lines += ["", c_text.comment(f"{own.module}: {own.name}. {own.note}")]
            lines += ["typedef struct {", *_fields(layout, own.field_notes, named, c_text.INDENT)]
            lines += [f"}} {_type_name(own)};"]
            named.append(own)
    summary = f"The state and parameters of {method.name}, laid out as in Python."
    return c_text.header("structs", summary, lines)


def _innermost_first(layout: np.dtype[Any]) -> Iterator[np.dtype[Any]]:
    for name in layout.names or ():
        yield from _innermost_first(layout[name].base)
    yield layout


def _find(layout: np.dtype[Any], structs: Sequence[Declaration]) -> Declaration | None:
    return next((each for each in structs if each.value is layout), None)


def _type_name(struct: Declaration) -> str:
    return f"bs_{struct.name.lower()}_t"


def _fields(
    layout: np.dtype[Any], notes: dict[str, str], named: Sequence[Declaration], indent: str
) -> Iterator[str]:
    for name in layout.names or ():
        base = layout[name].base
        if own := _find(base, named):
            kind = _type_name(own)
        elif base.names:
            yield f"{indent}struct {{"
            yield from _fields(base, {}, named, indent + c_text.INDENT)
            kind = "}"
        elif base == np.int32 and _TIMESTAMP.fullmatch(name):
            kind = "uint32_t"
        else:
            kind = c_text.integer_type(base)
        extent = "".join(f"[{size}]" for size in layout[name].shape)
        note = f" {c_text.comment(notes[name])}" if notes.get(name) else ""
        yield f"{indent}{kind} {name}{extent};{note}"


def model_header(model: Model) -> str:
    lines = [c_text.comment(f"{key}: {json.dumps(value)}") for key, value in model.notes.items()]
    lines += ["", '#include "structs.h"']
    for name, value in (("parts", model.parts), ("parameters", model.parameters)):
        lines += ["", f"static const bs_{name}_t bs_{name} = {c_text.initialiser(value)};"]
    return c_text.header("model", f"The trained detector and {model.method} model.", lines)
