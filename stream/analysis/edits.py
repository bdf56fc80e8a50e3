"""A person's edits, and what each does to the findings."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import (
    NOWHERE,
    SAME_BEAT_S,
    BeatRows,
    Findings,
    inside,
    label_indices,
    nearest,
    new_beats,
    union,
)
from stream.core.arithmetic.decision import LABELS
from stream.scoring.spans import Spans, covered, subtract

__all__ = ["BY_HAND", "MARKS", "Changes", "Draft", "Edit"]

MARKS = ("unusable", "usable", "afib", "not-afib", "not-vf")
"""What a stretch can be marked as."""
BY_HAND = 100
"""The id of the group of beats that a person labelled N one by one; the other labels' follow."""
_BY_HAND_GROUPS = BY_HAND + np.arange(len(LABELS))
_OPPOSITE = {"unusable": "usable", "usable": "unusable", "afib": "not-afib", "not-afib": "afib"}


@dataclass(frozen=True, eq=False)
class Edit:
    """One step of undo."""

    action: str
    """relabel, remove, add, split or mark."""
    samples: NDArray[np.int64]
    """Of its beats; for `mark`, the stretch's first and last."""
    label: str = ""
    """A beat's label, or one of MARKS."""


class Changes(NamedTuple):
    """How the beats and stretches differ from those that a person began with."""

    relabelled: int = 0
    removed: int = 0
    added: int = 0
    stretches: int = 0

    def describe(self) -> str:
        """Such as "12 beats relabelled, 1 added"; empty if nothing has changed."""
        counts = [(self.relabelled, "relabelled"), (self.removed, "removed"), (self.added, "added")]
        parts: list[str] = []
        for count, verb in counts:
            if count:
                noun = "" if parts else " beat" + "s" * (count != 1)
                parts.append(f"{count:,}{noun} {verb}")
        if self.stretches:
            parts.append(f"{self.stretches:,} stretch{'es' * (self.stretches != 1)} marked")
        return ", ".join(parts)


class _Undo(NamedTuple):
    rows: NDArray[np.intp]
    before: BeatRows | None
    """None if the rows were inserted."""
    marked: dict[str, Spans]
    group_labels: NDArray[np.str_]


