"""Bringing an older saved state up to today's layout, as plain JSON.

A field that the old state lacks starts at zero, as in a new stream, and one that is gone is
dropped. An array that changed length keeps its start. Any other change takes a line in a table.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from stream.models.fields import to_plain

from .features import features_from_version_1, features_from_version_2
from .medians import thin_medians
from .resampler import convert_resampler

Plain = dict[str, Any]


MOVES: dict[int, dict[str, str]] = {
    1: {
        "state.v_template": "state.recalled.v_template",
    },
}
"""By the version left behind: a field's old path and its new, as in `core.watch.calm`.

The part that the two share may pass through arrays of structs, and then holds for each element.
"""


def _time_the_waiting_peak(document: Plain) -> None:
    """Version 1 counted down the ticks until a peak was 25 ticks old, and then screened it.

    It also counted down the 48 ticks of its shadow, from when it was 17 ticks old.
    """
    for core in document["memories"]["core"]:
        picker = core["picker"]
        due = picker.pop("due")
        picker["ready"] = int(due > 0 or (picker["ready"] and core["phase"] == 0))
        age = 25 - due if due else max(25, 17 + 48 - picker["shadow_ticks"])
        picker["centre_at"] = (core["tick"] - age + 2**31) % 2**32 - 2**31


CONVERSIONS: dict[int, list[Callable[[Plain], None]]] = {
    1: [features_from_version_1, _time_the_waiting_peak, thin_medians, convert_resampler],
    2: [features_from_version_2],
}
"""By the version left behind: what edits the whole document in place, after the moves.

For a field whose unit or meaning changed, a ring of another length, or a start other than zero.
"""


def migrate(document: Plain, version: int) -> None:
    """Apply the tables of `version` and of each later one."""
    for step in sorted(MOVES.keys() | CONVERSIONS.keys()):
        if step >= version:
            for old, new in MOVES.get(step, {}).items():
                _move(document["memories"], old.split("."), new.split("."))
            for convert in CONVERSIONS.get(step, ()):
                convert(document)


def conform(old: Any, target: Any) -> Any:
    """`old` with the fields and lengths of the array `target`; None stands for what it lacks."""
    if old is None:
        return to_plain(np.zeros_like(target))
    if target.ndim and isinstance(old, list):
        padded = old + [None] * (len(target) - len(old))
        return [conform(padded[index], target[index, ...]) for index in range(len(target))]
    if target.dtype.names and not target.ndim and isinstance(old, dict):
        return {name: conform(old.get(name), target[name]) for name in target.dtype.names}
    return old


def _move(place: Any, old: list[str], new: list[str]) -> None:
    """A path that is not there belongs to another method's state."""
    if isinstance(place, list):
        for element in place:
            _move(element, old, new)
    elif old[0] == new[0] and len(old) > 1 and len(new) > 1:
        _move(place.get(old[0], {}), old[1:], new[1:])
    else:
        source = place
        for name in old[:-1]:
            source = source.get(name, {})
        if old[-1] in source:
            value = source.pop(old[-1])
            for name in new[:-1]:
                place = place.setdefault(name, {})
            place[new[-1]] = value
