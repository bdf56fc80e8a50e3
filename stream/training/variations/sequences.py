"""Sequences of intervals and classes that the databases lack, on which to lay out real beats."""

from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.decision import LABEL_F, LABEL_N, LABEL_S, LABEL_V
from stream.core.arithmetic.structs import Array

from .recording import Random, log_uniform

BEATS = 300


class Sequence(NamedTuple):
    intervals: Array
    """Seconds before each beat."""
    labels: Array
    in_af: Array


def sinus_intervals(rng: Random, count: int = BEATS) -> Array:
    """A healthy sinus node: breathing, standing up, exercise, or a steady rate up to 230."""
    kind = rng.choice(["breathing", "moving", "steady"], p=[0.45, 0.35, 0.2])
    resting = log_uniform(rng, 100, 230) if kind == "steady" else log_uniform(rng, 42, 95)
    depth = {"breathing": rng.uniform(0.04, 0.28), "moving": rng.uniform(0, 0.1), "steady": 0}[kind]
    period, skew, jitter = log_uniform(rng, 3, 12), rng.uniform(0, 0.9), rng.uniform(0, 0.012)
    rate = start = goal = resting
    phase, clock, span, breath = rng.uniform(0, 7), rng.uniform(-20, 0), 1.0, 1.0
    intervals = np.empty(count)
    for k in range(count):
        if kind == "moving" and clock > span + rng.exponential(60):
            start, goal = rate, resting * rng.uniform(1.2, 3.2) if goal == resting else resting
            goal = min(goal, 205)
            clock, span = 0, abs(np.log(goal / start)) * log_uniform(rng, 8, 80) + 1
        rate = start + (goal - start) * (0.5 - 0.5 * np.cos(np.pi * np.clip(clock / span, 0, 1)))
        # The vagus lets go of a fast heart, and slows one more abruptly than it speeds it up.
        swing = depth * breath * min(1, (70 / rate) ** 2) * np.sin(phase + skew * np.sin(phase))
        intervals[k] = 60 / rate * np.exp(swing + (jitter + depth / 12) * rng.standard_normal())
        phase += 2 * np.pi * intervals[k] / period * rng.uniform(0.75, 1.25)
        breath = np.clip(breath + 0.1 * rng.standard_normal(), 0.3, 1.3)
        clock += intervals[k]
    return intervals


def healthy(rng: Random) -> Sequence:
    """Sinus rhythm with a few ectopic beats, so that a laid-out signal does not itself mean N."""
    intervals, labels = sinus_intervals(rng), np.full(BEATS, LABEL_N)
    for k in rng.choice(np.arange(4, BEATS - 2, 4), rng.integers(8), replace=False):
        labels[k] = rng.choice([LABEL_S, LABEL_V])
        early = max(intervals[k - 2 : k + 1].min() * rng.uniform(0.5, 0.78), 0.3)
        if early > 0.8 * intervals[k]:
            labels[k] = LABEL_N
            continue
        intervals[k + 1] += (intervals[k] - early) * (1 if labels[k] == LABEL_V else rng.random())
        intervals[k] = early
    return Sequence(intervals, labels, np.zeros(BEATS, bool))


def ventricular_runs(rng: Random) -> Sequence:
    """Runs of V from 30 to 250 a minute, short and long, and fusion beats, between sinus beats."""
    sinus, own = 60 / rng.uniform(50, 100), 60 / log_uniform(rng, 35, 250)
    intervals: list[float] = []
    labels: list[int] = []
    while len(labels) < BEATS:
        rest, length = rng.integers(8, 40), int(log_uniform(rng, 3, 60))
        # A focus about as fast as the sinus node takes over by fusing with it.
        fusing = rng.integers(3) * (abs(own / sinus - 1) < 0.2)
        onset = own if own > 0.8 * sinus else rng.uniform(own, 0.8 * sinus)
        labels += [LABEL_N] * rest + [LABEL_F] * fusing + [LABEL_V] * length + [LABEL_N]
        intervals += [sinus] * rest + [0.97 * sinus] * fusing + [onset] + [own] * (length - 1)
        intervals.append(sinus * rng.uniform(0.9, 1.5))
        if rng.random() < 0.5:
            labels += [LABEL_N] * 5 + [LABEL_F]
            intervals += [sinus] * 5 + [sinus * rng.uniform(0.9, 1)]
    unsteady = np.exp(rng.uniform(0.005, 0.04) * rng.standard_normal(len(labels)))
    return Sequence(np.array(intervals) * unsteady, np.array(labels), np.zeros(len(labels), bool))
