"""From what the page asks to an edit of the analysis, and from an edit to words."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stream.analysis.analysis import Analysis
from stream.analysis.edits import Edit
from stream.errors import InputError
from stream.report.wording import CLASS_NAMES, duration, elapsed
from stream.review.state import State, among

__all__ = ["apply", "whole_number", "whole_numbers"]

_MARK_NAMES = {"afib": "AF", "not-afib": "not AF", "not-vf": "not VF"}
_LARGEST = 1 << 53


def apply(analysis: Analysis, state: State, request: dict[str, Any]) -> tuple[Edit, str]:
    """Make one step of undo, and say what it was. `state` is the analysis before it."""
    action = request.get("action")
    if action in ("undo", "redo"):
        edit = analysis.undo() if action == "undo" else analysis.redo()
        if edit is None:
            raise InputError(f"there is nothing to {action}")
        return edit, f"{action.capitalize()}ne: {_describe(edit, analysis.fs)}"
    if action == "mark":
        analysis.mark(*_stretch(request), request.get("kind", ""))
    elif action == "add":
        analysis.add(whole_number(request.get("sample")), request.get("label", ""))
    elif action == "relabel":
        analysis.relabel(_beats(state, request, removed_too=True), request.get("label", ""))
    elif action == "remove":
        analysis.remove(_beats(state, request))
    elif action == "split":
        analysis.split(_beats(state, request))
    else:
        raise InputError(f"{action!r:.40} is no edit")
    return analysis.edits[-1], f"Saved: {_describe(analysis.edits[-1], analysis.fs)}"


def whole_number(value: object) -> int:
    if type(value) is not int or abs(value) > _LARGEST:
        raise InputError(f"{value!r:.40} is not a whole number")
    return value


def whole_numbers(values: object) -> NDArray[np.int64]:
    if not isinstance(values, list):
        raise InputError(f"{values!r:.40} is not a list of samples")
    return np.array([whole_number(value) for value in values], np.int64)


def _stretch(request: dict[str, Any]) -> tuple[int, int]:
    return whole_number(request.get("start")), whole_number(request.get("stop"))


def _beats(state: State, request: dict[str, Any], removed_too: bool = False) -> NDArray[np.int64]:
    """Exactly those that were shown: a sample that holds none must not stand for a neighbour."""
    present, removed = state.analysis.sample, state.analysis.removed
    if "group" in request:
        chosen = state.members(whole_number(request["group"]))
    elif "start" in request:
        chosen = present[slice(*present.searchsorted(_stretch(request)))]
    else:
        chosen = whole_numbers(request.get("samples"))
        chosen = chosen[among(chosen, present) | among(chosen, removed)]
    if not len(chosen):
        raise InputError("there is no beat there")
    if not removed_too and not len(chosen := chosen[~among(chosen, removed)]):
        raise InputError("that is removed already")
    return chosen


def _describe(edit: Edit, fs: float) -> str:
    start, count = edit.samples[0] / fs, len(edit.samples)
    if edit.action == "mark":
        length = duration(edit.samples[1] / fs - start)
        return f"{length} from {elapsed(start)} marked {_MARK_NAMES.get(edit.label, edit.label)}"
    beats = f"{count:,} beats" if count > 1 else f"the beat at {elapsed(start, 2)}"
    name = f"{edit.label} ({CLASS_NAMES.get(edit.label, '').lower()})"
    verbs = {"relabel": f"labelled {name}", "add": f"added as {name}", "split": "split off"}
    return f"{beats} {verbs.get(edit.action, 'removed')}"
