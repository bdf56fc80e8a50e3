"""The port's constants, structs and model, written from the Python side."""

import itertools
import json
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from firmware_sim.toolchain.export import c_text, packing
from firmware_sim.toolchain.export.choices import Choices, is_for_rhythms, is_per_lead
from firmware_sim.toolchain.export.declarations import Declaration, declarations
from firmware_sim.toolchain.export.sources import twin_modules
from stream.core.arithmetic.structs import Array, Names
from stream.core.events import EVENT
from stream.core.state import CORE, PARTS
from stream.methods import get_method
from stream.methods.method import Method
from stream.models import Model

_TIMESTAMP = re.compile(r"now|tick|anchor|mark|(\w+_)?at")
"""The names of int32 fields that wrap, and so are unsigned in C."""
_DEFINITION = re.compile(r"^#define (BS_\w+) (\S+)", re.MULTILINE)


def generated_headers(model: Model, files: Mapping[str, str], source: str) -> dict[str, str]:
    """By path, those that the library's `files` need, with the constants that `source` names."""
    method = get_method(model.method)
    declared = [each for module in twin_modules(files) for each in declarations(module)]
    public = dict(_DEFINITION.findall(files["beatstream.h"]))
    return {
        "generated/choices.h": _choices_header(method),
        "generated/constants.h": _constants_header(method, declared, source, public),
        "generated/structs.h": _structs_header(model, declared),
        "generated/model.h": _model_header(model),
    }


def _choices_header(method: Method) -> str:
    lines = []
    for name, default in Choices().macros.items():
        lines += [f"#ifndef {name}", f"#define {name} {default}", "#endif"]
    lines += ["", f'#define BS_METHOD "{method.name}"']
    lines += [f"#define BS_MEASURE_DELAY {method.measure_delay}", ""]
    for place, (leads, rhythms) in enumerate(itertools.product((2, 1), (1, 0))):
        size = Choices(leads, bool(rhythms)).machine(method).itemsize
        lines += [
            f"#{'elif' if place else 'if'} BS_MAX_LEADS == {leads} && BS_RHYTHMS == {rhythms}"
        ]
        lines += [f"#define BS_STATE_BYTES {size}"]
    lines += ["#else", '#error "BS_MAX_LEADS must be 1 or 2, and BS_RHYTHMS 0 or 1"', "#endif"]
    summary = "The choices that beatstream.h describes, and what follows from them."
    return c_text.header("choices", summary, lines, "edit only the first three values")


def _constants_header(
    method: Method, declared: Sequence[Declaration], source: str, public: Mapping[str, str]
) -> str:
    """The core's as BS_NAME and the method's as BS_METHOD_NAME, unless they are `public`."""
    used = set(re.findall(r"\bBS_\w+", source))
    lines = ['#include "../beatstream.h"', ""]
    if method.review_delay:
        lines.append(f"#define BS_REVIEW_DELAY {method.review_delay}")
    written = dict(public)
    for module, group in itertools.groupby(declared, lambda each: each.module):
        prefix = "BS_METHOD_" if module.startswith("stream/methods/") else "BS_"
        section = []
        for each in (each for each in _spelt_out(group) if prefix + each.name in used):
            name, text = prefix + each.name, _constant(each.value)
            if written.setdefault(name, text) != text:
                raise ValueError(f"{module} and another file disagree on {each.name}")
            if name not in public:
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


def _structs_header(model: Model, declared: Sequence[Declaration]) -> str:
    method = get_method(model.method)
    structs = [each for each in declared if isinstance(each.value, np.dtype)]
    # A struct that is declared but not part of the state may be a kernel's local.
    roots = [CORE, PARTS, method.state, method.parameters]
    roots += [each.value for each in structs]
    lines = ['#include "../beatstream.h"', packing.TYPES]
    named = [each for each in structs if each.value is EVENT]  # public, and so declared there
    for layout in itertools.chain.from_iterable(map(_innermost_first, roots)):
        own = _find(layout, structs)
        if own and not _find(layout, named) and not packing.type_name(layout):
            lines += ["", c_text.comment(f"{own.module}: {own.name}. {own.note}")]
            lines += ["typedef struct {", *_fields(layout, own.field_notes, named, c_text.INDENT)]
            lines += [f"}} {_type_name(own)};"]
            named.append(own)
    always, for_rhythms = (sum(len(each.values) for each in own.values()) for own in _layers(model))
    members = ["uint32_t layout", "bs_parts_t parts", "bs_parameters_t parameters"]
    count = f"{always} + BS_RHYTHMS * {for_rhythms}"
    members.append(f"union {{ int16_t values[{count}]; int32_t alignment; }} layers")
    lines += ["", "struct bs_model {", *(f"{c_text.INDENT}{each};" for each in members), "};"]
    lines += [f"#define BS_MODEL_LAYOUT {_model_layout(method)}"]
    summary = f"The state and parameters of {method.name}, laid out as in Python but for layers."
    return c_text.header("structs", summary, lines)


