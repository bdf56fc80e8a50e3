"""Counts that add up over records before they are divided."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

__all__ = ["SIDES", "Ratio", "add_ratios"]

SIDES = ("sensitivity", "positive predictivity")


class Ratio(NamedTuple):
    numerator: int
    denominator: int

    @property
    def percent(self) -> float | None:
        """None where it is undefined."""
        return 100 * self.numerator / self.denominator if self.denominator else None


def add_ratios(tallies: Iterable[Mapping[str, Ratio]]) -> dict[str, Ratio]:
    """Gross statistics: the sums of the numerators and denominators of each name."""
    sums: dict[str, Ratio] = {}
    for tally in tallies:
        for name, (hits, total) in tally.items():
            before = sums.get(name, Ratio(0, 0))
            sums[name] = Ratio(before.numerator + hits, before.denominator + total)
    return sums
