"""Sequences of intervals and classes that the databases lack, on which to lay out real beats."""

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


def late_v(rng: Random, count: int) -> BeatSequence:
    """Lone V beats at the very end of diastole, which only their shape shows."""
    classes = np.where(np.arange(1, count + 1) % rng.integers(4, 8), LABEL_N, LABEL_V)
    return _unsteady([60 / rng.uniform(55, 120)] * count, list(classes), rng)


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


def tachycardia(rng: Random, label: int, rate: float, length: int) -> BeatSequence:
    """One run at `rate` a minute, between sinus beats."""
    sinus, rest = max(60 / rng.uniform(50, 100), 80 / rate), rng.integers(4, 16)
    intervals = [sinus] * rest + [60 / rate] * length + [sinus * rng.uniform(1, 1.5)] + [sinus] * 3
    return _unsteady(intervals, [LABEL_N] * rest + [label] * length + [LABEL_N] * 4, rng)


def supraventricular_runs(rng: Random) -> BeatSequence:
    """Abrupt runs of S at 110 to 220 a minute, between sinus beats."""
    own = 60 / rng.uniform(110, 220)
    sinus = max(60 / rng.uniform(50, 100), own / 0.7)
    intervals: list[float] = []
    classes: list[int] = []
    while len(classes) < BEATS:
        rest, length = rng.integers(10, 50), int(log_uniform(rng, 3, 40))
        classes += [LABEL_N] * rest + [LABEL_S] * length + [LABEL_N]
        intervals += [sinus] * rest + [own] * length + [sinus * rng.uniform(1, 1.5)]
    return _unsteady(intervals, classes, rng)


def ventricular_runs(rng: Random) -> BeatSequence:
    """Runs of V from 30 to 250 a minute, short and long, and fusion beats, between sinus beats."""
    sinus, own = 60 / rng.uniform(50, 100), 60 / log_uniform(rng, 35, 250)
    intervals: list[float] = []
    classes: list[int] = []
    while len(classes) < BEATS:
        rest, length = rng.integers(8, 40), int(log_uniform(rng, 3, 60))
        # A focus about as fast as the sinus node takes over by fusing with it.
        fusing = rng.integers(3) * (abs(own / sinus - 1) < 0.2)
        onset = own if own > 0.8 * sinus else rng.uniform(own, 0.8 * sinus)
        classes += [LABEL_N] * rest + [LABEL_F] * fusing + [LABEL_V] * length + [LABEL_N]
        intervals += [sinus] * rest + [0.97 * sinus] * fusing + [onset] + [own] * (length - 1)
        intervals.append(sinus * rng.uniform(0.9, 1.5))
        if rng.random() < 0.5:
            classes += [LABEL_N] * 5 + [LABEL_F]
            intervals += [sinus] * 5 + [sinus * rng.uniform(0.9, 1)]
    return _unsteady(intervals, classes, rng)


def _unsteady(intervals: list[float], classes: list[int], rng: Random) -> BeatSequence:
    scatter = np.exp(rng.uniform(0.005, 0.04) * rng.standard_normal(len(classes)))
    return BeatSequence(intervals * scatter, np.array(classes), np.zeros(len(classes), bool))
