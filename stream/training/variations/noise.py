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
            self._records[name] = np.concatenate([np.diff(part, axis=0) for part in parts])

    def draw(self, name: str, length: int, rng: np.random.Generator) -> Array:
        """(length, 2) counts, at a random place, speed, direction, sign and lead order."""
        speed = np.exp(rng.uniform(-0.2, 0.25))
        steps = self._records[name]
        needed = int(length * speed) + 2
        places = rng.integers(len(steps)) + rng.choice([-1, 1]) * np.arange(needed)
        noise = np.cumsum(steps.take(places, axis=0, mode="wrap"), axis=0)
        noise = stretch(noise, speed)[:length, :: rng.choice([-1, 1])]
        noise -= np.linspace(noise[0], noise[-1], length, dtype=np.float32)
        return noise * rng.choice([-1, 1], 2).astype(np.float32)


def stretch(signal: Array, speed: float) -> Array:
    """Play (n, leads) samples `speed` times as fast."""
    times = np.arange(int((len(signal) - 1) / speed)) * speed
    before = times.astype(np.int64)
    share = (times - before).astype(np.float32)[:, None]
    return signal.take(before, axis=0) * (1 - share) + signal.take(before + 1, axis=0) * share
