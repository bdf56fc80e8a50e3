"""The layouts that known devices and programs export: one reader each.

A reader takes the first lines, and gives None unless they are of its kind.
"""

from collections.abc import Sequence

from stream.io.text.exports import (
    acqknowledge,
    apple_watch,
    biosppy,
    labchart,
    labview,
    openbci,
    opensignals,
    plotter,
    shimmer,
)
from stream.io.text.layout import Layout

__all__ = ["known_layout"]

_READERS = (
    opensignals,
    biosppy,
    openbci,
    labchart,
    labview,
    acqknowledge,
    shimmer,
    apple_watch,
    plotter,
)


def known_layout(lines: Sequence[str]) -> Layout | None:
    return next(filter(None, (reader.read(lines) for reader in _READERS)), None)
