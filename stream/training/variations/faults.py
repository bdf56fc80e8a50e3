"""Faults and extremes that the databases hardly contain, made from their recordings."""

from dataclasses import replace

import numpy as np

from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.filters import MISSING
from stream.training.examples import Example

from .noise import NoiseSource, mains
from .recording import Random, log_uniform, qrs_sizes, with_signal

_FAULTS = ["pulse", "step", "rail", "dead", "hum", "asystole", "gain", "gain"]


def without_beats(example: Example, start: int, stop: int) -> Example:
    kept = (example.beats < start) | (example.beats >= stop)
    return replace(example, beats=example.beats[kept], labels=example.labels[kept])


def raise_t_waves(example: Example, rng: Random) -> Example:
    """Add T waves of up to 1.4 times the QRS."""
    signal = example.frames.astype(np.float32)
    delay, width = rng.uniform(ms(200), ms(340)), rng.uniform(ms(28), ms(65))
    offsets = np.arange(ms(600))
    wave = np.exp(-0.5 * ((offsets - delay) / width) ** 2)[:, None] * qrs_sizes(example)
    wave *= rng.uniform(0.5, 1.4) * rng.choice([-1, 1], signal.shape[1])
    for beat in example.beats[example.beats < len(signal) - len(offsets)]:
        signal[beat : beat + len(offsets)] += wave
    return with_signal(example, signal)


def with_gaps(example: Example, rng: Random) -> Example:
    """Every lead is lost now and then, and returns at any point of a beat."""
    lost = np.zeros(len(example.frames), bool)
    for start in range(4 * RATE, len(lost), 6 * RATE):
        lost[start : start + int(log_uniform(rng, 0.2, 3) * RATE)] = True
    seen = ~lost.take(example.beats, mode="clip")
    frames = np.where(lost[:, None], np.int16(MISSING), example.frames)
    return replace(example, frames=frames, beats=example.beats[seen], labels=example.labels[seen])


def interference(length: int, rng: Random) -> Array:
    """(length, 1) of unit swing: spikes or bursts at 7 to 50 Hz, as from a scanner."""
    period = RATE / min(log_uniform(rng, 7, 50), log_uniform(rng, 7, 50))
    time = (np.arange(length) + rng.uniform(0, period)) % period - period / 2
    width = min(log_uniform(rng, 0.7, 5), period / 4)
    ringing = np.cos(rng.uniform(0, 2) * (time / width + rng.random()))
    wave = np.exp(-0.5 * (time / width) ** 2) * ringing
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
    fault = rng.choice(_FAULTS + 4 * ["interference", "noise"])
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
        signal += mains(len(signal), rng) * qrs_sizes(example) * log_uniform(rng, 0.2, 5)
    elif fault == "interference":
        share = log_uniform(rng, 0.1, 0.3) if rng.random() < 0.25 else log_uniform(rng, 0.7, 6)
        sizes = qrs_sizes(example) * share * rng.choice([-1, 1], signal.shape[1])
        signal[start:stop] += interference(stop - start, rng) * sizes
        example = without_beats(example, start, stop) if share > 0.5 else example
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
