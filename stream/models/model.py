"""The model file."""

import functools
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from stream.core.arithmetic.structs import Array
from stream.core.state import PARTS
from stream.errors import InputError
from stream.methods import DEFAULT, get_method, module_name

from . import version1, version2
from .fields import fill, to_plain

FORMAT = "beatstream-model"
VERSION = 3
PART_NAMES: tuple[str, ...] = PARTS.names or ()
MAX_BYTES = 16 << 20


@dataclass(frozen=True, eq=False)
class Model:
    """A method's integer parameters. Data only: loading one runs no code."""

    method: str
    parameters: Array
    """A 0-dimensional array of the method's parameter layout."""
    notes: dict[str, Any] = field(default_factory=dict)
    """What it was trained on, and whom to credit."""
    own_detector: Array | None = None
    """None to use the detector of the shipped default model."""
    own_parts: Mapping[str, Array] = field(default_factory=dict)
    """The engine's other trained parts, by name; the shipped default model's stand in for any."""

    @property
    def detector(self) -> Array:
        return self.part("detector")

    @property
    def parts(self) -> Array:
        """All the engine's trained parts, as one struct."""
        parts = np.zeros((), PARTS)
        for name in PART_NAMES:
            parts[name] = self.part(name)
        return parts

    def part(self, name: str) -> Array:
        own = self._own_part(name)
        return shipped_model(DEFAULT).part(name) if own is None else own

    def with_parts(self, **parts: Array) -> "Model":
        detector = parts.pop("detector", self.own_detector)
        return replace(self, own_detector=detector, own_parts={**self.own_parts, **parts})

    def self_contained(self) -> "Model":
        """A copy that behaves the same whatever a later release ships."""
        return self.with_parts(**{name: self.part(name) for name in PART_NAMES})

    def _own_part(self, name: str) -> Array | None:
        return self.own_detector if name == "detector" else self.own_parts.get(name)

    def to_json(self) -> str:
        document = {"format": FORMAT, "version": VERSION, "method": self.method}
        document |= {"notes": self.notes, "parameters": to_plain(self.parameters)}
        for name in PART_NAMES:
            if (own := self._own_part(name)) is not None:
                document[name] = to_plain(own)
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model file, whole or not at all."""
        from stream.io.results.atomic import atomic_path

        with atomic_path(Path(path)) as temporary:
            temporary.write_text(self.to_json(), encoding="utf-8")


def parse_model(text: str | bytes, source: str) -> Model:
    try:
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError(f'it lacks "format": "{FORMAT}"')
        version = document.get("version")
        if type(version) is not int or version < 1:
            raise ValueError("its version is not a positive integer")
        if version <= VERSION:
            older = {1: version1.migrate, 2: version2.migrate}
            return _from_document(older[version](document) if version in older else document)
    except (ValueError, RecursionError) as error:
        cause = f"it is not valid JSON ({error})" if type(error) is json.JSONDecodeError else error
        raise InputError(
            f"{source} is damaged or is not a model: {cause}; make one with `beatstream train`"
        ) from None
    raise InputError(f"{source} is a newer model (format version {version}): upgrade beatstream")


def _from_document(document: dict[str, Any]) -> Model:
    method = get_method(str(document.get("method")))
    parameters = np.zeros((), method.parameters)
    fill(parameters, document.get("parameters"), "parameters")
    method.check(parameters)
    parts = {name: np.zeros((), PARTS[name]) for name in PART_NAMES if name in document}
    for name, part in parts.items():
        fill(part, document[name], name)
    notes = document.get("notes", {})
    if not isinstance(notes, dict):
        raise ValueError("its notes should be an object")
    return Model(method.name, parameters, notes).with_parts(**parts)


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read a model file written by `beatstream train` or `Model.save`."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the model {path}: {error.strerror}; check --model") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES >> 20} MB, so not a model; check --model")
    return parse_model(content, str(path))


@functools.cache
def shipped_model(method: str) -> Model:
    """The model that comes with the package for a method."""
    module_name(method)
    model = load_model(Path(__file__).with_name(f"{method}.json"))
    model.parameters.flags.writeable = False
    return model


def choose_model(method: str | None, model: Model | str | os.PathLike[str] | None) -> Model:
    """The model that `method=` and `model=` mean together."""
    if model is None:
        return shipped_model(DEFAULT if method is None else method)
    chosen = model if isinstance(model, Model) else load_model(model)
    if method not in (None, chosen.method):
        raise InputError(f"the model is for {chosen.method}, not {method}: leave out --method")
    return chosen
