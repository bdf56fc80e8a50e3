"""The measures that the five papers report, in percent. An empty denominator gives NaN."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

__all__ = ["Confusion", "RejectPoint", "reject_band", "reject_point"]


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else math.nan


@dataclass(frozen=True)
class Confusion:
    """How many beats had each (true, predicted) pair of one-character labels."""

    counts: Mapping[tuple[str, str], int]

    @classmethod
    def of(cls, truth: Iterable[str], predicted: Iterable[str]) -> "Confusion":
        return cls(Counter(zip(truth, predicted, strict=True)))

    def __add__(self, other: "Confusion") -> "Confusion":
        return Confusion(Counter(self.counts) + Counter(other.counts))

    def count(self, truth: str | None = None, predicted: str | None = None) -> int:
        """Beats whose labels are among those given; None stands for any."""
        return sum(
            beats
            for (real, called), beats in self.counts.items()
            if (truth is None or real in truth) and (predicted is None or called in predicted)
        )

    def without(self, truth: str = "", predicted: str = "") -> "Confusion":
        """Leave out the beats with any of these labels."""
        pairs = self.counts.items()
        return Confusion({p: n for p, n in pairs if p[0] not in truth and p[1] not in predicted})

    def merged(self, into: Mapping[str, str]) -> "Confusion":
        """Rename labels on both sides."""
        counts: Counter[tuple[str, str]] = Counter()
        for (real, called), beats in self.counts.items():
            counts[into.get(real, real), into.get(called, called)] += beats
        return Confusion(counts)

    @property
    def errors(self) -> int:
        return sum(beats for (real, called), beats in self.counts.items() if real != called)

    @property
    def accuracy(self) -> float:
        return _percent(self.count() - self.errors, self.count())

    @property
    def kappa(self) -> float:
        """Cohen's agreement beyond chance, from -1 to 1."""
        total = self.count()
        labels = {real for real, _ in self.counts}
        chance = sum(self.count(truth=label) * self.count(predicted=label) for label in labels)
        return _percent(total * (total - self.errors) - chance, total * total - chance) / 100

    def sensitivity(self, label: str) -> float:
        return _percent(self.count(label, label), self.count(truth=label))

    def predictivity(self, label: str, excused: str = "") -> float:
        """`excused` are true classes that may be called `label` without penalty."""
        return _percent(self.count(label, label), self.without(excused).count(predicted=label))

    def f1(self, label: str, excused: str = "") -> float:
        called = self.without(excused).count(predicted=label)
        return _percent(2 * self.count(label, label), self.count(truth=label) + called)

    def false_positive_rate(self, label: str, excused: str = "") -> float:
        negatives = self.without(label)
        false = negatives.without(excused).count(predicted=label)
        return _percent(false, negatives.count() - negatives.count(excused, label))

    def specificity(self, label: str) -> float:
        return 100 - self.false_positive_rate(label)

    def binary_accuracy(self, label: str, excused: str = "") -> float:
        """The accuracy of telling `label` from everything else."""
        wrong = self.count(truth=label) + self.without(excused).count(predicted=label)
        wrong -= 2 * self.count(label, label)
        judged = self.count() - self.count(excused, label)
        return _percent(judged - wrong, judged)


class RejectPoint(NamedTuple):
    """One point of an error-reject curve. `error` and `cost` are shares of all beats."""

    rejected: float
    error: float
    cost: float
    sensitivity: float
    """Among the beats that were not rejected."""


def reject_band(reject_cost: float) -> float:
    """The log-odds within which withholding a label is cheaper than risking an error of cost 1."""
    return math.log((1 - reject_cost) / reject_cost) if reject_cost < 0.5 else 0.0


def reject_point(positive: np.ndarray, log_odds: np.ndarray, reject_cost: float) -> RejectPoint:
    """Score a two-class decision that withholds its label inside `reject_band`."""
    kept = np.abs(log_odds) >= reject_band(reject_cost)
    wrong = kept & ((log_odds > 0) != positive)
    rejected, error = (_percent(int(beats.sum()), len(kept)) for beats in (~kept, wrong))
    found = _percent(int((kept & positive & ~wrong).sum()), int((kept & positive).sum()))
    return RejectPoint(rejected, error, error + reject_cost * rejected, found)
