"""What a Python module declares at its top level, with the comments that explain it."""

import ast
import inspect
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from types import ModuleType
from typing import Any


@dataclass(frozen=True)
class Declaration:
    module: str
    """Its file, as in `stream/core/detection/rr_tracker.py`."""
    name: str
    value: Any
    note: str
    field_notes: dict[str, str]
    """For a struct, the comment on each field."""


def declarations(module: ModuleType) -> Iterator[Declaration]:
    """The names in capitals that the module itself assigns, without any leading underscore."""
    source = inspect.getsource(module)
    comments = ["", *(line.partition("  # ")[2] for line in source.splitlines())]
    path = module.__name__.replace(".", "/") + ".py"
    for statement, following in itertools.pairwise([*ast.parse(source).body, None]):
        if not isinstance(statement, ast.Assign):
            continue
        note = _docstring(following) or comments[statement.lineno]
        field_notes = {
            str(node.elts[0].value): comments[node.lineno]
            for node in ast.walk(statement.value)
            if isinstance(node, ast.Tuple) and node.elts and isinstance(node.elts[0], ast.Constant)
        }
        for target in ast.walk(statement.targets[0]):
            if isinstance(target, ast.Name) and target.id.isupper():
                value = getattr(module, target.id)
                yield Declaration(path, target.id.lstrip("_"), value, note, field_notes)


def _docstring(statement: ast.stmt | None) -> str:
    if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
        return " ".join(str(statement.value.value).split())
    return ""
