"""Analyses of beats that are given by hand."""

import numpy as np

from stream.analysis.analysis import Analysis
from stream.analysis.findings import Findings, new_beats, union
from stream.analysis.grouping import group_beats
from stream.analysis.making import survey
from stream.io.recording import Recording
from stream.io.source import ArraySource


def recording_of(signal, fs=360, name="test"):
    return Recording(ArraySource(signal, fs, ["II", "V1"][: signal.shape[1]]), name)


def analysis_of(samples, labels, fs=1000, signal=None, confidence=1, **stretches):
    """`stretches` are the (start, end) pairs of `afib`, `vf` and `unusable`."""
    signal = np.zeros((int(samples[-1] + fs), 1)) if signal is None else signal
    beats = new_beats(samples, list(labels), fs)
    beats["confidence"] = confidence
    spans = {kind: union(stretches.get(kind, ())) for kind in ("afib", "vf", "unusable")}
    blind = union(spans["vf"], spans["unusable"], (0, samples[0]), (samples[-1], len(signal)))
    recording, found = (
        recording_of(signal, fs),
        Findings(fs, len(signal), beats, **spans, blind=blind),
    )
    return Analysis(
        recording, found, group_beats(beats, survey(recording, found, lambda stage, share: None)[1])
    )
