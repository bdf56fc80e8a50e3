"""The pipeline's rows as the beats, notices and episodes that a stream reports."""

from collections.abc import Iterator
from itertools import repeat
from operator import sub, truediv
from typing import Any, Literal

from stream.core.arithmetic.decision import CERTAIN, LABELS
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.core.events import EPISODE_KINDS, EVENT_PAUSE, EVENT_UNUSABLE, EVENT_USABLE, LASTING
from stream.episodes import Episode, episode_rate
from stream.events import Beat, Notice
from stream.machine import AGE, BEATS, END_AGE, FRAME, KIND, LABEL

EPISODE_NAMES = tuple(kind.replace("_", "-") for kind in EPISODE_KINDS)
_NOTICE_KINDS: dict[int, Literal["unusable", "usable", "pause"]] = {
    EVENT_UNUSABLE: "unusable",
    EVENT_USABLE: "usable",
    EVENT_PAUSE: "pause",
}


def as_beats(rows: Array, least_confidence: float) -> list[Beat]:
    """Column by column, so that no Python code runs for a beat: that would rival the kernels."""
    kinds, frames, ages, indices, certainties, codes, intervals = rows.T.tolist()
    confidences = list(map(truediv, certainties, repeat(CERTAIN)))
    labels = symbols = list(map(LABELS.__getitem__, indices))
    if any(codes):
        symbols = [chr(code) if code else label for code, label in zip(codes, labels, strict=True)]
    if least_confidence:
        for place, confidence in enumerate(confidences):
            if confidence < least_confidence:
                labels[place] = symbols[place] = "Q"
    samples, finals = map(sub, frames, ages), map(bool, kinds)
    seconds = map(truediv, intervals, repeat(RATE))
    fields = zip(samples, labels, confidences, finals, frames, symbols, seconds, strict=False)
    beats: Iterator[Any] = map(tuple.__new__, repeat(Beat), fields)
    return list(beats)


def as_notice(row: list[int]) -> Notice:
    return Notice(row[FRAME] - row[AGE], _NOTICE_KINDS[row[KIND]], row[FRAME])


def as_episode(row: list[int], fs: float) -> Episode:
    kind, emitted_at, beats = EPISODE_NAMES[row[LABEL]], row[FRAME], row[BEATS]
    start, end = emitted_at - row[AGE], emitted_at - row[END_AGE]
    if row[END_AGE] == LASTING:
        return Episode(kind, start, None, emitted_at, beats, None)
    return Episode(kind, start, end, emitted_at, beats, episode_rate(beats, (end - start) / fs))
