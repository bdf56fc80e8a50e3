"""The steps of hindsight that follow the stream, in order."""

from dataclasses import replace

import numpy as np

from stream.analysis.findings import SAME_BEAT_S, BeatRows, Findings, inside, nearest, union
from stream.analysis.hindsight.af_edges import place_af
from stream.analysis.hindsight.atria import af_odds, traits_of
from stream.analysis.hindsight.opening import STRIP_S, hear_twice
from stream.analysis.hindsight.runs import label_runs
from stream.analysis.hindsight.votes import reconsider
from stream.analysis.shapes.looks import Looks, qrs_in
from stream.analysis.shapes.sections import Section
from stream.analysis.streaming import run_stream
from stream.core.arithmetic.decision import LABELS
from stream.core.state import PARTS
from stream.io.recording import Recording
from stream.models import Model
from stream.scoring.spans import Spans, clip, covered, subtract

__all__ = ["SecondLook"]

_LEAD_IN_S, _LEAD_OUT_S = 60, 3
_LEAST_DROPPED_S = 3
_AGAINST_AF = -1  # odds are means over many beats, so they are near 0 well inside an edge
_CHUNK = 1 << 16


class SecondLook:
    """Is shown every section of the stream's findings, and then concludes."""

    def __init__(self, recording: Recording, found: Findings, model: Model) -> None:
        self._recording, self._found, self._model = recording, found, model
        self._is_strip = found.length <= STRIP_S * found.fs
        self._beliefs = np.empty((len(found.beats), len(LABELS)), np.float32)
        self._af_odds = np.full(len(found.beats), -np.inf)
        self._traits = np.empty((0, 0), np.float16)

    def see(self, section: Section) -> None:
        beats, own = self._found.beats[section.rows], section.own
        beliefs = reconsider(beats, section.shapes, section.timing, self._is_strip)
        self._beliefs[section.rows][own] = beliefs[own]
        if self._is_strip or covered(beats["sample"][None, [0, -1]], self._found.afib)[0]:
            self._af_odds[section.rows][own] = af_odds(beats, section.shapes, section.timing)[own]
            traits = traits_of(section.shapes, section.timing)
            if not len(self._traits):
                self._traits = np.zeros((len(self._af_odds), traits.shape[1]), np.float16)
            self._traits[section.rows] = traits

    def conclude(self, looks: Looks) -> Findings:
        found = self._found
        beats, streamed = found.beats.copy(), found.beats["label"]
        beats["label"] = np.array(list(LABELS))[self._beliefs.argmax(axis=1)]
        beats["confidence"] = self._beliefs.max(axis=1)
        afib = place_af(found, self._af_odds, self._traits, self._is_strip)
        self._restore_s(beats, subtract(found.afib, afib))
        # Atrial beats often lead into AF, so the stream's stay S where the atria speak against it.
        atrial = (streamed == "S") & (self._af_odds < _AGAINST_AF)
        in_af = inside(beats["sample"], afib) & ~atrial
        beats["label"][(beats["label"] == "S") & in_af] = "N"
        label_runs(beats, qrs_in(looks, len(self._recording.lead_names)), afib, found.fs)
        changed = beats["label"] != streamed
        beats["symbol"][changed] = beats["label"][changed]
        beats["heeded"] = np.where(inside(beats["sample"], found.vf), "", beats["label"])
        beats["doubt"] = 1 - beats["confidence"]
        return replace(found, beats=beats, afib=afib)

    def _restore_s(self, beats: BeatRows, dropped: Spans) -> None:
        """The stream gave no S where it took the rhythm for AF: ask one that cannot find AF."""
        fs, leads = self._found.fs, len(self._recording.lead_names)
        dropped = dropped[np.diff(dropped)[:, 0] >= _LEAST_DROPPED_S * fs]
        if not len(dropped):
            return
        model = self._model.with_parts(atrial=np.zeros((), PARTS["atrial"]))
        margins = np.rint(np.array([-_LEAD_IN_S, _LEAD_OUT_S]) * fs).astype(np.int64)
        for start, stop in clip(union(dropped + margins), 0, self._found.length).tolist():
            if self._is_strip:
                again = hear_twice(self._recording.read(start, stop), fs, model).beats
            else:
                edges = range(start, stop, _CHUNK)
                blocks = (self._recording.read(at, min(at + _CHUNK, stop)) for at in edges)
                again = run_stream(blocks, fs, leads, model).beats
            again = again[(again["label"] == "S") & inside(again["sample"] + start, dropped)]
            rows = nearest(beats["sample"], again["sample"] + start, SAME_BEAT_S * fs)
            taken = (rows >= 0) & (beats["label"][rows] == "N")
            beats["label"][rows[taken]] = "S"
            beats["confidence"][rows[taken]] = again["confidence"][taken]
