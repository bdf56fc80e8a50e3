"""Findings from labels that already exist, in place of the stream's."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import Findings, new_beats, union
from stream.core.arithmetic.fixed import RATE
from stream.core.detection.signal_watch import BLIND_TIME
from stream.errors import InputError
from stream.io.annotations import AAMI_CLASS, Annotations, expected_annotations
from stream.io.recording import Recording
from stream.scoring.spans import Spans, af_spans, clip, covered, merge, vf_spans

__all__ = ["find_labels", "from_annotations"]


def find_labels(recording: Recording, annotator: str) -> Annotations:
    name, marks = expected_annotations(recording.name, annotator), recording.reference(annotator)
    if marks is None:
        raise InputError(f"no {name} to start from; put it beside the recording")
    if marks.only_rhythms:
        raise InputError(f"{name} marks rhythms and no beats; leave out --annotator")
    return marks


def from_annotations(
    marks: Annotations, blocks: Iterable[NDArray[np.float32]], fs: float
) -> Findings:
    """The signal gives only its length and its gaps. Marks beyond its end are dropped."""
    length, gaps = _survey(blocks, fs)
    symbols = np.array(marks.symbol, "U1")
    kept = np.isin(symbols, list(AAMI_CLASS)) & (marks.sample >= 0) & (marks.sample < length)
    samples, first = np.unique(marks.sample[kept], return_index=True)
    symbols = symbols[kept][first]
    beats = new_beats(samples, [AAMI_CLASS[symbol] for symbol in symbols.tolist()], fs)
    beats["symbol"] = symbols
    last = length - 1
    afib, vf = clip(af_spans(marks, last), 0, last), clip(vf_spans(marks, last), 0, last)
    unusable = clip(union(_unreadable(marks, last), gaps), 0, last)
    ends = [[0, samples[0]], [samples[-1], length]] if len(samples) else [0, length]
    blind = union(vf, unusable, ends)
    beats["rr"][1:] *= covered(np.column_stack([samples[:-1], samples[1:]]), blind) == 0
    return Findings(fs, length, beats, afib, vf, unusable, blind)


def _unreadable(marks: Annotations, end: int) -> Spans:
    changes = [mark for mark in marks if mark.symbol == "~"]
    ends = [mark.sample for mark in changes[1:]] + [end]
    return merge((m.sample, stop) for m, stop in zip(changes, ends, strict=False) if m.unreadable)


def _survey(blocks: Iterable[NDArray[np.float32]], fs: float) -> tuple[int, Spans]:
    """The length, and where every lead is missing for long enough to hide a beat."""
    length, pieces = 0, []
    for block in blocks:
        missing = np.isnan(block[:, 0]) & np.isnan(block[:, -1])
        pieces.append(length + np.flatnonzero(np.diff(missing, prepend=False, append=False)))
        length += len(block)
    gaps = union(*pieces)
    return length, gaps[np.diff(gaps)[:, 0] >= BLIND_TIME / RATE * fs]