def _model_layout(method: Method) -> str:
    """A checksum, by which a library refuses a model that was laid out for another."""
    described = repr((method.name, PARTS, method.parameters, packing.TYPES))
    return f"({zlib.crc32(described.encode()):#010x}u ^ BS_RHYTHMS)"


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
        if is_for_rhythms(layout, name):
            yield "#if BS_RHYTHMS"
        if packed := packing.type_name(base):
            kind = packed
        elif own := _find(base, named):
            kind = _type_name(own)
        elif base.names:
            yield f"{indent}struct {{"
            yield from _fields(base, {}, named, indent + c_text.INDENT)
            kind = "}"
        elif base == np.int32 and _TIMESTAMP.fullmatch(name):
            kind = "uint32_t"
        else:
            kind = c_text.integer_type(base)
        sizes = [f"[{size}]" for size in layout[name].shape]
        extent = "".join(["[BS_MAX_LEADS]", *sizes[1:]] if is_per_lead(layout, name) else sizes)
        note = f" {c_text.comment(notes[name])}" if notes.get(name) else ""
        yield f"{indent}{kind} {name}{extent};{note}"
        if is_for_rhythms(layout, name):
            yield "#endif"


def _layers(model: Model) -> tuple[dict[str, packing.Packed], dict[str, packing.Packed]]:
    """Those that every build has, and those of the rhythm stages."""
    always, for_rhythms = packing.packed_layers(model.parameters, "parameters"), {}
    for name in PARTS.names or ():
        own = packing.packed_layers(model.part(name), f"parts.{name}")
        if is_for_rhythms(PARTS, name):
            for_rhythms.update(own)
        else:
            always.update(own)
    return always, for_rhythms


def _model_header(model: Model) -> str:
    lines = [c_text.comment(f"{key}: {json.dumps(value)}") for key, value in model.notes.items()]
    lines += ["", '#include "structs.h"']
    lines += ["", c_text.comment("To link a second model, define this and include its file.")]
    lines += ["#ifndef BS_MODEL_NAME", "#define BS_MODEL_NAME bs_default_model", "#endif", ""]
    offset = "offsetof(bs_model_t, layers) + 2 * (first) - offsetof(bs_model_t, layer)"
    lines += [f"#define BS_OFFSET(layer, first) \\\n{c_text.INDENT}({offset})", ""]
    lines += ["const bs_model_t BS_MODEL_NAME = {"]
    lines += [f"{c_text.INDENT}.layout = {_model_layout(get_method(model.method))},"]

    always, for_rhythms = _layers(model)
    layers = always | for_rhythms
    starts = itertools.accumulate((len(each.values) for each in layers.values()), initial=0)
    places = dict(zip(layers, starts, strict=False))

    def members(path: str, value: Array) -> Iterator[str]:
        if path in layers:
            counts = ", ".join(map(str, layers[path][1:]))
            yield f"{c_text.INDENT}.{path} = {{BS_OFFSET({path}, {places[path]}), {counts}}},"
        elif packing.holds_layers(value.dtype):
            for name in value.dtype.names or ():
                yield from members(f"{path}.{name}", value[name])
        else:
            yield f"{c_text.INDENT}.{path} = {c_text.initialiser(value, c_text.INDENT)},"

    def values(own: Mapping[str, packing.Packed]) -> Iterator[str]:
        indent = 2 * c_text.INDENT
        for path, layer in own.items():
            text = " ".join(f"{value}," for value in layer.values.tolist())
            yield from (c_text.comment(path, indent), *c_text.wrapped(text, indent))

    for name in PARTS.names or ():
        part = members(f"parts.{name}", model.part(name))
        lines += ["#if BS_RHYTHMS", *part, "#endif"] if is_for_rhythms(PARTS, name) else part
    lines += [*members("parameters", model.parameters), f"{c_text.INDENT}.layers.values = {{"]
    lines += [*values(always), "#if BS_RHYTHMS", *values(for_rhythms), "#endif"]
    lines += [f"{c_text.INDENT}}},", "};"]
    return c_text.header("model", f"The trained detector and {model.method} model.", lines)
