"""Beat-by-beat comparison after ANSI/AAMI EC57, with the same results as PhysioNet's `bxb -S`."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stream.io.annotations import AAMI_CLASS, Annotations
from stream.scoring.ratios import Ratio, add_ratios
from stream.scoring.rhythms import compare_rhythms
from stream.scoring.spans import vf_brackets

__all__ = [
    "CLASSES",
    "COLUMNS",
    "START_S",
    "WINDOW_S",
    "Ratio",
    "Score",
    "compare",
    "compare_record",
    "pair_beats",
]

WINDOW_S = 0.15
START_S = 300
CLASSES = "NSVFQ"
COLUMNS = CLASSES + "OX"
"""O is no beat; X is no beat, in a stretch marked as unreadable."""

_NEVER = 1 << 62
# The reference rows that count against the positive predictivity of each class.
_FALSE_ROWS = {"N": "SVFOX", "S": "NVFOX", "V": "NSOX", "F": "NSVOX", "Q": "NSVFOX"}


@dataclass(frozen=True, eq=False)
class Score:
    """A confusion matrix. Scores add up to gross statistics: `sum(scores, Score())`."""

    counts: NDArray[np.int64] = field(default_factory=lambda: np.zeros((7, 7), dtype=np.int64))
    """Reference classes down and test classes across, both in the order of COLUMNS."""
    rhythms: dict[str, Ratio] = field(default_factory=dict)
    """The statistics of episodes, couplets and runs, which only `compare_record` gives."""

    def __add__(self, other: "Score") -> "Score":
        return Score(self.counts + other.counts, add_ratios([self.rhythms, other.rhythms]))

    @property
    def is_empty(self) -> bool:
        return not (self.counts.any() or any(total for _, total in self.rhythms.values()))

    @property
    def matrix(self) -> dict[str, list[int]]:
        """`counts` by row. Rows O and X stop at column Q."""
        return {
            row: counts if row in CLASSES else counts[: len(CLASSES)]
            for row, counts in zip(COLUMNS, self.counts.tolist(), strict=True)
        }

    @property
    def statistics(self) -> dict[str, Ratio]:
        """The six figures that EC57 reports, under bxb's names."""
        return {
            f"{name} {measure}": ratio(label)
            for name, label in (("QRS", "QRS"), ("VEB", "V"), ("SVEB", "S"))
            for measure, ratio in (
                ("sensitivity", self.sensitivity),
                ("positive predictivity", self.predictivity),
            )
        }

    def sensitivity(self, label: str) -> Ratio:
        """Of a class, or of "QRS": any beat, whatever it is called."""
        rows = CLASSES if label == "QRS" else label
        return Ratio(self._total(rows, rows), self._total(rows, COLUMNS))

    def predictivity(self, label: str) -> Ratio:
        """As `sensitivity`. Q beats called anything, and F beats called V, are not held false."""
        if label == "QRS":
            return Ratio(self._total(CLASSES, CLASSES), self._total(COLUMNS, CLASSES))
        return Ratio(self._total(label, label), self._total(label + _FALSE_ROWS[label], label))

    def f1(self, label: str) -> Ratio:
        hits, real = self.sensitivity(label)
        return Ratio(2 * hits, real + self.predictivity(label).denominator)

    def as_json(self) -> dict[str, Any]:
        statistics = {name: list(ratio) for name, ratio in self.statistics.items()}
        return {"matrix": self.matrix, "statistics": statistics}

    def _total(self, rows: str, columns: str) -> int:
        cells = np.ix_([COLUMNS.index(r) for r in rows], [COLUMNS.index(c) for c in columns])
        return int(self.counts[cells].sum())


def compare(
    reference: Annotations,
    test: Annotations,
    fs: float,
    length: int | None = None,
    start_s: float = START_S,
) -> Score:
    """Score `test` against `reference`, both counted at `fs`, from `start_s` to frame `length`.

    A reference that marks only rhythms cannot show a beat to be false, and gives an empty score.
    """
    if reference.only_rhythms:
        return Score()
    window, start = _samples(WINDOW_S, fs), _samples(start_s, fs)
    end = _NEVER if length is None else length
    real, found = _Track(reference, window), _Track(test, window)
    counts = [[0] * len(COLUMNS) for _ in COLUMNS]
    for i, j in _align(real.times, found.times, window, start):
        if min(real.time(i), found.time(j)) > end:
            break
        if i is None and _within(real.flutter, found.time(j)):
            continue
        row = real.absence(found.time(j)) if i is None else real.labels[i]
        column = found.absence(real.time(i)) if j is None else found.labels[j]
        counts[COLUMNS.index(row)][COLUMNS.index(column)] += 1
    return Score(np.array(counts, dtype=np.int64))


