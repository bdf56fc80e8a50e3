"""Sequences of intervals and classes that the databases lack, on which to lay out real beats."""

from collections.abc import Iterable

import numpy as np

from stream.core.arithmetic.decision import LABEL_F, LABEL_N, LABEL_S, LABEL_V
from stream.training.beat_sequences import BeatSequence

from .pulses import healthy_sinus
from .recording import Random, log_uniform

BEATS = 300


def healthy(rng: Random, count: int = BEATS) -> BeatSequence:
    """Sinus rhythm with a few ectopic beats, so that a laid-out signal does not itself mean N."""
    beats = healthy_sinus(rng, count)
    intervals, classes = beats.intervals, beats.classes
    places = np.arange(rng.integers(4), count - 2, 4)
    for k in rng.choice(places, min(int(rng.integers(8)), len(places) // 2), replace=False):
        label = rng.choice([LABEL_S, LABEL_V])
        share = min(rng.uniform(0.5, 1.1 if label == LABEL_V else 0.8), 1)
        early = intervals[max(k - 2, 0) : k + 1].min() * share
        if early > 0.3:
            classes[k] = label
            intervals[k + 1] += (intervals[k] - early) * (classes[k] == LABEL_V or rng.random())
            intervals[k] = early
    return beats


def lone_v(rng: Random, count: int) -> BeatSequence:
    """From among the first beats on. Some are so late in diastole that only their shape shows."""
    is_v = np.arange(count) % rng.integers(2, 8) == 0
    is_v, early = np.roll(is_v, rng.integers(4)), max(rng.uniform(-0.2, 0.45), 0)
    intervals = 60 / rng.uniform(55, 110) * (1 - early * is_v + early * np.roll(is_v, 1))
    return _unsteady(list(intervals), list(LABEL_V * is_v), rng)


def alternating(rng: Random, count: int) -> BeatSequence:
    """Atrial bigeminy that is 7 to 25% early, or a sinus rhythm that alternates a little."""
    is_sinus, classes = rng.random() < 0.4, np.zeros(count, np.int64)
    early = np.arange(rng.choice([1, 2, int(rng.integers(count // 2))]), count, 2)
    intervals = np.full(count, 60 / rng.uniform(50, 100))
    intervals[early] *= rng.uniform(0.88, 0.97) if is_sinus else 1 - log_uniform(rng, 0.07, 0.25)
    classes[early] = LABEL_N if is_sinus else LABEL_S
    scatter = rng.normal(1, rng.uniform(0.004, 0.02), count)
    return BeatSequence(intervals * scatter, classes, np.zeros(count, bool))


def slow_sinus(rng: Random, count: int) -> BeatSequence:
    """Mostly atrial runs, between slow sinus beats and pauses, as with a sick sinus node."""
    own, ratio, length = rng.uniform(0.45, 0.85), rng.uniform(1.5, 3), rng.uniform(2, 8)
    intervals: list[float] = []
    classes: list[int] = []
    while len(classes) < count:
        rest, run = rng.geometric(0.6), rng.geometric(1 / length)
        pauses = rng.lognormal(0, 0.12, rest) * np.where(rng.random(rest) < 0.1, 1.6, 1)
        classes += [LABEL_N] * rest + [LABEL_S] * run
        intervals += [*(own * ratio * pauses), *[own] * run]
    return _unsteady(intervals, classes, rng)[int(rng.integers(4)) :]


def dropped_beats(rng: Random, count: int) -> BeatSequence:
    """Second-degree block: long intervals, with nothing ectopic between them."""
    dropped = rng.random(count) < rng.uniform(0.05, 0.5)
    intervals = 60 / rng.uniform(55, 100) * np.where(dropped, min(rng.uniform(1.6, 2.3), 2), 1)
    return _unsteady(list(intervals), [LABEL_N] * count, rng)


def runs(rng: Random, label: int, rate: float, lengths: Iterable[float]) -> BeatSequence:
    """Runs at `rate` a minute between sinus beats. Only V may be as slow as those, and fuse."""
    sinus, own = 60 / rng.uniform(50, 100), 60 / rate
    sinus = max(sinus, own / 0.7) if label == LABEL_S or rate > 110 else sinus
    intervals: list[float] = []
    classes: list[int] = []
    for length in map(int, lengths):
        rest, fusing = rng.integers(4, 30), rng.integers(3) * (abs(own / sinus - 1) < 0.2)
        onset = max(own, sinus * rng.uniform(0, 0.8))
        classes += [LABEL_N] * rest + [LABEL_F] * fusing + [label] * length + [LABEL_N] * 4
        intervals += [sinus] * rest + [0.97 * sinus] * fusing + [onset] + [own] * (length - 1)
        intervals += [sinus * rng.uniform(0.95, 1.5)] + [sinus] * 3
    return _unsteady(intervals, classes, rng)


def _unsteady(intervals: list[float], classes: list[int], rng: Random) -> BeatSequence:
    scatter = np.exp(rng.uniform(0.005, 0.04) * rng.standard_normal(len(classes)))
    return BeatSequence(intervals * scatter, np.array(classes), np.zeros(len(classes), bool))
