"""What the page is told once of the recording, and after each edit of its counts and groups."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stream.analysis.groups import Group
from stream.report.wording import CLASS_NAMES, TITLES
from stream.review.state import REMOVED, REMOVED_LABEL, State
from stream.review.waves import usual_extents

__all__ = ["describe_recording", "fingerprint", "summarise"]

_SPREAD_BINS = 64
_ON_TIME = 0.05
_SUSPECT = 0.15  # the mean chance of a wrong label from which a card asks for a look
_KIND_NOTES = {"doubtful": "doubtful", "artefact": "artefact?", "split": "split off"}


def describe_recording(state: State) -> dict[str, Any]:
    analysis = state.analysis
    began = analysis.recording.start_time
    extents = zip(analysis.lead_names, usual_extents(analysis).tolist(), strict=True)
    source = analysis.source + (", with hindsight" if analysis.hindsight else "")
    return {
        "description": f"{', '.join(analysis.lead_names)} · {analysis.fs:g} Hz · {source}",
        "fs": analysis.fs,
        "length": analysis.length,
        "clock": began and 3600 * began.hour + 60 * began.minute + began.second,
        "leads": [{"name": name, "low": low, "high": high} for name, (low, high) in extents],
        "classes": CLASS_NAMES | {REMOVED_LABEL: "Removed"},
        "episodes": TITLES,
    }


def summarise(state: State, written: bool) -> dict[str, Any]:
    analysis = state.analysis
    cards = [_card(state, group) for group in analysis.groups]
    if len(removed := analysis.removed):
        words = {"timing": "", "note": "a label restores", "corrected": False}
        card = {"id": REMOVED, "label": REMOVED_LABEL, "typical": int(removed[-1]), **words}
        cards.append(card | _members(removed, analysis.length))
    return {
        "revision": state.revision,
        "counts": analysis.counts,
        "targets": state.list_targets(),
        "groups": cards,
        "changes": state.changes,
        "canUndo": state.can_undo,
        "canRedo": state.can_redo,
        "written": written,
        "resumeAt": state.last_edited or int(analysis.sample[:1].sum()),
    }


def fingerprint(samples: NDArray[np.int64]) -> int:
    return zlib.crc32(samples.tobytes())


def _card(state: State, group: Group) -> dict[str, Any]:
    note = _KIND_NOTES.get(group.kind, "check" if group.suspicion >= _SUSPECT else "")
    # Of equally typical beats, one from the middle: the first may have no neighbour before it.
    middle_first = np.roll(group.indices, -(len(group) // 2))
    typical = middle_first[state.analysis.oddness[middle_first].argmin()]
    return {
        "id": group.id,
        "label": group.label,
        "timing": _timing(group.prematurity),
        "note": "reviewed" if group.reviewed else note,
        "corrected": group.reviewed,
        "typical": int(state.analysis.sample[typical]),
        **_members(group.samples, state.analysis.length),
    }


def _members(samples: NDArray[np.int64], length: int) -> dict[str, Any]:
    counts = np.diff(samples.searchsorted(np.linspace(0, length, _SPREAD_BINS + 1)))
    spread = np.ceil(100 * counts / counts.max()) / 100
    return {"count": len(samples), "members": fingerprint(samples), "spread": spread.tolist()}


def _timing(prematurity: float) -> str:
    late = prematurity - 1
    if np.isnan(late):
        return ""
    return (
        "on time" if abs(late) < _ON_TIME else f"{abs(late):.0%} {'late' if late > 0 else 'early'}"
    )
