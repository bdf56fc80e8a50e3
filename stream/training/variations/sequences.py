"""Sequences of intervals and classes that the databases lack, on which to lay out real beats."""

import numpy as np

from stream.core.arithmetic.decision import LABEL_F, LABEL_N, LABEL_S, LABEL_V
from stream.training.beat_sequences import BeatSequence

from .pulses import healthy_sinus
from .recording import Random, log_uniform

BEATS = 300


def healthy(rng: Random) -> BeatSequence:
    """Sinus rhythm with a few ectopic beats, so that a laid-out signal does not itself mean N."""
    beats = healthy_sinus(rng, BEATS)
    intervals, classes = beats.intervals, beats.classes
    for k in rng.choice(np.arange(4, BEATS - 2, 4), rng.integers(8), replace=False):
        early = intervals[k - 2 : k + 1].min() * rng.uniform(0.5, 0.78)
        if early > 0.3:
            classes[k] = rng.choice([LABEL_S, LABEL_V])
            intervals[k + 1] += (intervals[k] - early) * (classes[k] == LABEL_V or rng.random())
            intervals[k] = early
    return beats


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
