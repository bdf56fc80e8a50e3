"""Rhythm events as WFDB annotations: `+` where the rhythm changes, `~` where quality does."""

from collections.abc import Iterable
from typing import NamedTuple

from stream.report.episodes import TITLES, RhythmEvent

__all__ = ["RhythmMark", "rhythm_marks"]

# MIT-BIH's names where it has one. Its (AFIB and (SBR would claim more than intervals can show.
_RHYTHM_NAMES = {
    "pause": "(PAUSE",
    "v-run": "(VT",
    "v-couplet": "(VCOUP",
    "s-run": "(SVTA",
    "bigeminy": "(B",
    "trigeminy": "(T",
    "irregular": "(IRREG",
    "tachycardia": "(TACHY",
    "bradycardia": "(BRADY",
}
_NO_EVENT = "(N"
_SLOW_V_RUN, _SLOW_V_RUN_BELOW = "(IVR", 100
_UNREADABLE, _CLEAN = -1, 0  # subtypes of `~`


class RhythmMark(NamedTuple):
    """The fields of one WFDB annotation."""

    sample: int
    symbol: str
    subtype: int
    aux: str


def rhythm_marks(events: Iterable[RhythmEvent]) -> list[RhythmMark]:
    """Annotations in time order. A rhythm holds from an event's first sample through its last."""
    marks = []
    edges: dict[int, list[RhythmEvent]] = {}
    for event in events:
        if event.kind == "unusable":
            marks.append(RhythmMark(event.start, "~", _UNREADABLE, ""))
            marks.append(RhythmMark(event.end, "~", _CLEAN, ""))
        else:
            edges.setdefault(event.start, []).append(event)
            edges.setdefault(event.end + 1, [])
    precedence = list(TITLES)
    active: list[RhythmEvent] = []
    current = _NO_EVENT
    for sample in sorted(edges):
        active = [event for event in active if event.end >= sample] + edges[sample]
        name = _name(min(active, key=lambda event: precedence.index(event.kind), default=None))
        if name != current:
            marks.append(RhythmMark(sample, "+", 0, name))
            current = name
    return sorted(marks, key=lambda mark: mark.sample)


def _name(event: RhythmEvent | None) -> str:
    if event is None:
        return _NO_EVENT
    if event.kind == "v-run" and (event.rate or 0) < _SLOW_V_RUN_BELOW:
        return _SLOW_V_RUN
    return _RHYTHM_NAMES[event.kind]
