"""The model file."""

import functools
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from stream.core.arithmetic.structs import Array
from stream.core.detection.detector import DETECTOR_MODEL
from stream.errors import InputError
from stream.methods import DEFAULT, get_method, module_name
from stream.methods.overflow import check_hinged

from .fields import fill, to_plain

FORMAT = "beatstream-model"
VERSION = 1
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

    @property
    def detector(self) -> Array:
        return shipped_model(DEFAULT).detector if self.own_detector is None else self.own_detector

    def to_json(self) -> str:
        document = {"format": FORMAT, "version": VERSION, "method": self.method}
        document |= {"notes": self.notes, "parameters": to_plain(self.parameters)}
        if self.own_detector is not None:
            document["detector"] = to_plain(self.own_detector)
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
            return _from_document(document)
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
    detector = None
    if "detector" in document:
        detector = np.zeros((), DETECTOR_MODEL)
        fill(detector, document["detector"], "detector")
        check_hinged(detector["screen"])
        check_hinged(detector["settle"])
    notes = document.get("notes", {})
    if not isinstance(notes, dict):
        raise ValueError("its notes should be an object")
    return Model(method.name, parameters, notes, detector)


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
