"""One module a method, and their registry."""

import importlib

from stream.errors import InputError

from .method import Method

__all__: list[str] = []

DEFAULT = "template-lda"
NAMES = (
    # Each is the METHOD of the module of that name here; its trainer has that name in training.
    "template-lda",
    "rr-lda",
    "ar-centroid",
    "similarity",
    "waveshape-lda",
    "reject-svm",
)


def module_name(name: str) -> str:
    if name not in NAMES:
        raise InputError(f"unknown method {name!r}: choose one of {', '.join(NAMES)}")
    return name.replace("-", "_")


def get_method(name: str) -> Method:
    method: Method = importlib.import_module(f"{__name__}.{module_name(name)}").METHOD
    return method
