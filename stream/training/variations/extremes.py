"""Hearts and recorders that the databases hardly contain, made from their recordings."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter, sawtooth

from stream.core.arithmetic.decision import LABEL_V
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.training.examples import Example

from .faults import without_beats
from .noise import NoiseSource, cycles
from .recording import Random, log_uniform, qrs_sizes, with_signal


def with_standstill(example: Example, rng: Random) -> Example:
    """For a few seconds only the P waves go on."""
    if len(example.beats) < 6:
        return example
    first = int(rng.integers(2, len(example.beats) - 2))
    last = min(first + int(rng.integers(3, 20)), len(example.beats) - 1)
    beats, signal = example.beats, example.frames.astype(np.float32)
    if np.diff(beats[first - 1 : last + 1]).min() < ms(600):
        return example
    for beat, following in zip(beats[first:last], beats[first + 1 :], strict=False):
        start, stop = beat - ms(100), following - ms(260)
        signal[start:stop] = np.linspace(signal[start], signal[stop], stop - start)
        signal[start:stop] += rng.normal(0, 0.7, signal[start:stop].shape)
    return with_signal(without_beats(example, beats[first], beats[last]), signal)


def with_p_waves(example: Example, rng: Random) -> Example:
    """Tall P waves, long before each beat or, as in complete block, at a rate of their own."""
    signal, offsets = example.frames.astype(np.float32), np.arange(-ms(80), ms(80))
    places = example.beats - ms(rng.uniform(180, 380))
    if rng.random() < 0.5:
        places = np.arange(rng.integers(RATE), len(signal), ms(rng.uniform(450, 950)))
    places = places[(places > ms(80)) & (places < len(signal) - ms(80))]
    phase = offsets[:, None] / ms(rng.uniform(16, 32))
    wave = np.exp(-0.5 * phase**2) * (1 if rng.random() < 0.6 else 1.5 * phase)
    sizes = qrs_sizes(example) * rng.uniform(0.08, 0.35) * rng.uniform(-1, 1.5, signal.shape[1])
    signal[places[:, None] + offsets] += wave * sizes
    return with_signal(example, signal)


def with_pacing_spikes(example: Example, rng: Random, first: int = 0) -> Example:
    """Before the P wave (not if `first` is 1), the QRS or both, each caught at another height."""
    signal, offsets = example.frames.astype(np.float32), np.arange(-4, 12)
    for early, late in [[(130, 280)], [(30, 80)], [(130, 280), (30, 80)]][rng.integers(first, 3)]:
        places = example.beats - ms(rng.uniform(early, late))
        places = places[(places > 4) & (places < len(signal) - 12)]
        spike = np.exp(-0.5 * (offsets / rng.uniform(0.5, 1.3)) ** 2)
        spike -= rng.uniform(0, 0.2) * np.exp(-offsets / 4) * (offsets > 1)
        sizes = qrs_sizes(example) * log_uniform(rng, 0.2, 3) * rng.choice([-1, 1], signal.shape[1])
        heights = rng.uniform(rng.uniform(0.2, 1), 1, (len(places), 1, 1))
        signal[places[:, None] + offsets] += heights * spike[:, None] * sizes
    return with_signal(example, signal)


def with_pacing(example: Example, rng: Random) -> Example:
    """Its V beats become paced ones, which are taught as N."""
    paced = example.labels == LABEL_V
    spiked = with_pacing_spikes(replace(example, beats=example.beats[paced]), rng, 1)
    return replace(example, frames=spiked.frames, labels=example.labels * ~paced)


def with_oscillation(example: Example, rng: Random) -> Example:
    """Atrial flutter, tremor or a runner's stride, under beats that still show."""
    phase = cycles(len(example.frames), log_uniform(rng, 1.8, 7), rng.uniform(0, 0.1), rng)
    wave = sawtooth(phase, rng.uniform(0.15, 0.5)) if rng.random() < 0.5 else np.sin(phase)
    sizes = qrs_sizes(example)
    return with_signal(example, example.frames + wave * sizes * rng.uniform(0.05, 0.4, len(sizes)))


def calibration_wave(length: int, rng: Random) -> Array:
    """A square wave or a train of pulses of about 1 mV, through a recorder's filters."""
    period = RATE * rng.choice([0.5, 1, 1, 1, 2]) * rng.uniform(0.9, 1.1)
    width = period / 2 if rng.random() < 0.6 else ms(rng.uniform(150, 250))
    wave = ((np.arange(length) + rng.uniform(0, period)) % period < width).astype(float)
    droop, blur = 1 - 2 * np.pi * log_uniform(rng, 0.02, 0.7) / RATE, 0.7 * rng.random() ** 2
    wave = lfilter([1 - blur, blur - 1], np.convolve([1, -droop], [1, -blur]), wave - wave[0])
    return wave * COUNTS_PER_MV * log_uniform(rng, 0.5, 2) * rng.choice([-1, 1])


def preceded(example: Example, signal: Array) -> Example:
    """With no step at the seam."""
    joined = np.vstack([signal + (example.frames[0] - signal[-1]), example.frames])
    beats, spans = example.beats + len(signal), example.unlabelled + len(signal)
    return with_signal(replace(example, beats=beats, unlabelled=spans), joined)


def after_calibration(example: Example, seconds: float, rng: Random) -> Example:
    gains = rng.uniform(0.7, 1, example.frames.shape[1])
    signal = np.outer(calibration_wave(int(seconds * RATE), rng), gains)
    return preceded(example, signal + rng.normal(0, log_uniform(rng, 0.05, 3), signal.shape))


def after_start_up(example: Example, noise: NoiseSource, rng: Random) -> Example:
    """Begun with a calibration wave, or with the swings of electrodes that are being touched."""
    if rng.random() < 0.3:
        return after_calibration(example, rng.uniform(2, 25), rng)
    length, leads = int(log_uniform(rng, 0.3, 3) * RATE), example.frames.shape[1]
    fading = np.linspace(1, 0, length)[:, None]
    signal = noise.draw(rng.choice(["em", "ma"]), length, rng)[:, :leads] * log_uniform(rng, 1, 15)
    return preceded(example, signal * fading + rng.normal(0, 3) * COUNTS_PER_MV * fading**4)


def in_steady_noise(example: Example, noise: NoiseSource, rng: Random) -> Example:
    """Noise from the first sample to the last, through which the beats can still be seen."""
    signal, sizes = example.frames.astype(np.float32), qrs_sizes(example) / (2 * COUNTS_PER_MV)
    for name, most in (("em", 1.3), ("ma", 3.5), ("bw", 3.0)):
        if rng.random() < 0.6:
            gains = sizes * log_uniform(rng, most / 10, most)
            signal += noise.draw(name, len(signal), rng)[:, : len(sizes)] * gains
    if rng.random() < 0.3:
        signal += rng.normal(0, 1, signal.shape) * sizes * log_uniform(rng, 5, 60)
    return with_signal(example, signal)
