"""EC57's run-by-run comparison, after PhysioNet's `rxr`."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from stream.io.annotations import AAMI_CLASS, Annotations
from stream.scoring.ratios import SIDES, Ratio
from stream.scoring.spans import vf_brackets

__all__ = ["RUNS", "compare_runs"]

_LONG = 6
_LENGTHS = {"couplet": (2, 2), "short run": (3, _LONG - 1), "long run": (_LONG, _LONG)}
RUNS = [f"{origin} {length}" for origin in "VS" for length in _LENGTHS]
_FIBRILLATIONS = {"(VF": "V", "(AF": "S"}  # flutter too, by the start of its name
_ECTOPIC, _OTHER, _UNREADABLE, _ONSET, _OFFSET = range(5)


def compare_runs(
    reference: Annotations, test: Annotations, start: int, end: int, window: int
) -> dict[str, Ratio]:
    """A run is matched by as many beats in a row in the other file, within `window` of its span."""
    statistics = {}
    for origin in "VS":
        files = [_Ectopy(each, origin, end) for each in (reference, test)]
        for side, (own, other) in zip(SIDES, (files, files[::-1]), strict=True):
            runs = [] if reference.only_rhythms else own.runs(start)
            pairs = [(r.beats, other.longest(r.first - window, r.last + window)) for r in runs]
            for length, (fewest, most) in _LENGTHS.items():
                hits = [longest >= fewest for beats, longest in pairs if fewest <= beats <= most]
                statistics[f"{origin} {length} {side}"] = Ratio(sum(hits), len(hits))
    return statistics


@dataclass
class _Run:
    first: int
    last: int
    beats: int
    """Counted up to a long run's."""


class _Ectopy:
    """One file's beats of one origin, V or S, and the fibrillation of that origin."""

    def __init__(self, annotations: Annotations, origin: str, end: int) -> None:
        self._events = list(_events(annotations, origin))
        self._origin, self._end = origin, end
        self._members: list[tuple[int, int]] = []  # each ectopic beat's sample and run's number
        self._onsets: list[int] = []
        self._offsets: list[int] = []
        number = 0
        for sample, event in self._events:
            if event == _ECTOPIC:
                self._members.append((sample, number))
            elif event == _ONSET:
                self._onsets.append(sample)
            number += event in (_OTHER, _UNREADABLE)
            if event in (_OFFSET, _UNREADABLE) and len(self._onsets) > len(self._offsets):
                self._offsets.append(sample)

    def runs(self, start: int) -> Iterator[_Run]:
        """Fibrillation begins a long run, but adds nothing to one that has begun."""
        run, fibrillating = None, False
        for sample, event in self._events:
            if sample > self._end:
                break
            if event in (_ONSET, _OFFSET):
                fibrillating = event == _ONSET
            if sample < start:
                run = _Run(start, start, _LONG) if fibrillating else None
            elif run is None:
                if event in (_ECTOPIC, _ONSET):
                    run = _Run(sample, sample, 1 if event == _ECTOPIC else _LONG)
            elif event in (_ECTOPIC, _OFFSET):
                run.last, run.beats = sample, min(run.beats + (event == _ECTOPIC), _LONG)
            elif event != _ONSET:
                yield run
                run = None
        if run and start < self._end:
            unclosed_vf = fibrillating and self._origin == "V"  # has no beats to show its length
            yield _Run(run.first, self._end if unclosed_vf else run.last, run.beats)

    def longest(self, start: int, end: int) -> int:
        """The most beats of one run from sample `start` to `end`. Any fibrillation is long."""
        if bisect_right(self._onsets, end) > bisect_right(self._offsets, start):
            return _LONG
        first = bisect_left(self._members, start, key=lambda member: member[0])
        last = bisect_right(self._members, end, key=lambda member: member[0])
        return max(Counter(number for _, number in self._members[first:last]).values(), default=0)


def _events(annotations: Annotations, origin: str) -> Iterator[tuple[int, int]]:
    """What each annotation means to a run. In AF, a normal beat is supraventricular."""
    fibrillation = None
    closing = dict(vf_brackets(annotations))
    closed = set(closing.values())
    for index, mark in enumerate(annotations):
        before = fibrillation
        if label := AAMI_CLASS.get(mark.symbol):
            label = "S" if label == "N" and fibrillation == "S" else label.replace("F", "V")
            yield mark.sample, _ECTOPIC if label == origin else _OTHER
        elif mark.unreadable:
            yield mark.sample, _UNREADABLE
        elif mark.symbol == "+" and mark.aux:
            fibrillation = _FIBRILLATIONS.get(mark.aux[:3])
        elif index in closing:
            fibrillation = "V"
        elif index in closed and fibrillation == "V":
            fibrillation = None
        if fibrillation != before and origin in (before, fibrillation):
            yield mark.sample, _ONSET if fibrillation == origin else _OFFSET
