"""Parting a recording's beats into groups, by shape and prematurity within each label."""

import heapq
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import DOUBTFUL, BeatRows
from stream.analysis.shapes.looks import Looks, prematurity_in
from stream.core.arithmetic.decision import LABELS

__all__ = ["Grouping", "group_beats"]

MOST_GROUPS = 30 - len(LABELS)
"""Room is left for a group of each label that a person gives to single beats."""
_MOST_FITTED = 2000  # beats; the rest of a group follow the side that they are nearer to
_ROUNDS = 6
_LEAST_GAIN = 0.02
_SURE_WEIGHT = 0.01  # a beat weighs its doubt and this, so that groups are spent where mistakes are


@dataclass(frozen=True, eq=False)
class Grouping:
    kinds: list[str]
    """By a group's id."""
    prematurity: NDArray[np.floating]
    points: Looks

    def halve(self, rows: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Which of these beats make the smaller of two groups. Added beats, -1, stay."""
        moved, known = np.zeros(len(rows), bool), rows >= 0
        if known.sum() > 1:
            side = _bisect(self.points, rows[known], np.ones(len(self.points)))[1]
            moved[known] = side if 2 * side.sum() <= len(side) else ~side
        return moved


def group_beats(beats: BeatRows, points: Looks) -> Grouping:
    """Fill in each beat's group and oddness. The group whose halving gains most is halved."""
    doubt, labels = beats["doubt"], beats["label"]
    kinds = np.where(labels == "Q", "artefact", np.where(doubt >= DOUBTFUL, "doubtful", "ordinary"))
    weights = doubt + _SURE_WEIGHT
    waiting: list[tuple[float, int, NDArray[np.intp], NDArray[np.bool_]]] = []

    def offer(members: NDArray[np.intp]) -> None:
        if len(members):
            gain, side = _bisect(points, members, weights)
            heapq.heappush(waiting, (-gain, int(members[0]), members, side))

    for label in LABELS:
        for kind in ("ordinary", "doubtful", "artefact"):
            offer(np.flatnonzero((labels == label) & (kinds == kind)))
    while 0 < len(waiting) < MOST_GROUPS and -waiting[0][0] > _LEAST_GAIN:
        _, _, members, side = heapq.heappop(waiting)
        offer(members[side])
        offer(members[~side])
    for number, (_, _, members, _) in enumerate(waiting):
        beats["group"][members] = number
        middle = points[_spread(members)].mean(axis=0, dtype=np.float32)
        for rows in _batches(members):
            beats["oddness"][rows] = np.linalg.norm(points[rows] - middle, axis=1)
    prematurity = np.where(beats["rr"] > 0, prematurity_in(points), np.nan)
    return Grouping([str(kinds[first]) for _, first, _, _ in waiting], prematurity, points)


def _bisect(
    points: Looks, members: NDArray[np.intp], weights: NDArray
) -> tuple[float, NDArray[np.bool_]]:
    """Weighted 2-means from the principal axis: what it gains in squares, and each beat's side."""
    fitted = _spread(members)
    weight = weights[fitted].astype(np.float32) * (len(members) / len(fitted))
    cloud = points[fitted].astype(np.float32)
    middle = weight @ cloud / weight.sum()
    cloud -= middle
    axis, level, gain = cloud[np.einsum("ij,ij->i", cloud, cloud).argmax()], 0.0, 0.0
    for _ in range(_ROUNDS):
        axis = (weight * (cloud @ axis)) @ cloud
        axis /= np.linalg.norm(axis) + 1e-12
    for _ in range(_ROUNDS):
        side = cloud @ axis > level
        if side.all() or not side.any():
            return 0.0, np.zeros(len(members), bool)
        masses = weight @ side, weight @ ~side
        one, other = (weight * side) @ cloud / masses[0], (weight * ~side) @ cloud / masses[1]
        axis, level = one - other, (one @ one - other @ other) / 2
        gain = float(axis @ axis * masses[0] * masses[1] / weight.sum())
    sides = [(points[rows] - middle) @ axis > level for rows in _batches(members)]
    return gain, np.concatenate(sides)


def _spread(members: NDArray[np.intp]) -> NDArray[np.intp]:
    return members[:: -(-len(members) // _MOST_FITTED)]


def _batches(members: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    return np.array_split(members, len(members) // (1 << 14) + 1)
