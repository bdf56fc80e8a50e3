"""Sinus beats of a second shape, as in intermittent bundle-branch block or with a loose electrode.

Few patients in the databases have them, and a fit without them takes any new shape for V.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from stream.core.arithmetic.decision import LABEL_S, LABEL_V
from stream.core.arithmetic.fixed import ms
from stream.core.arithmetic.structs import Array
from stream.training.examples import Example

from .recording import Random, log_uniform, qrs_sizes, with_signal

OFFSETS = np.arange(-ms(60), ms(400))
"""From the R peak. The P wave lies before them, and is left as it is."""


def _bump(centre: float, width: float) -> Array:
    return np.exp(-0.5 * ((OFFSETS - centre) / width) ** 2)[:, None]


def _episodes(example: Example, rng: Random) -> Array:
    """Which beats change: stretches at random, or those in which the heart is faster."""
    count = len(example.beats)
    if rng.random() < 0.4:
        intervals = np.diff(example.beats, prepend=0)
        local = np.convolve(np.pad(intervals, 4, "edge"), np.ones(9) / 9, "valid")
        return local < np.quantile(local, rng.uniform(0.2, 0.8))
    lengths = rng.geometric(1 / log_uniform(rng, 8, 200), count)
    return (np.searchsorted(np.cumsum(lengths), np.arange(count)) + rng.integers(2)) % 2 == 1


def change_conduction(example: Example, rng: Random) -> Example:
    """The conducted beats take another shape, in episodes."""
    if len(example.beats) < 10:
        return example
    return _delay(example, _episodes(example, rng) & (example.labels < LABEL_V), 1, rng)


def tire_conduction(example: Example, rng: Random) -> Example:
    """The S beats, which find the bundles not quite recovered, change their shape a little."""
    return _delay(example, example.labels == LABEL_S, rng.uniform(0.15, 0.65), rng)


def _delay(example: Example, chosen: Array, share: float, rng: Random) -> Example:
    """Move the QRS and T of the chosen beats by `share` towards slower ones with a late wave."""
    signal, sizes = example.frames.astype(np.float32), qrs_sizes(example)
    late = _bump(rng.uniform(ms(35), ms(70)), rng.uniform(ms(12), ms(26)))
    late -= rng.uniform(0.1, 0.4) * _bump(rng.uniform(ms(220), ms(280)), ms(50))
    late = late * sizes * rng.uniform(0.15, 1, len(sizes)) * rng.choice([-1, 1], len(sizes))
    gains = rng.uniform(-0.2, 1.2, len(sizes))
    kernel = np.hanning(rng.choice([3, 3, ms(30), ms(50)]))
    window = _bump(0, ms(30))
    inside = (example.beats + OFFSETS[0] >= 0) & (example.beats + OFFSETS[-1] < len(signal))
    for beat in example.beats[chosen & inside]:
        wave = signal[beat + OFFSETS] - signal[beat + OFFSETS[0]]
        slower = np.stack([np.convolve(lead, kernel / kernel.sum(), "same") for lead in wave.T], 1)
        signal[beat + OFFSETS] += share * (window * (gains * slower - wave) + late)
    return with_signal(example, signal)


def move_electrode(example: Example, rng: Random) -> Example:
    """In episodes, a lead sees the heart from elsewhere, or both do."""
    if len(example.beats) < 10 or example.frames.shape[1] < 2:
        return example
    signal, sizes = example.frames.astype(np.float32), qrs_sizes(example)
    signal -= np.median(signal[::64], axis=0)
    middles = (2 * example.beats[:-1] + 3 * example.beats[1:]) // 5
    changed = _episodes(example, rng)[np.searchsorted(middles, np.arange(len(signal)))]
    share = uniform_filter1d(changed.astype(np.float32), ms(150))
    views = signal / np.maximum(sizes, 1)
    for lead in rng.permutation(2)[: 1 + (rng.random() < 0.4)]:
        moved = views @ rng.uniform(-1.2, 1.2, 2) * sizes[lead]
        moved = np.roll(moved, rng.integers(-ms(20), ms(20) + 1))
        signal[:, lead] += share * (moved - signal[:, lead])
    return with_signal(example, signal)
