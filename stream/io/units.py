"""Amplitude units, as files spell them."""

import re
import unicodedata

__all__ = ["COUNTS", "DEFAULT_GAIN", "is_counts", "millivolts_per"]

COUNTS = "counts"
DEFAULT_GAIN = 200.0
"""Counts per mV where nothing says otherwise: WFDB's convention, and the core's own scale."""

_VOLTS = {
    r"v|volts?": 1e3,
    r"mv|millivolts?": 1.0,
    # A micro sign survives few code pages: one or two stray letters before the V stand for it.
    r"uv|mcv|microvolts?|(\?|[^\x00-\x7f]{1,2})v": 1e-3,
    r"nv|nanovolts?": 1e-6,
}


def is_counts(unit: str) -> bool:
    return re.fullmatch(r"counts?|ad[cu]( ?units?)?|lsb|raw", unit.strip().lower()) is not None


def millivolts_per(unit: str, gain: float = DEFAULT_GAIN) -> float | None:
    """The factor from `unit` to mV; None if it is neither a voltage nor counts."""
    if is_counts(unit):
        return 1 / gain
    spelling = unicodedata.normalize("NFC", unit).strip().lower()
    return next((mv for pattern, mv in _VOLTS.items() if re.fullmatch(pattern, spelling)), None)
