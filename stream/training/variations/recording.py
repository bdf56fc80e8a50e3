"""Variations of a labelled recording that leave its labels true."""

import dataclasses

import numpy as np

from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.training.examples import Example

from .noise import NoiseSource, stretch

Random = np.random.Generator


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def with_signal(example: Example, signal: Array) -> Example:
    frames = np.clip(np.rint(signal), -32767, 32767).astype(np.int16)
    return dataclasses.replace(example, frames=frames)


def qrs_sizes(example: Example) -> Array:
    """Each lead's usual peak-to-peak QRS, in counts."""
    if not len(example.beats):
        return np.full(example.frames.shape[1], COUNTS_PER_MV, np.float32)
    places = example.beats[:: len(example.beats) // 40 + 1, None] + np.arange(-ms(50), ms(50))
    windows = example.frames[np.clip(places, 0, len(example.frames) - 1)].astype(np.float32)
    return np.median(np.ptp(windows, axis=1), axis=0)


def change_speed(example: Example, speed: float) -> Example:
    return dataclasses.replace(
        with_signal(example, stretch(example.frames, speed)),
        beats=np.rint(example.beats / speed).astype(np.int64),
        unlabelled=example.unlabelled / speed,
    )


def change_leads(example: Example, rng: Random) -> Example:
    """Other electrodes: leads mixed, swapped, dropped, negated and scaled."""
    signal = example.frames.astype(np.float32, order="F")
    signal -= signal[::16].mean(axis=0)
    if signal.shape[1] == 2 and rng.random() < 0.4:
        mixing = np.eye(2) + rng.uniform(-0.6, 0.6, (2, 2)) * (1 - np.eye(2))
        signal = (mixing.astype("f") @ signal.T).T
    if rng.random() < 0.25:
        # A lone lead is mostly chosen for showing the beats well.
        signal = signal[:, [np.argmax(qrs_sizes(example) * rng.uniform(0.3, 1, signal.shape[1]))]]
    signal = signal[:, :: rng.choice([-1, 1])]
    gain = log_uniform(rng, 0.1, 5) if rng.random() < 0.2 else log_uniform(rng, 0.5, 2)
    return with_signal(example, signal * (gain * rng.choice([-1, 1], signal.shape[1])).astype("f"))


def add_noise(example: Example, noise: NoiseSource, share: float, rng: Random) -> Example:
    """Bursts of real noise over about `share` of the time, from faint to overwhelming."""
    signal, sizes = example.frames.astype(np.float32), qrs_sizes(example)
    start = 0
    while start < len(signal) - RATE:
        length = min(int(log_uniform(rng, 3, 120) * RATE), len(signal) - start)
        if rng.random() < share:
            name = rng.choice(["em", "ma", "bw"], p=[0.6, 0.3, 0.1])
            level = log_uniform(rng, 0.3, 6) if name == "em" else log_uniform(rng, 0.5, 8)
            gains = level * sizes / (2 * COUNTS_PER_MV) * np.exp(rng.normal(0, 0.4, len(sizes)))
            if len(sizes) == 2 and rng.random() < 0.3:
                gains[rng.integers(2)] *= 0.1
            burst = noise.draw(name, length, rng)[:, : len(sizes)]
            signal[start : start + length] += burst * gains.astype(np.float32)
        start += length
    return with_signal(example, signal)


def vary(example: Example, noise: NoiseSource, noisy_share: float, rng: Random) -> Example:
    example = change_leads(change_speed(example, log_uniform(rng, 0.85, 1.18)), rng)
    return add_noise(example, noise, noisy_share, rng)
