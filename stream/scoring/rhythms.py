"""EC57's episode-by-episode and run-by-run comparisons, after PhysioNet's `epicmp` and `rxr`."""

from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import groupby

import numpy as np

from stream.io.annotations import AAMI_CLASS, Annotations
from stream.scoring.ratios import Ratio
from stream.scoring.spans import Spans, af_spans, clip, covered, duration, rhythm_spans, vf_spans

__all__ = ["EPISODE_RHYTHMS", "RUNS", "compare_rhythms", "compare_spans"]

EPISODE_RHYTHMS = {"VF": vf_spans, "AF": af_spans}
_LONG = 6
_LENGTHS = {"couplet": (2, 2), "short run": (3, _LONG - 1), "long run": (_LONG, _LONG)}
RUNS = [f"{origin} {length}" for origin in "VS" for length in _LENGTHS]
_SIDES = ("sensitivity", "positive predictivity")


def compare_spans(real: Spans, found: Spans) -> dict[str, Ratio]:
    """An episode is matched by any overlap. Durations are in the spans' own unit."""
    statistics = {}
    for side, own, other in zip(_SIDES, (real, found), (found, real), strict=True):
        shared = covered(own, other)
        statistics[f"episode {side}"] = Ratio(int(np.count_nonzero(shared)), len(own))
        statistics[f"duration {side}"] = Ratio(int(shared.sum()), duration(own))
    return statistics


def compare_rhythms(
    reference: Annotations, test: Annotations, fs: float, start: int, end: int, window: int
) -> dict[str, Ratio]:
    """From sample `start` to `end`. Durations are in ms, so that they add up over any rates."""
    statistics = {}
    for rhythm, spans_of in EPISODE_RHYTHMS.items():
        real, found = (clip(spans_of(each, end), start, end) for each in (reference, test))
        for name, ratio in compare_spans(real, found).items():
            scale = 1000 / fs if name.startswith("duration") else 1
            statistics[f"{rhythm} {name}"] = Ratio(*(round(each * scale) for each in ratio))
    for origin in "VS":
        files = [_Runs(each, origin, end) for each in (reference, test)]
        for side, (own, other) in zip(_SIDES, (files, files[::-1]), strict=True):
            runs = [] if reference.only_rhythms else own.between(start, end)
            pairs = [(n, other.longest(first - window, last + window)) for first, last, n in runs]
            for length, (fewest, most) in _LENGTHS.items():
                hits = [longest >= fewest for beats, longest in pairs if fewest <= beats <= most]
                statistics[f"{origin} {length} {side}"] = Ratio(sum(hits), len(hits))
    return statistics


class _Runs:
    """One file's beats of one origin. VF counts as a long run of V, and AF or flutter of S."""

    def __init__(self, annotations: Annotations, origin: str, end: int) -> None:
        if origin == "V":
            classes, spans = "VF", vf_spans(annotations, end)
        else:
            classes, spans = "S", rhythm_spans(annotations, "(AF", end)
        self._spans = spans
        instants = np.column_stack([annotations.sample, annotations.sample + 1])
        inside = (covered(instants, spans) > 0).tolist()
        self._members: list[tuple[int, int]] = []  # each beat's sample, and its run's number
        self._breaks: list[int] = []
        for mark, sustained in zip(annotations, inside, strict=True):
            label = AAMI_CLASS.get(mark.symbol)
            if label and (label in classes or (sustained and origin == "S" and label == "N")):
                self._members.append((mark.sample, len(self._breaks)))
            elif label or mark.unreadable:
                self._breaks.append(mark.sample)

    def between(self, start: int, end: int) -> list[tuple[int, int, int]]:
        """Each run's first and last sample, and its beats, counted up to a long run's."""
        parts = [(number, at, at, 1) for at, number in self._members if start <= at <= end]
        for first, last in clip(self._spans, start, end).tolist():
            number = bisect_left(self._breaks, first)
            cut = self._breaks[number] if number < len(self._breaks) else last
            parts.append((number, first, min(last, cut), _LONG))
        runs = []
        for _, group in groupby(sorted(parts), lambda part: part[0]):
            _, firsts, lasts, beats = zip(*group, strict=True)
            runs.append((min(firsts), max(lasts), min(sum(beats), _LONG)))
        return runs

    def longest(self, start: int, end: int) -> int:
        """The most beats of one run from sample `start` to `end`."""
        index = np.searchsorted(self._spans[:, 1], start, side="right")
        if index < len(self._spans) and self._spans[index, 0] <= end:
            return _LONG
        first = bisect_left(self._members, start, key=lambda member: member[0])
        last = bisect_right(self._members, end, key=lambda member: member[0])
        return max(Counter(number for _, number in self._members[first:last]).values(), default=0)
