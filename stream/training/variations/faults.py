"""Faults and extremes that the databases hardly contain, made from their recordings."""

import dataclasses

import numpy as np

from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.training.examples import Example

from .noise import NoiseSource
from .recording import Random, log_uniform, qrs_sizes, with_signal

_COMMONER_FAULTS = 2 * ["gain", "interference"] + 3 * ["noise"]


def without_beats(example: Example, start: int, stop: int) -> Example:
    kept = (example.beats < start) | (example.beats >= stop)
    return dataclasses.replace(example, beats=example.beats[kept], labels=example.labels[kept])


def raise_t_waves(example: Example, rng: Random) -> Example:
    """Add T waves of up to 1.2 times the QRS."""
    signal = example.frames.astype(np.float32)
    delay, width = rng.uniform(ms(200), ms(340)), rng.uniform(ms(28), ms(65))
    offsets = np.arange(ms(600))
    wave = np.exp(-0.5 * ((offsets - delay) / width) ** 2)[:, None] * qrs_sizes(example)
    wave *= rng.uniform(0.4, 1.2) * rng.choice([-1, 1], signal.shape[1])
    for beat in example.beats[example.beats < len(signal) - len(offsets)]:
        signal[beat : beat + len(offsets)] += wave
    return with_signal(example, signal)


def retime(example: Example, rng: Random) -> Example:
    """Lay the same beats out at an extreme rate, down to 20 or up to 270 a minute."""
    fast = rng.random() < 0.6
    interval = 60 * RATE / (rng.uniform(150, 270) if fast else rng.uniform(20, 40))
    before, after = ms(250), ms(450)
    if fast and rng.random() < 0.7:
        before = int(interval * rng.uniform(0.3, 0.5))
        after = int(interval) - before
    return lay_out(example, interval, before, after, 300 if fast else 30, rng)


def lay_out(
    example: Example,
    interval: float,
    before: int,
    after: int,
    count: int,
    rng: Random,
    variation: float = 0.04,
) -> Example:
    """Add up the first `count` beats, each from `before` its peak to `after`, `interval` apart."""
    whole = (example.beats > before) & (example.beats < len(example.frames) - after)
    whole = np.flatnonzero(whole & example.is_labelled(example.beats))[:count]
    gaps = interval * (1 + rng.uniform(0, variation) * rng.standard_normal(len(whole)))
    beats = before + np.cumsum(gaps).astype(np.int64)
    signal = np.zeros((beats.max(initial=0) + after, example.frames.shape[1]), np.float32)
    signal += rng.normal(0, rng.uniform(0, 0.01), signal.shape) * qrs_sizes(example)
    offsets = np.arange(-before, after)
    waves = example.frames[example.beats[whole, None] + offsets].astype(np.float32)
    waves -= np.linspace(waves[:, 0], waves[:, -1], len(offsets), axis=1)
    for wave, beat in zip(waves, beats, strict=True):
        signal[beat - before : beat + after] += wave
    retimed = Example(example.name, signal, beats, example.labels[whole], np.zeros((0, 2)))
    return with_signal(retimed, signal)


def interference(length: int, rng: Random) -> Array:
    """(length, 1) of unit swing: spikes or bursts at 7 to 40 Hz, as from a scanner."""
    period = RATE / log_uniform(rng, 7, 40)
    time = (np.arange(length) + rng.uniform(0, period)) % period - period / 2
    width = min(log_uniform(rng, 0.7, 5), period / 4)
    wave = np.exp(-0.5 * (time / width) ** 2) * np.cos(
        rng.uniform(0, 2) * (time / width + rng.random())
    )
    return (wave / np.ptp(wave))[:, None]


def noise_only(example: Example, noise: NoiseSource, length: int, rng: Random) -> Array:
    name = rng.choice(["em", "ma", "bw", "white"], p=[0.35, 0.25, 0.05, 0.35])
    leads = example.frames.shape[1]
    if name == "white":
        return rng.normal(0, log_uniform(rng, 5, 1000), (length, leads))
    return noise.draw(name, length, rng)[:, :leads] * log_uniform(rng, 0.1, 8)


def add_fault(example: Example, noise: NoiseSource, rng: Random) -> Example:
    """One of: a gain change, a pulse, a step, a rail, a dead lead, hum, asystole, or noise."""
    if len(example.beats) < 20:
        return example
    signal = example.frames.astype(np.float32)
    first, last = np.sort(rng.choice(len(example.beats) - 1, 2, replace=False))
    last = min(last, first + 40)
    start, stop = ((2 * example.beats[k + 1] + 3 * example.beats[k]) // 5 for k in (first, last))
    anywhere = min(start + rng.integers(RATE), len(signal) - 2)
    leads = slice(None) if rng.random() < 0.6 else rng.integers(signal.shape[1])
    size = rng.choice([-1, 1]) * log_uniform(rng, 2, 40) * COUNTS_PER_MV
    fault = rng.choice(
        ["pulse", "step", "rail", "dead", "hum", "asystole", "hiss", *_COMMONER_FAULTS]
    )
    if fault == "gain":
        signal[anywhere:, leads] *= log_uniform(rng, 0.02, 40) * rng.choice([-1, 1, 1])
    elif fault == "pulse":
        signal[anywhere : anywhere + int(log_uniform(rng, 1, 100)), leads] += size
    elif fault == "step":
        signal[anywhere:, leads] += size
    elif fault == "dead" and signal.shape[1] == 2:
        rest = signal[anywhere * rng.integers(2) :]
        junk = noise_only(example, noise, len(rest), rng) * rng.integers(2)
        lead = np.argmin(qrs_sizes(example) * rng.uniform(0.2, 1, 2))
        rest[:, lead] = junk[:, 0]
    elif fault == "hum":
        phase = 2 * np.pi * rng.normal(rng.choice([50, 60]), 0.3) * np.arange(len(signal)) / RATE
        signal += np.sin(phase)[:, None] * qrs_sizes(example) * log_uniform(rng, 0.2, 5)
    elif fault == "interference":
        share = log_uniform(rng, 0.1, 0.3) if rng.random() < 0.25 else log_uniform(rng, 0.7, 6)
        sizes = qrs_sizes(example) * share * rng.choice([-1, 1], signal.shape[1])
        signal[start:stop] += interference(stop - start, rng) * sizes
        example = without_beats(example, start, stop) if share > 0.5 else example
    elif fault == "hiss":
        sizes = qrs_sizes(example) * log_uniform(rng, 0.1, 3)
        signal[start:stop] = rng.normal(0, 1, signal[start:stop].shape) * sizes
        example = without_beats(example, start, stop)
    elif fault == "noise":
        start = 0 if rng.random() < 0.6 else start
        stop = max(stop, min(start + 120 * RATE, len(signal)))
        signal[start:stop] = noise_only(example, noise, stop - start, rng)
        example = without_beats(example, start, stop)
    else:
        line = np.linspace(signal[start], signal[stop], stop - start)
        hiss = noise.draw("ma", stop - start, rng)[:, : signal.shape[1]] * qrs_sizes(example) / 400
        signal[start:stop] = size if fault == "rail" else line + hiss * rng.uniform(0, 0.4)
        example = without_beats(example, start, stop)
    return with_signal(example, signal)
