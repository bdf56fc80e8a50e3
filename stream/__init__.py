"""A streaming fixed-point ECG beat classifier. A research tool, not a medical device."""

import importlib
from typing import TYPE_CHECKING, Any

from stream.errors import InputError, InputWarning
from stream.events import Beat, Notice

if TYPE_CHECKING:
    from stream.beatstream import BeatStream
    from stream.models import Model, load_model

__all__ = ["Beat", "BeatStream", "InputError", "InputWarning", "Model", "Notice", "load_model"]

# Imported on first use, so that commands which do not classify start without Numba.
_HOMES = {
    "BeatStream": "stream.beatstream",
    "Model": "stream.models",
    "load_model": "stream.models",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
