"""The pipeline's rows as the beats, notices and episodes that a stream reports."""

from itertools import repeat
from typing import Literal

import numpy as np

from stream.core.arithmetic.decision import CERTAIN, LABEL_Q, LABELS
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.core.events import (
    EPISODE_KINDS,
    EVENT_FINAL,
    EVENT_PAUSE,
    EVENT_UNUSABLE,
    EVENT_USABLE,
    LASTING,
)
from stream.episodes import Episode, episode_rate
from stream.events import Beat, Notice
from stream.host.compiling import collector_paused
from stream.host.machine import AGE, BEATS, END_AGE, FRAME, KIND, LABEL

EPISODE_NAMES = tuple(kind.replace("_", "-") for kind in EPISODE_KINDS)
_MANY = 1000  # beats; fewer do not repay pausing the collector
_LABELS = np.array(list(LABELS), object)
_NOTICE_KINDS: dict[int, Literal["unusable", "usable", "pause"]] = {
    EVENT_UNUSABLE: "unusable",
    EVENT_USABLE: "usable",
    EVENT_PAUSE: "pause",
}


def as_beats(rows: Array, least_confidence: float) -> list[Beat]:
    """Column by column, so that no Python code runs for a beat: that would rival the kernels."""
    kinds, frames, ages, indices, certainties, codes, intervals = rows.T
    confidences = certainties / CERTAIN
    if least_confidence:
        withheld = confidences < least_confidence
        indices, codes = np.where(withheld, LABEL_Q, indices), np.where(withheld, 0, codes)
    labels = symbols = _LABELS[indices].tolist()
    if np.count_nonzero(codes):
        pairs = zip(codes.tolist(), labels, strict=True)
        symbols = [chr(code) if code else label for code, label in pairs]
    fields = zip(
        (frames - ages).tolist(),
        labels,
        confidences.tolist(),
        (kinds == EVENT_FINAL).tolist(),
        frames.tolist(),
        symbols,
        (intervals / RATE).tolist(),
        strict=True,
    )
    # `zip` reuses its tuples, so each beat is the only object made for the collector to track.
    beats = map(tuple.__new__, repeat(Beat), fields)
    if len(rows) < _MANY:
        return list(beats)
    with collector_paused():
        return list(beats)


def as_notice(row: list[int]) -> Notice:
    return Notice(row[FRAME] - row[AGE], _NOTICE_KINDS[row[KIND]], row[FRAME])


def as_episode(row: list[int], fs: float) -> Episode:
    kind, emitted_at, beats = EPISODE_NAMES[row[LABEL]], row[FRAME], row[BEATS]
    start, end = emitted_at - row[AGE], emitted_at - row[END_AGE]
    if row[END_AGE] == LASTING:
        return Episode(kind, start, None, emitted_at, beats, None)
    return Episode(kind, start, end, emitted_at, beats, episode_rate(beats, (end - start) / fs))
