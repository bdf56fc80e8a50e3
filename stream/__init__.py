"""A streaming fixed-point ECG beat classifier. A research tool, not a medical device."""

import importlib
from typing import TYPE_CHECKING, Any

from stream.episodes import Episode
from stream.errors import InputError, InputWarning
from stream.events import Beat, Notice

if TYPE_CHECKING:
    from stream.analysis.analysis import Analysis
    from stream.analysis.making import analyse
    from stream.batch.cohort import classify_records
    from stream.batch.outcome import Outcome
    from stream.beatstream import BeatStream
    from stream.io.recording import Recording
    from stream.io.sources import open_recording
    from stream.models import Model, load_model

__all__ = [
    "Analysis",
    "Beat",
    "BeatStream",
    "Episode",
    "InputError",
    "InputWarning",
    "Model",
    "Notice",
    "Outcome",
    "Recording",
    "analyse",
    "classify_records",
    "load_model",
    "open_recording",
]

# Imported on first use, so that commands which do not classify start without Numba.
_HOMES = {
    "Analysis": "stream.analysis.analysis",
    "BeatStream": "stream.beatstream",
    "Model": "stream.models",
    "Outcome": "stream.batch.outcome",
    "Recording": "stream.io.recording",
    "analyse": "stream.analysis.making",
    "classify_records": "stream.batch.cohort",
    "load_model": "stream.models",
    "open_recording": "stream.io.sources",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
