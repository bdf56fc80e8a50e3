"""Training similarity: a library of prototypes, and the two margins of its RR rule."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from stream.core.arithmetic.decision import LABEL_S
from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.structs import Array
from stream.methods import similarity as method
from stream.methods.similarity import (
    CAPACITY,
    FEATURE,
    METHOD,
    POINTS,
    TYPE_A,
    TYPE_R,
    TYPE_V,
    UNIT,
)

from .found_beats import Beats, Options, stacked, trainer

CHOICES = {"neighbours": ("2", "1", "3", "5", "8")}
"""With two, as with one, the nearest decides; the second sets the confidence."""
SAME_PROTOTYPE = 0.98
LEAST_BEATS, LEAST_V_BEATS = 2, 15
"""Rare V shapes mostly attract other patients' noisy normal beats; rare normal ones absorb them."""
TYPES = {symbol: index for index, symbol in enumerate(method.SYMBOLS[:TYPE_A])} | {"E": TYPE_V}


class Prototypes(NamedTuple):
    shapes: Array
    """Of unit length."""
    types: Array
    beats: Array

    def commonest(self, count: int, least_beats: int | Array = 1) -> "Prototypes":
        """In their old order. Each type keeps its commonest, however rare."""
        beats = self.beats.astype(float)
        for kind in np.unique(self.types):
            beats[np.argmax(self.beats * (self.types == kind))] = np.inf
        ranked = np.argsort(-beats, kind="stable")
        kept = np.sort(ranked[(beats >= least_beats)[ranked]][:count])
        return Prototypes(*(column[kept] for column in self))


def find_prototypes(records: Sequence[Beats]) -> Prototypes:
    """The mean of each group of like beats of one type in one record."""
    shapes, types, beats = [], [], []
    for record, (symbol, kind) in product(records, TYPES.items()):
        members = record.features[record.symbols == symbol, :POINTS] / UNIT
        sums, means = np.zeros_like(members), np.zeros_like(members)
        counts: list[int] = []
        for shape in members[members.any(axis=1)]:
            cosines = means[: len(counts) + 1] @ shape
            group = int(cosines.argmax())
            if cosines[group] < SAME_PROTOTYPE:
                group = len(counts)
                counts.append(0)
            counts[group] += 1
            sums[group] += shape
            means[group] = sums[group] / np.sqrt(sums[group] @ sums[group])
        shapes += list(means[: len(counts)])
        types += [kind] * len(counts)
        beats += counts
    return Prototypes(np.reshape(shapes, (-1, POINTS)), np.array(types, int), np.array(beats, int))


def store_library(parameters: Array, shapes: Array, types: Array) -> None:
    parameters["count"] = len(types)
    parameters["library"][: len(types)] = np.rint(shapes * UNIT)
    parameters["types"][: len(types)] = types


def intervals(features: Array) -> Array:
    return features[:, [FEATURE.previous_rr, FEATURE.usual_rr, FEATURE.next_rr]].T.astype(float)


def are_premature(features: Array, ratio_margin: int, sum_margin: int) -> Array:
    previous, usual, following = intervals(features)
    hurried = (previous + following) / usual < 2 - sum_margin / ONE
    return hurried | (previous / following < 1 - ratio_margin / ONE)


class Similarity(NamedTuple):
    library: Prototypes
    neighbours: int
    margins: tuple[int, int]

    def labels(self, features: Array, leads: int) -> Array:
        types = self._by_cluster(features)
        types[(types <= TYPE_R) & are_premature(features, *self.margins)] = TYPE_A
        return method.TYPE_LABELS[types]

    def quantised(self) -> Array:
        parameters = np.zeros((), METHOD.parameters)
        store_library(parameters, self.library.shapes, self.library.types)
        parameters["neighbours"] = self.neighbours
        parameters["ratio_margin"], parameters["sum_margin"] = self.margins
        return parameters

    def _by_library(self, shapes: Array) -> tuple[Array, Array]:
        """Each beat's type, and its squared distance from the nearest prototype."""
        distances = cdist(shapes, self.library.shapes, "sqeuclidean") + UNIT**-2
        nearest = np.argsort(distances, axis=1)[:, : self.neighbours]
        distances = np.take_along_axis(distances, nearest, axis=1)
        votes = np.eye(TYPE_A)[self.library.types[nearest]] / distances[..., None]
        return votes.sum(axis=1).argmax(axis=1), distances[:, 0]

    def _by_cluster(self, features: Array) -> Array:
        shapes = features[:, :POINTS] / UNIT
        own_types, distances = self._by_library(shapes)
        previous, usual, _ = intervals(features)
        timely = previous / usual >= method.ON_TIME / ONE
        centres = np.zeros((method.CLUSTERS, POINTS))
        tallies = np.zeros((2, method.CLUSTERS))
        counts, on_time = tallies
        speakers, types = [0] * method.CLUSTERS, np.empty_like(own_types)
        for beat, shape in enumerate(shapes):
            apart = np.sum((centres - shape) ** 2, axis=1)
            tallies *= 1 - 2.0**-method.FORGETTING
            cluster = apart.argmin()
            if apart[cluster] > method.SAME_CLUSTER / UNIT**2:
                cluster = counts.argmin()
                centres[cluster], tallies[:, cluster], speakers[cluster] = shape, 0, beat
            tallies[:, cluster] += 1, timely[beat]
            if distances[beat] < distances[speakers[cluster]]:
                speakers[cluster] = beat
            usual_count = on_time.max() * method.USUAL_SHARE / 16
            types[beat] = own_types[speakers[cluster]]
            if types[beat] == TYPE_V and on_time[cluster] >= usual_count > 0:
                types[beat] = method.TYPE_N
        return types


def best_margins(records: Sequence[Beats]) -> tuple[int, int]:
    """Those that tell S from N with the highest F1; with no S to learn from, the widest."""
    features, labels = stacked(records)
    features, is_s = features[labels <= LABEL_S], labels[labels <= LABEL_S] == LABEL_S

    def f1(margins: tuple[int, int]) -> float:
        called = are_premature(features, *margins)
        return float(2 * np.sum(called & is_s) / max(called.sum() + is_s.sum(), 1))

    return max(product(range(ONE // 2, 0, -16), range(ONE, 0, -16)), key=f1)


def fit(records: Sequence[Beats], options: Options) -> Similarity:
    found = find_prototypes(records)
    least_beats = np.where(found.types == TYPE_V, LEAST_V_BEATS, LEAST_BEATS)
    library = found.commonest(CAPACITY * 3 // 4, least_beats)
    return Similarity(library, int(options["neighbours"]), best_margins(records))


train = trainer(METHOD.name, CHOICES, fit)
