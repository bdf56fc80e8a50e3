"""Real electrode-motion, muscle and baseline noise, for augmentation."""

import numpy as np

from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.training.examples import read_frames

MINUTE = 60 * RATE
UNTESTED_MINUTES = ((0, 5), (7, 9), (11, 13), (15, 17), (19, 21), (23, 25), (27, 29))
"""The stress-test records carry every other minute of `em`, at the same times. Only these minutes
of any noise record are trained on, so the rest stay fit for testing."""


class NoiseSource:
    def __init__(self) -> None:
        self._records = {}
        for name in ("em", "ma", "bw"):
            frames = read_frames(f"nstdb/{name}").astype(np.float32)
            parts = [frames[a * MINUTE + RATE : b * MINUTE - RATE] for a, b in UNTESTED_MINUTES]
            # Joining differences leaves no step at the seams.
            steps = np.concatenate([np.diff(part, axis=0) for part in parts])
            self._records[name] = np.ascontiguousarray(steps.T)

    def draw(self, name: str, length: int, rng: np.random.Generator) -> Array:
        """(length, 2) counts, at a random place, speed, direction, sign and lead order."""
        speed = np.exp(rng.uniform(-0.2, 0.25))
        steps = self._records[name]
        needed = int(length * speed) + 3
        places = rng.integers(steps.shape[1]) + rng.choice([-1, 1]) * np.arange(needed)
        steps = steps.take(places, axis=1, mode="wrap")
        steps -= steps.mean(axis=1, keepdims=True)  # so that it ends where it began
        steps *= rng.choice([-1, 1], (2, 1)).astype(np.float32)
        return stretch(np.cumsum(steps, axis=1).T, speed)[:length, :: rng.choice([-1, 1])]


def cycles(length: int, hertz: float, wobble: float, rng: np.random.Generator) -> Array:
    """(length, 1) phases of an oscillation whose rate drifts."""
    knots = rng.normal(1, wobble, length // RATE + 2)
    rate = hertz * np.interp(np.arange(length) / RATE, np.arange(len(knots)), knots)
    return 2 * np.pi * np.cumsum(rate)[:, None] / RATE


def mains(length: int, rng: np.random.Generator) -> Array:
    return np.sin(cycles(length, rng.normal(rng.choice([50, 60]), 0.2), 0.002, rng))


def stretch(signal: Array, speed: float) -> Array:
    """Play (n, leads) samples `speed` times as fast.

    The result is stored lead by lead, on which NumPy works several times faster.
    """
    times = np.arange(int((len(signal) - 1) / speed)) * speed
    before = times.astype(np.int64)
    leads = np.ascontiguousarray(signal.T, np.float32)
    earlier, later = leads.take(before, axis=1), leads[:, 1:].take(before, axis=1)
    return (earlier + (later - earlier) * (times - before).astype(np.float32)).T
