"""An analysis as it stood at one revision, arranged for the page's questions."""

import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stream.analysis.analysis import Analysis
from stream.analysis.findings import inside
from stream.errors import InputError
from stream.report.wording import TITLES

__all__ = ["REMOVED", "REMOVED_LABEL", "State", "among"]

REMOVED, REMOVED_LABEL = -1, "X"
"""The group and the label under which the page shows the beats that a person removed."""
_LONG = 1.6  # times the longer interval beside it: a beat may have been missed
_ALWAYS_LISTED = ("V", "S", "doubtful", "long", "edited", "pause", "episode")
_TARGET_TITLES = {
    **{label: f"{label} beat" for label in "VSFQ"},
    "doubtful": "Doubtful beat",
    "long": "Long interval",
    "edited": "Corrected beat",
    "episode": "Any episode",
    **TITLES,
}
_KINDS = {kind: code for code, kind in enumerate(TITLES)}

_Samples = NDArray[np.int64]


def among(samples: _Samples, marks: _Samples) -> NDArray[np.bool_]:
    """Which of `samples` are in the sorted `marks`."""
    return np.searchsorted(marks, samples, side="right") > np.searchsorted(marks, samples)


class State:
    """Later edits leave it as it is, so any thread may read it, and it holds only what is saved."""

    def __init__(self, analysis: Analysis, revision: int) -> None:
        self.revision = revision
        self.changes = analysis.changes.describe()
        self.can_undo, self.can_redo = bool(analysis.edits), bool(analysis.undone)
        self.last_edited = int(analysis.edits[-1].samples[0]) if self.can_undo else None
        self.analysis = copy.copy(analysis)  # an edit replaces the columns, and changes none

    @cached_property
    def episodes(self) -> NDArray[np.int64]:
        """Rows of start, end and kind, in the order of the analysis's own."""
        episodes = self.analysis.episodes
        starts, ends = [each.start for each in episodes], [each.end for each in episodes]
        return np.array([starts, ends, [_KINDS[each.kind] for each in episodes]], np.int64).T

    def spans(self, *kinds: str) -> NDArray[np.int64]:
        return self.episodes[np.isin(self.episodes[:, 2], [_KINDS[kind] for kind in kinds]), :2]

    @cached_property
    def targets(self) -> dict[str, _Samples]:
        """The sorted places of each kind of thing that a person can jump to."""
        analysis = self.analysis
        rr = np.pad(analysis.rr, 1, constant_values=np.nan)
        chosen = {label: analysis.label == label for label in "VSFQ"}
        chosen |= {"doubtful": analysis.doubtful, "edited": analysis.edited}
        expected = np.roll(chosen["V"], 1) | inside(analysis.sample, self.spans("afib"))
        chosen["long"] = (analysis.rr > _LONG * np.maximum(rr[:-2], rr[2:])) & ~expected
        places = {key: analysis.sample[beats] for key, beats in chosen.items()}
        places["edited"] = np.sort(np.append(places["edited"], analysis.removed))
        places |= {kind: self.spans(kind)[:, 0] for kind in TITLES}
        return places | {"episode": self.episodes[:, 0], "beat": analysis.sample}

    def list_targets(self) -> list[dict[str, Any]]:
        return [
            {"key": key, "title": title, "count": len(self.targets[key])}
            for key, title in _TARGET_TITLES.items()
            if key in _ALWAYS_LISTED or len(self.targets[key])
        ]

    def find(self, target: str, sample: int, forward: bool) -> dict[str, int | None]:
        """The next or the previous one, going round at the ends."""
        if target not in self.targets:
            raise InputError(f"{target!r:.40} is nothing to look for")
        places = self.targets[target]
        if not len(places):
            return {"sample": None, "place": 0, "count": 0}
        index = places.searchsorted(sample, "right") if forward else places.searchsorted(sample) - 1
        place = int(index) % len(places)
        return {"sample": int(places[place]), "place": place + 1, "count": len(places)}

    def members(self, group: int, order: str = "time") -> _Samples:
        """A group's beats by time, by `oddness` (the oddest first) or by `interval`."""
        analysis = self.analysis
        if group == REMOVED:
            return analysis.removed
        rows = np.flatnonzero(analysis.group == group)
        if order == "time":
            return analysis.sample[rows]
        oddness, rr = analysis.oddness[rows], analysis.rr[rows]
        keys: dict[str, NDArray] = {"oddness": -oddness, "interval": rr}
        if order not in keys:
            raise InputError(f"{order!r:.40} is no order of beats")
        return analysis.sample[rows[np.argsort(keys[order], kind="stable")]]

    def beats(self, samples: _Samples) -> list[dict[str, Any]]:
        """Any sample that holds no beat is taken for a removed one."""
        analysis, present = self.analysis, among(samples, self.analysis.sample)
        rows = analysis.sample.searchsorted(samples[present])
        names = ("label", "rr", "group", "edited", "doubtful")
        values = zip(*(getattr(analysis, name)[rows].tolist() for name in names), strict=True)
        beats = []
        for sample, there in zip(samples.tolist(), present.tolist(), strict=True):
            label, rr, *others = (
                next(values) if there else (REMOVED_LABEL, 0, REMOVED, False, False)
            )
            row = (label, round(rr, 3) if rr > 0 else None, *others)
            beats.append({"sample": sample, **dict(zip(names, row, strict=True))})
        return beats