class Draft:
    """The findings under a stack of edits. Removed beats keep their rows."""

    def __init__(self, found: Findings) -> None:
        self.first = found
        self.rows = found.beats.copy()
        self._marked = dict.fromkeys(MARKS, NOWHERE)
        self._group_labels = np.array([""] * BY_HAND + list(LABELS))
        self._group_labels[self.rows["group"]] = self.rows["label"]
        self._undos: list[_Undo] = []
        self._reach = SAME_BEAT_S * found.fs

    def apply(self, edit: Edit) -> int:
        """Return how many of the edit's beats are not there, as under another model."""
        if edit.action == "mark":
            self._mark(edit.samples, edit.label)
            return 0
        if edit.action == "add":
            self._add(int(edit.samples[0]), edit.label)
            return 0
        shown = np.flatnonzero(self._shown(or_removed=edit.action == "relabel"))
        found = nearest(self.rows["sample"][shown], edit.samples, self._reach)
        chosen = np.zeros(len(self.rows), bool)
        chosen[shown[found[found >= 0]]] = True
        rows = np.flatnonzero(chosen)
        self._remember(rows)
        if edit.action == "relabel":
            self._relabel(rows, edit.label)
        elif edit.action == "split":
            self._split(rows)
        else:
            self.rows["removed"][rows] = True
        return 0 if edit.action == "remove" else int(np.sum(found < 0))

    def undo(self) -> None:
        rows, before, self._marked, self._group_labels = self._undos.pop()
        if before is None:
            self.rows = np.delete(self.rows, rows)
        else:
            self.rows[rows] = before

    def findings(self) -> Findings:
        first, marked, shown = self.first, self._marked, self._shown()
        vf = _without(first.vf, marked["not-vf"])
        unusable = _without(_with(first.unusable, marked["unusable"]), marked["usable"])
        afib = _without(_with(first.afib, marked["afib"]), marked["not-afib"])
        cleared = union(marked["usable"], marked["not-vf"])
        blind = _with(_without(first.blind, cleared), union(vf, unusable))
        beats = self.rows.compress(shown)
        self._follow_af(beats)
        beats["group"] = self._groups(beats)
        # Only an interval whose two ends are the same as before keeps the length it was given.
        origin, samples = beats["origin"], beats["sample"]
        pairs = np.column_stack([samples[:-1], samples[1:]])
        moved = np.flatnonzero((np.diff(origin) != 1) | (origin[:-1] < 0))
        beats["rr"][moved + 1] = np.diff(pairs[moved])[:, 0] / first.fs
        beats["rr"][moved[covered(pairs[moved], blind) > 0] + 1] = 0
        beats["rr"][1:][covered(pairs, marked["unusable"]) > 0] = 0
        if len(beats) and origin[0] != 0:
            beats["rr"][0] = 0
        return replace(first, beats=beats, afib=afib, vf=vf, unusable=unusable, blind=blind)

    def removed(self) -> NDArray[np.int64]:
        """The samples of the removed beats that could be brought back."""
        return self.rows["sample"][self.rows["removed"] & self._shown(or_removed=True)]

    def changes(self) -> Changes:
        rows = self.rows
        original, kept = rows["origin"] >= 0, ~rows["removed"]
        differs = rows["label"][original] != self.first.beats["label"]
        return Changes(
            int(np.sum(differs & kept[original])),
            int(np.sum(original & ~kept)),
            int(np.sum(~original & kept)),
            sum(map(len, self._marked.values())),
        )

    def _shown(self, or_removed: bool = False) -> NDArray[np.bool_]:
        hidden = inside(self.rows["sample"], self._marked["unusable"])
        return ~hidden & (or_removed | ~self.rows["removed"])

    def _remember(self, rows: NDArray[np.intp]) -> None:
        self._undos.append(_Undo(rows, self.rows.take(rows), self._marked, self._group_labels))

    def _groups(self, beats: BeatRows) -> NDArray[np.int32]:
        """A group has one label, so a beat with another stands in that label's group BY_HAND."""
        groups, labels = beats["group"].copy(), beats["label"]
        strays = np.flatnonzero(self._group_labels[groups] != labels)
        groups[strays] = BY_HAND + label_indices(labels[strays])
        return groups

    def _relabel(self, rows: NDArray[np.intp], label: str) -> None:
        table, others = self.rows, self._shown()
        others[rows] = False
        groups = self._groups(table)
        whole = np.setdiff1d(np.flatnonzero(np.bincount(groups[rows])), _BY_HAND_GROUPS)
        whole = whole[np.bincount(groups[others], minlength=len(self._group_labels))[whole] == 0]
        self._group_labels = self._group_labels.copy()
        self._group_labels[whole] = label
        table["symbol"][rows[table["label"][rows] != label]] = label
        table["label"][rows] = table["heeded"][rows] = label
        table["confidence"][rows], table["doubt"][rows] = 1, 0
        table["edited"][rows], table["removed"][rows] = True, False

    def _split(self, rows: NDArray[np.intp]) -> None:
        if len(rows):
            self.rows["group"][rows] = len(self._group_labels)
            self._group_labels = np.append(self._group_labels, self.rows["label"][rows[0]])

    def _add(self, sample: int, label: str) -> None:
        """A beat that is already there, or was removed from there, takes the label instead."""
        table = self.rows
        for near in (np.flatnonzero(~table["removed"]), np.flatnonzero(table["sample"] == sample)):
            (found,) = nearest(table["sample"][near], np.array([sample]), self._reach)
            if found >= 0:
                rows = near[[found]]
                self._remember(rows)
                self._relabel(rows, label)
                return
        beat = new_beats([sample], label, self.first.fs)
        beat["origin"], beat["edited"], beat["group"] = -1, True, BY_HAND + LABELS.index(label)
        rows = np.searchsorted(table["sample"], [sample])
        self._undos.append(_Undo(rows, None, self._marked, self._group_labels))
        self.rows = np.insert(table, rows, beat)

    def _mark(self, span: NDArray[np.int64], kind: str) -> None:
        self._remember(np.empty(0, np.intp))
        marked = self._marked = self._marked | {kind: union(self._marked[kind], span)}
        if kind in _OPPOSITE:
            marked[_OPPOSITE[kind]] = _without(marked[_OPPOSITE[kind]], span[None])

    def _follow_af(self, beats: BeatRows) -> None:
        """As in the stream, no beat in AF is S, unless a person says so of that beat."""
        conducted = inside(beats["sample"], self._marked["afib"])
        conducted &= (beats["label"] == "S") & ~beats["edited"]
        for column in ("label", "symbol", "heeded"):
            beats[column][conducted] = "N"


def _with(spans: Spans, more: Spans) -> Spans:
    return union(spans, more) if len(more) else spans


def _without(spans: Spans, holes: Spans) -> Spans:
    return subtract(spans, holes) if len(holes) else spans
