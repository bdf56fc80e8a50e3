"""Beats from a list of intervals, or from annotations whose signal is not there."""

import math

import numpy as np

from stream.analysis.measures.beats import BeatSeries, Series
from stream.errors import InputError
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.io.limits import MAX_DAYS, SECONDS_A_DAY, require_at_most
from stream.scoring.spans import af_spans, vf_spans

__all__ = ["beats_of_annotations", "beats_of_intervals"]

_LIST_HZ = 1000
_LOST_S = 5  # with no signal to show a pause, a longer interval is taken for lost contact


def beats_of_intervals(seconds: Series) -> BeatSeries:
    """The first beat is at time 0."""
    times = np.append(0, np.cumsum(seconds))
    require_at_most(times[-1] / SECONDS_A_DAY, MAX_DAYS, "days")
    # The last beat goes in the last sample, so that no window holds it alone.
    length = max(round(times[-1] * _LIST_HZ), 1)
    sample = np.minimum(np.rint(times * _LIST_HZ), length - 1).astype(np.int64)
    rr = np.append(np.nan, np.where((seconds > 0) & (seconds < _LOST_S), seconds, np.nan))
    count = len(sample)
    labels, confirmed = np.full(count, "N"), np.zeros(count, bool)
    return BeatSeries(
        _LIST_HZ, length, sample, labels, np.ones(count), rr, confirmed, classified=False
    )


def beats_of_annotations(marks: Annotations, fs: float) -> BeatSeries:
    """The recording is taken to end with its last beat."""
    beats = marks.beats()
    sample, first = np.unique(beats.sample, return_index=True)
    sample, first = sample[sample >= 0], first[sample >= 0]
    if not len(sample) or not 0 < fs < math.inf:
        raise InputError("it has neither a signal nor marked beats; check --annotator")
    length = int(sample[-1]) + 1
    require_at_most(length / fs / SECONDS_A_DAY, MAX_DAYS, "days")
    labels = np.array([AAMI_CLASS[symbol] for symbol in beats.symbol])[first]
    rr = np.diff(sample, prepend=np.nan) / fs
    return BeatSeries(
        fs,
        length,
        sample,
        labels,
        np.ones(len(sample)),
        np.where(rr < _LOST_S, rr, np.nan),
        np.full(len(sample), np.any(labels != "N")),
        af_spans(marks, length),
        vf_spans(marks, length),
    )
