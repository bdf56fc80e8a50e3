"""Parting a recording's beats into groups."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import BeatRows
from stream.core.arithmetic.decision import LABELS

__all__ = ["Grouping", "group_beats"]


@dataclass(frozen=True, eq=False)
class Grouping:
    kinds: list[str]
    """By a group's id."""
    prematurity: NDArray[np.floating]
    points: NDArray[np.floating]

    def halve(self, rows: NDArray[np.integer]) -> NDArray[np.bool_]:
        """Which of these beats make the smaller of two groups."""
        values = self.points[rows]
        return np.asarray(values < np.median(values))


def group_beats(beats: BeatRows) -> Grouping:
    """Fill in each beat's group."""
    for place, label in enumerate(LABELS):
        chosen = beats["label"] == label
        beats["group"][chosen] = 2 * place + (beats["doubt"][chosen] > 0.3)
    rr = np.where(beats["rr"] > 0, beats["rr"], np.nan)
    early = rr / np.median(beats["rr"]) if np.any(beats["rr"]) else rr
    return Grouping(["ordinary", "doubtful"] * 4 + ["artefact"] * 2, early, beats["rr"])
