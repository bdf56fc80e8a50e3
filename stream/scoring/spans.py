"""Stretches of a recording, as arrays of (start, end) rows that are in order and do not overlap."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stream.episodes import Episode
from stream.io.annotations import Annotations

__all__ = [
    "Spans",
    "af_spans",
    "bracketed_spans",
    "clip",
    "covered",
    "duration",
    "episode_spans",
    "merge",
    "rhythm_spans",
    "subtract",
    "vf_brackets",
    "vf_spans",
]

Spans = NDArray[np.int64]


def merge(spans: Iterable[ArrayLike]) -> Spans:
    """The union of (start, end) pairs in any order. Empty ones go, and touching ones join."""
    merged: list[list[int]] = []
    for start, end in sorted(np.array(list(spans), np.int64).reshape(-1, 2).tolist()):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        elif end > start:
            merged.append([start, end])
    return np.array(merged, np.int64).reshape(-1, 2)


def clip(spans: Spans, start: int, end: int) -> Spans:
    return merge(np.clip(spans, start, max(start, end)))


def subtract(spans: Spans, holes: Spans) -> Spans:
    edges = np.unique(np.concatenate([spans, holes]))
    pieces = np.column_stack([edges[:-1], edges[1:]])
    return merge(pieces[(covered(pieces, spans) > 0) & (covered(pieces, holes) == 0)])


def duration(spans: Spans) -> int:
    return int((spans[:, 1] - spans[:, 0]).sum())


def covered(stretches: NDArray[np.int64], spans: Spans) -> NDArray[np.int64]:
    """The samples of each (start, end) row that lie within `spans`. The rows may overlap."""
    if not len(spans):
        return np.zeros(len(stretches), np.int64)
    lengths = spans[:, 1] - spans[:, 0]
    index = np.maximum(np.searchsorted(spans[:, 0], stretches, side="right") - 1, 0)
    within = np.clip(stretches - spans[index, 0], 0, lengths[index])
    so_far = (np.cumsum(lengths) - lengths)[index] + within
    return np.asarray(so_far[:, 1] - so_far[:, 0])


def episode_spans(episodes: Iterable[Episode], *kinds: str) -> Spans:
    """Where a stream's ended episodes are of any of these kinds."""
    return merge((e.start, e.end) for e in episodes if e.kind in kinds and e.end is not None)


def rhythm_spans(annotations: Annotations, names: str | tuple[str, ...], end: int) -> Spans:
    """From each `+` whose text begins with one of `names`, to the next `+` or to `end`."""
    changes = [(mark.sample, mark.aux) for mark in annotations if mark.symbol == "+"]
    ends = [sample for sample, _ in changes[1:]] + [end]
    pairs = zip(changes, ends, strict=False)
    return merge((start, stop) for (start, name), stop in pairs if name.startswith(names))


def af_spans(annotations: Annotations, end: int) -> Spans:
    return rhythm_spans(annotations, "(AFIB", end)


def vf_brackets(annotations: Annotations) -> Iterator[tuple[int, int]]:
    """The index of each `[` that begins VF, and of the `]` that ends it, or one past the last.

    A bracket that changes nothing is ignored.
    """
    opening = None
    for index, symbol in enumerate(annotations.symbol):
        if symbol == "[" and opening is None:
            opening = index
        elif symbol == "]" and opening is not None:
            yield opening, index
            opening = None
    if opening is not None:
        yield opening, len(annotations)


def bracketed_spans(annotations: Annotations, end: int) -> Spans:
    """Between `[` and `]`, or `end`: where a reference labels no beats, and none is scored."""
    samples = np.append(annotations.sample, end)
    return merge(samples[list(pair)] for pair in vf_brackets(annotations))


def vf_spans(annotations: Annotations, end: int) -> Spans:
    """Those in brackets; in a file with none, the rhythms `(VF`, `(VFIB` and `(VFL`."""
    if "[" in annotations.symbol:
        return bracketed_spans(annotations, end)
    return rhythm_spans(annotations, "(VF", end)
