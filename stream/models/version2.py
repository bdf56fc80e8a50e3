"""Model files of format version 2, which called a network's hidden layer `hinges`."""

import json
from pathlib import Path
from typing import Any


def migrate(document: dict[str, Any]) -> dict[str, Any]:
    """The same model as a document of version 3.

    One without a detector gets that which it then borrowed, so that retraining cannot move it.
    """
    borrowed = json.loads(Path(__file__).with_name("version2-detector.json").read_bytes())
    return {key: _renamed(value) for key, value in ({"detector": borrowed} | document).items()}


def _renamed(plain: Any) -> Any:
    if not isinstance(plain, dict):
        return plain
    names = {"hinges": "hidden"} if "inputs" in plain else {}
    return {names.get(key, key): _renamed(value) for key, value in plain.items()}
