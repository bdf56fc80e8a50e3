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
from stream.host.machine import (
    AGE,
    BEATS,
    CONFIDENCE,
    END_AGE,
    FRAME,
    KIND,
    LABEL,
    PREVIOUS_RR,
    SYMBOL,
)

EPISODE_NAMES = tuple(kind.replace("_", "-") for kind in EPISODE_KINDS)
_MANY = 1000  # beats; fewer do not repay pausing the collector
_LABELS = np.array(list(LABELS), object)
_LABEL_CODES = np.array([ord(label) for label in LABELS], np.uint32)
_EVENTS = np.dtype({"names": Beat._fields, "formats": ("i8", "U1", "f8", "?", "i8", "U1", "f8")})
_NOTICE_KINDS: dict[int, Literal["unusable", "usable", "pause"]] = {
    EVENT_UNUSABLE: "unusable",
    EVENT_USABLE: "usable",
    EVENT_PAUSE: "pause",
}


def _judged(rows: Array, least_confidence: float) -> tuple[Array, Array, Array]:
    """Each beat's index into LABELS, its confidence and its symbol's code, or 0."""
    indices, confidences, codes = rows[:, LABEL], rows[:, CONFIDENCE] / CERTAIN, rows[:, SYMBOL]
    if least_confidence:
        withheld = confidences < least_confidence
        indices, codes = np.where(withheld, LABEL_Q, indices), np.where(withheld, 0, codes)
    return indices, confidences, codes


def as_beat_array(rows: Array, least_confidence: float) -> Array:
    indices, confidences, codes = _judged(rows, least_confidence)
    beats, labels = np.empty(len(rows), _EVENTS), _LABEL_CODES[indices]
    beats["sample"], beats["emitted_at"] = rows[:, FRAME] - rows[:, AGE], rows[:, FRAME]
    beats["label"] = labels.view("U1")
    beats["symbol"] = np.where(codes, codes, labels).astype(np.uint32).view("U1")
    beats["confidence"], beats["final"] = confidences, rows[:, KIND] == EVENT_FINAL
    beats["rr"] = rows[:, PREVIOUS_RR] / RATE
    return beats


def as_beats(rows: Array, least_confidence: float) -> list[Beat]:
    """Column by column, so that no Python code runs for a beat: that would rival the kernels."""
    if not len(rows):
        return []
    kinds, frames, ages, *_, intervals = rows.T
    indices, confidences, codes = _judged(rows, least_confidence)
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
        return tuple.__new__(Episode, (kind, start, None, emitted_at, beats, None))
    rate = episode_rate(beats, (end - start) / fs)
    return tuple.__new__(Episode, (kind, start, end, emitted_at, beats, rate))
