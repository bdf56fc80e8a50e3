"""Made-up sequences of beats, and real ones as a detector would report them."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from stream.core.arithmetic.decision import LABEL_F, LABEL_N, LABEL_Q, LABEL_S, LABEL_V
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.training.beat_sequences import BeatSequence

from .recording import log_uniform

FALSE_BEAT = -1


@dataclass(frozen=True)
class Detected:
    """An entry a beat that was found."""

    samples: Array
    """Since the one before; 0 if unknown."""
    odd: Array
    classes: Array
    """Indices into LABELS, or FALSE_BEAT."""
    af: Array


def _wander(random: Generator, count: int, beats: float) -> Array:
    """Noise of about unit size that changes over so many beats."""
    knots = random.normal(size=int(count / beats) + 3)
    return np.interp(np.arange(count) / beats + random.random(), np.arange(len(knots)), knots)


def healthy_sinus(random: Generator, count: int) -> BeatSequence:
    """Sinus rhythm from an athlete's to an infant's, with breathing, standing up and exercise."""
    rest = log_uniform(random, *((0.55, 1.45) if random.random() < 0.8 else (0.26, 0.55)))
    beats = np.arange(count)
    level = _wander(random, count, random.uniform(4, 20)) * log_uniform(random, 0.005, 0.07) * rest
    for _ in range(random.integers(4)):
        rise = np.clip((beats - random.uniform(-10, count)) / log_uniform(random, 4, 60), 0, 1)
        level += random.uniform(-0.55, 0.35) * (rise + rise * rise * (3 - 2 * rise)) / 2
    if random.random() < 0.15:
        effort = np.clip((beats - random.uniform(0, count / 2)) / random.uniform(20, 150), 0, 1)
        level += effort * np.log(random.uniform(0.28, 0.42) / rest)
    mean = np.clip(rest * np.exp(level), 0.25, 1.8)
    breath = max(log_uniform(random, 3, 12), 3 * rest)
    unsteadiness = random.uniform(0.02, 0.25)
    phase = np.cumsum(2 * np.pi * mean / breath * np.exp(unsteadiness * _wander(random, count, 5)))
    phase += random.uniform(0, 2 * np.pi)
    # The heart slows on breathing out more abruptly than it quickens.
    wave = np.sin(phase + random.uniform(0, 0.7) * np.sin(phase))
    depth = random.uniform(0.1, 0.55) ** 2 * min(breath / rest / 8, 1)
    depth *= np.exp(1.3 * unsteadiness * _wander(random, count, 6))
    swing = depth * (wave + random.normal(0, random.uniform(0.02, 0.2), count))
    vagal_tone = np.clip((mean - 0.3) / 0.5, 0.03, 1)
    intervals = mean * np.exp(swing * vagal_tone)
    return BeatSequence(intervals, np.zeros(count, np.int8), np.zeros(count, bool))


def with_atrial_ectopy(random: Generator, sinus: BeatSequence) -> BeatSequence:
    """Single premature beats, bigeminy, trigeminy or runs, each of which resets the sinus node."""
    intervals, classes = sinus.intervals.copy(), sinus.classes.copy()
    coupling, scatter = random.uniform(0.45, 0.85), log_uniform(random, 0.01, 0.09)
    pause, spacing = random.uniform(1, 1.3), log_uniform(random, 2, 40)
    pattern, run = random.choice([0, 0, 1, 1, 2, 3]), random.choice([1, 1, 1, 1.5, 3, 10])
    usual = float(np.median(intervals))
    at = int(random.integers(2, 30))
    while at < len(intervals) - 1:
        end = min(at + random.geometric(1 / run), len(intervals) - 1)
        early = coupling * min(usual, sinus.intervals[at - 1]) * (1 + scatter * random.normal())
        intervals[at:end] = np.maximum(early * random.normal(1, scatter / 2, end - at), 0.24)
        intervals[end] *= pause * random.normal(1, 0.04)
        classes[at:end] = LABEL_S if early > 0.24 else LABEL_Q
        at = end + (pattern if pattern and random.random() < 0.9 else random.geometric(1 / spacing))
    return BeatSequence(intervals, classes, sinus.af, sinus.rhythm_known)


def as_detected(random: Generator, beats: BeatSequence) -> Detected:
    """With jitter, missed and false beats, lost intervals, and errors in what looks odd."""
    count, classes, af = len(beats), beats.classes, beats.af
    ventricular = (classes == LABEL_V) | (classes == LABEL_F)
    times = beats.times + random.normal(0, log_uniform(random, 0.0005, 0.005), count)
    times += ventricular * random.normal(0, 0.015)
    chance = np.full(count, log_uniform(random, 0.001, 0.3) * (random.random() < 0.6))
    if random.random() < 0.2:  # aberrant conduction
        chance[beats.intervals < 0.75 * np.median(beats.intervals)] += random.uniform(0, 0.6)
    chance[ventricular] = 1 - random.random() ** 4
    odd = random.random(count) < chance
    if random.random() < 0.25:
        noise = log_uniform(random, 0.005, 0.12) * np.exp(_wander(random, count, 10) - 0.5)
        odd |= random.random(count) < 2 * noise
        found = random.random(count) >= noise * random.random()
        after = np.flatnonzero(random.random(count - 1) < (noise * random.random())[1:])
        after = after[beats.intervals[after + 1] > 0.42]
        false = random.uniform(
            times[after] + 0.19, times[after] + beats.intervals[after + 1] - 0.19
        )
        times = np.concatenate([times[found], false])
        order = np.argsort(times)
        odd = np.concatenate([odd[found], random.random(len(after)) < 0.85])[order]
        classes = np.concatenate([classes[found], np.full(len(after), FALSE_BEAT)])[order]
        times, af = times[order], np.concatenate([af[found], af[after]])[order]
    odd &= random.random() >= 0.2  # as from a source of beats that tells none apart
    samples = np.diff(np.rint(times * RATE), prepend=0).astype(np.int64)
    samples[random.random(len(samples)) < random.choice([0, 0, 0.005, 0.03])] = 0
    samples[0], odd[0] = 0, random.random() < 0.7
    return Detected(samples, odd, classes, af)


def is_sinus(beats: BeatSequence) -> bool:
    return beats.rhythm_known and not beats.af.any() and (beats.classes == LABEL_N).mean() > 0.97