def compare_record(
    reference: Annotations,
    test: Annotations,
    fs: float,
    length: int | None = None,
    start_s: float = START_S,
    to_last_reference: bool = False,
) -> Score:
    """`compare`, with the episodes and runs.

    `to_last_reference` ends the beats' test period at the reference's last beat, which is what
    bxb does when a header states no length.
    """
    window, start = _samples(WINDOW_S, fs), _samples(start_s, fs)
    last_mark = max(int(each.sample.max(initial=0)) for each in (reference, test))
    end = last_mark if length is None else length
    rhythms = compare_rhythms(reference, test, fs, start, end, window)
    if to_last_reference:
        length = max(_Track(reference, window).times, default=-1)
    return Score(compare(reference, test, fs, length, start_s).counts, rhythms)


def pair_beats(reference: ArrayLike, test: ArrayLike, window: float) -> NDArray[np.int64]:
    """Rows of (reference index, test index) for the beats that pair within `window` samples."""
    aligned = _align(np.asarray(reference).tolist(), np.asarray(test).tolist(), window, -_NEVER)
    return np.array([pair for pair in aligned if None not in pair], dtype=np.int64).reshape(-1, 2)


def _samples(seconds: float, fs: float) -> int:
    return math.floor(seconds * fs + 0.5)


class _Track:
    """The beats of one annotation file, and its stretches of flutter and unreadable signal."""

    def __init__(self, annotations: Annotations, window: int) -> None:
        self.times: list[int] = []
        self.labels: list[str] = []
        self.flutter: list[tuple[int, int]] = []
        self._unreadable: list[tuple[int, int]] = []
        readable_at, lost_at = 0, None
        closing, skip_to = dict(vf_brackets(annotations)), -1
        for index, each in enumerate(annotations):
            if index <= skip_to:
                continue
            sample, symbol, lost = each.sample, each.symbol, each.unreadable
            if lost_at is not None:
                # A mark that no `~` closes stands for the whole interval between its neighbours.
                closed, edge = symbol == "~" and not lost, sample - window
                stretch = (lost_at, sample) if closed else (min(readable_at + window, edge), edge)
                self._unreadable.append(stretch)
            lost_at = sample if lost else None
            if symbol in AAMI_CLASS:
                self.times.append(sample)
                self.labels.append(AAMI_CLASS[symbol])
                readable_at = sample
            elif index in closing:
                skip_to = closing[index]
                unclosed = skip_to == len(annotations)
                readable_at = _NEVER if unclosed else int(annotations.sample[skip_to])
                self.flutter.append((sample, readable_at))
        if lost_at is not None:
            self._unreadable.append((lost_at, _NEVER))
        self._unreadable.sort(key=lambda stretch: stretch[1])

    def time(self, index: int | None) -> int:
        return _NEVER if index is None else self.times[index]

    def absence(self, sample: int) -> str:
        return "X" if _within(self._unreadable, sample) else "O"


def _within(stretches: Sequence[tuple[int, int]], sample: int) -> bool:
    index = bisect_left(stretches, sample, key=lambda stretch: stretch[1])
    return index < len(stretches) and stretches[index][0] <= sample


def _align(
    reference: Sequence[int], test: Sequence[int], window: float, start: int
) -> Iterator[tuple[int | None, int | None]]:
    """Every beat from `start` on, as index pairs, with None for the side that lacks it."""
    i, j = bisect_left(reference, start), bisect_left(test, start)
    real, found = [*reference, _NEVER, _NEVER], [*test, _NEVER, _NEVER]
    # Across the start, a test beat just before it may match the first reference beat, and one
    # just after it that matches nothing is taken to belong to a beat before.
    if j and real[i] - found[j - 1] <= window and real[i] - found[j - 1] < abs(real[i] - found[j]):
        yield i, j - 1
        i += 1
    elif found[j] - start <= window and abs(real[i] - found[j + 1]) < abs(real[i] - found[j]):
        j += 1
    while i < len(reference) or j < len(test):
        test_first = found[j] < real[i]
        early, late = (found[j : j + 2], real[i : i + 2])[:: 1 if test_first else -1]
        if _pairs(early[0], early[1], late[0], late[1], window):
            yield i, j
            i, j = i + 1, j + 1
        elif test_first:
            yield None, j
            j += 1
        else:
            yield i, None
            i += 1


def _pairs(early: int, next_early: int, late: int, next_late: int, window: float) -> bool:
    """Whether two beats match: they are close, and the next of `early` has no better claim."""
    rival = abs(next_early - late)
    return late - early <= window and (late - early < rival or abs(next_early - next_late) < rival)
