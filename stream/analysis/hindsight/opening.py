"""The start of a recording, labelled again by a stream that has already heard it."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import SAME_BEAT_S, BeatRows, Findings, nearest, union
from stream.analysis.hindsight.sinus import first_sinus_beat
from stream.analysis.streaming import run_stream
from stream.core.arithmetic.fixed import RATE
from stream.core.detection.detector import WHOLE_BEAT
from stream.io.recording import Recording
from stream.io.source import Frames, missing_frames
from stream.models import Model
from stream.scoring.spans import Spans, clip, subtract

__all__ = ["STRIP_S", "hear_twice", "reopen"]

_OPENING_S = 240
_LEAST_HEARD_S, _MOST_HEARINGS = 20, 4
STRIP_S = 60
"""The longest recording that is taken to hold one rhythm throughout."""
_SHORT_GAP_S, _LONG_GAP_S = 0.5, 16
"""After the long one the rhythm is forgotten: what held minutes later says little of the start."""
_SETTLING_S = 0.5  # after a gap the signal counts as unusable for a moment
_BEFORE_BEAT_S, _OVERLAP_S = 0.3, 10
_NEIGHBOURS, _ON_TIME = 4, 0.9
_WARM_BEATS, _SURE_V = 3, 0.88  # before so many N beats, Q says only that the stream was cold
_STRETCHES = ("afib", "vf", "unusable", "blind")


def hear_twice(opening: Frames, fs: float, model: Model, heard_from: int = 0) -> Findings:
    """The findings of a stream that has been given the signal before, more than once if short."""
    taught, leads = opening[heard_from:], opening.shape[1]
    gap_s = _SHORT_GAP_S if len(opening) <= STRIP_S * fs else _LONG_GAP_S
    hearings = min(math.ceil(_LEAST_HEARD_S * fs / len(taught)), _MOST_HEARINGS)
    heard = [taught, missing_frames(round(gap_s * fs), leads)] * hearings
    return _after(run_stream([*heard, opening], fs, leads, model), sum(map(len, heard)))


def reopen(recording: Recording, found: Findings, model: Model) -> Findings:
    """`found`, with its first minutes replaced."""
    fs = found.fs
    heard_from = max(first_sinus_beat(recording, found) - round(_BEFORE_BEAT_S * fs), 0)
    opening = recording.read(0, min(heard_from + round(_OPENING_S * fs), found.length))
    again = _without_remnant(hear_twice(opening, fs, model, heard_from), found)
    samples = again.beats["sample"]
    twins = nearest(found.beats["sample"], samples, SAME_BEAT_S * fs)
    _keep_first_labels(again.beats, found.beats, twins)
    if len(opening) == found.length:
        return again
    # The two are joined at a beat that both have, before the second meets the end of its signal.
    shared = np.flatnonzero((twins >= 0) & (samples < len(opening) - _OVERLAP_S * fs))
    if not len(shared):
        return found
    joint = int(samples[shared[-1]])
    beats = np.concatenate([again.beats[: shared[-1] + 1], found.beats[twins[shared[-1]] + 1 :]])
    stretches = (
        union(clip(getattr(again, kind), 0, joint), clip(getattr(found, kind), joint, found.length))
        for kind in _STRETCHES
    )
    beats["origin"] = np.arange(len(beats))
    return Findings(fs, found.length, beats, *stretches)


def _without_remnant(again: Findings, first: Findings) -> Findings:
    """A beat from before the start leaves its end or its T wave, which is no ectopic beat."""
    beats, fs = again.beats, again.fs
    if not len(beats) or beats["sample"][0] >= _BEFORE_BEAT_S * fs or beats["label"][0] == "N":
        return again
    if nearest(first.beats["sample"], beats["sample"][:1], SAME_BEAT_S * fs)[0] >= 0:
        return again
    beats = beats[1:]
    beats["rr"][:1] = 0
    beats["origin"] = np.arange(len(beats))
    return replace(again, beats=beats)


def _keep_first_labels(again: BeatRows, first: BeatRows, twins: NDArray[np.intp]) -> None:
    """Where hearing twice misleads. `twins` are the rows of `first`, or -1."""
    if not len(first) or not len(again):
        return
    before = np.where(twins >= 0, first["label"][twins], "")
    near = np.arange(len(again))[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
    usual = np.percentile(again["rr"].take(near, mode="clip"), 75, axis=1)
    # A start that is faster than what was heard last, as after exercise, sounds like a run of S.
    sinus = (before == "N") & (again["label"] == "S") & (again["rr"] > _ON_TIME * usual)
    # An artefact that is heard twice seems to recur, as a V does.
    artefact = (before == "Q") & (again["label"] == "V") & (again["confidence"] < _SURE_V)
    artefact &= np.cumsum(before == "N") >= _WARM_BEATS
    cut = (before == "N") & (again["frame"] < WHOLE_BEAT)
    kept = sinus | artefact | cut
    for column in ("label", "symbol", "heeded", "confidence", "doubt"):
        again[column][kept] = first[column][twins[kept]]


def _after(found: Findings, start: int) -> Findings:
    """The findings from sample `start` on, counted from there."""
    length = found.length - start
    beats = found.beats[found.beats["sample"] >= start]
    beats["sample"] -= start
    beats["emitted_at"] -= start
    beats["frame"] -= round(start * RATE / found.fs)
    beats["rr"][:1] = 0
    beats["origin"] = np.arange(len(beats))

    def moved(spans: Spans) -> Spans:
        return clip(spans - start, 0, length)

    afib, vf, unusable, blind = (moved(getattr(found, kind)) for kind in _STRETCHES)
    unusable = subtract(unusable, unusable[unusable[:, 1] < _SETTLING_S * found.fs])
    return Findings(found.fs, length, beats, afib, vf, unusable, blind)
