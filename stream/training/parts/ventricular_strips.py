"""What the ventricular stage learns from: VT and VF in many guises, and all that resembles them."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.signal import butter, lfilter, square, welch

from stream.core.arithmetic.decision import LABEL_V
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.arithmetic.structs import Array
from stream.training.examples import Example, held_through_gaps
from stream.training.parts.ventricular_truth import (
    NEITHER,
    NOT_VF,
    VF,
    VT,
    Strip,
    by_beats,
    spans_of,
)
from stream.training.variations.extremes import with_oscillation
from stream.training.variations.faults import add_fault, interference, raise_t_waves
from stream.training.variations.layout import at_rate, lay_out_sequence
from stream.training.variations.noise import NoiseSource, cycles, mains, stretch
from stream.training.variations.recording import Random, log_uniform
from stream.training.variations.sequences import runs

LENGTH = 20 * RATE
_LOOK_ALIKES = {
    "plain": 0.24,
    "fast": 0.23,
    "oscillation": 0.15,
    "junk": 0.26,
    "fault": 0.06,
    "tall_t": 0.06,
}
_JUNK = {"real": 0.3, "coloured": 0.1, "hum": 0.12, "tone": 0.15, "square": 0.28, "flat": 0.05}


def _pick(shares: dict[str, float], rng: Random) -> str:
    return str(rng.choice(list(shares), p=list(shares.values())))


def _size(signal: Array) -> Array:
    """Each lead's usual peak-to-peak swing within a second."""
    seconds = signal[: len(signal) // RATE * RATE : 3].reshape(-1, RATE // 3, signal.shape[1])
    return np.median(np.ptp(seconds, axis=1), axis=0) + 1


def bridged(frames: Array) -> Array:
    return held_through_gaps(frames).astype(np.float32)


def at_speed(strip: Strip, speed: float) -> Strip:
    frames = stretch(bridged(strip.frames), speed)
    return Strip(frames, strip.truth[(np.arange(len(frames)) * speed).astype(int)])


def other_recorder(signal: Array, rng: Random) -> Array:
    """Leads mixed or dropped, another pass band, and any gain."""
    signal = signal - signal[0].astype(np.float32)
    if signal.shape[1] == 2 and rng.random() < 0.4:
        signal = signal @ (np.eye(2) + rng.uniform(-0.7, 0.7, (2, 2)) * (1 - np.eye(2)))
    if rng.random() < 0.4:
        signal = signal[:, [rng.integers(signal.shape[1])]]
    if rng.random() < 0.3:
        signal = lfilter(*butter(1, log_uniform(rng, 0.4, 2), "high", fs=RATE), signal, axis=0)
    if rng.random() < 0.2:
        signal = lfilter(*butter(2, rng.uniform(18, 40), fs=RATE), signal, axis=0)
    gain = log_uniform(rng, 0.1, 5) if rng.random() < 0.3 else log_uniform(rng, 0.5, 2)
    return signal * gain * rng.choice([-1, 1], signal.shape[1])


def real_noise(noise: NoiseSource, length: int, rng: Random) -> Array:
    """Two leads of unit swing, mostly electrode motion, at up to twice its speed."""
    speed = log_uniform(rng, 0.7, 2) if rng.random() < 0.5 else 1
    name = rng.choice(["em", "ma", "bw"], p=[0.7, 0.2, 0.1])
    drawn = stretch(noise.draw(name, int(length * speed) + 4, rng), speed)[:length]
    return drawn / _size(drawn)


def junk(noise: NoiseSource, length: int, rng: Random) -> Array:
    """Two leads that hold no heart, in counts."""
    kind, hiss = _pick(_JUNK, rng), rng.standard_normal((length, 2))
    if kind == "flat":
        return hiss * rng.uniform(0, 1)
    if kind == "real":
        signal = real_noise(noise, length, rng)
    elif kind == "coloured":
        band = butter(rng.integers(1, 3), log_uniform(rng, 0.3, 60), fs=RATE)
        signal = lfilter(*band, hiss, axis=0)
    else:
        if kind == "square":
            # Calibrators use round rates, some of which keep step with the stage's points.
            rates = rng.uniform(0.5, 10), float(rng.integers(1, 16)), rng.choice([2.5, 5, 10])
            hertz = rng.choice(rates)
            wave = square(cycles(length, hertz, 0, rng), rng.choice([0.5, rng.uniform(0.1, 0.9)]))
        elif kind == "tone":
            wave = np.sin(cycles(length, log_uniform(rng, 10, 45), rng.uniform(0, 0.05), rng))
            wave = wave if rng.random() < 0.6 else interference(length, rng)
        else:
            wave = mains(length, rng)
        signal = wave + hiss * log_uniform(rng, 0.0005, 0.03)
    signal *= log_uniform(rng, 0.02, 10) * COUNTS_PER_MV / _size(signal)
    rail = np.abs(signal).max() * (rng.uniform(0.1, 0.6) if rng.random() < 0.15 else 1)
    return np.clip(signal, -rail, rail)


def disturbed(strip: Strip, noise: NoiseSource, rng: Random, fastest: float = 1.3) -> Strip:
    """Another patient's version of a strip. Noise may bury any rhythm but VT and VF."""
    ventricular = np.isin(strip.truth, (VT, VF)).any()
    strip = at_speed(strip, log_uniform(rng, 0.87, fastest))
    signal = other_recorder(strip.frames, rng)
    length, leads = signal.shape
    if rng.random() < 0.5:
        level = log_uniform(rng, 0.03, 0.3) if ventricular else log_uniform(rng, 0.2, 4)
        levels = level * _size(signal) * np.exp(rng.normal(0, 0.3, leads))
        signal += real_noise(noise, length, rng)[:, :leads] * levels
    if rng.random() < 0.15:
        signal += rng.standard_normal(signal.shape) * _size(signal) * log_uniform(rng, 0.003, 0.05)
    if rng.random() < 0.1:
        signal += mains(length, rng) * _size(signal) * log_uniform(rng, 0.03, 1)
    if rng.random() < 0.05:  # an electrode that settles
        signal += np.outer(np.arange(length), _size(signal) * rng.normal(0, 6 / RATE, leads))
    if leads == 1 and rng.random() < 0.3:
        signal = np.column_stack([signal, junk(noise, length, rng)[:, 0]])
    return Strip(signal, strip.truth)


def ectopic_runs(example: Example, count: int, noise: NoiseSource, rng: Random) -> Iterator[Strip]:
    """Runs of V at 110 to 250 a minute, after the record's own rhythm: still beats."""
    for _ in range(count):
        rate = rng.uniform(*((110, 250) if rng.random() < 0.4 else (170, 250)))
        if run := lay_out_sequence(example, runs(rng, LABEL_V, rate, [rate / 4]), rng, 0.3):
            yield disturbed(Strip.all_of(NOT_VF, run.frames), noise, rng, fastest=1)


def look_alikes(example: Example, count: int, noise: NoiseSource, rng: Random) -> Iterator[Strip]:
    """Strips made from a record with classed beats, none of them VF."""
    for _ in range(count):
        piece = example.somewhere(LENGTH, rng)
        truth = by_beats(piece).truth
        if len(piece.beats) < 8 or (truth != NEITHER).any():
            continue
        kind = _pick(_LOOK_ALIKES, rng)
        if kind == "junk":
            yield Strip.all_of(NEITHER, junk(noise, LENGTH, rng)[:, : rng.integers(1, 3)])
            continue
        if kind == "fault":
            piece = add_fault(piece, noise, rng)
        elif kind == "tall_t":
            piece = raise_t_waves(piece, rng)
        elif kind == "fast":
            piece = at_rate(piece, log_uniform(rng, 110, 260), 20, rng)
        elif kind == "oscillation":
            retimed = at_rate(piece, log_uniform(rng, 30, 170), 20, rng)
            piece = with_oscillation(retimed if rng.random() < 0.6 else piece, rng)
        if len(piece.frames) > 2 * RATE:
            fastest = 1 if kind == "fast" else 1.3
            yield disturbed(Strip.all_of(NEITHER, piece.frames), noise, rng, fastest)


def variations(
    strip: Strip, kinds: tuple[int, ...], most: int, noise: NoiseSource, rng: Random
) -> Iterator[Strip]:
    """Disturbed pieces around the frames of the given kinds: one for 3 s of them, up to `most`."""
    places = np.flatnonzero(np.isin(strip.truth[::RATE], kinds)) * RATE
    for place in rng.choice(places, min(len(places) // 3, most)):
        piece = strip.piece(max(place - LENGTH // 2, 0), place + LENGTH // 2)
        if len(piece.frames) > 4 * RATE:
            yield disturbed(piece, noise, rng)


def made_up_fibrillation(length: int, rng: Random) -> Array:
    """A wave of 3.5 to 8 Hz that wanders in rate and size: the databases hold few fast ones."""
    phase = cycles(length, rng.uniform(3.5, 8), rng.uniform(0.03, 0.15), rng)
    lags = rng.uniform(0, 2 * np.pi, (3, 2))
    wave = np.sin(phase + lags[0]) + rng.uniform(0, 0.3) * np.sin(2 * phase + lags[1])
    swell = np.sin(cycles(length, rng.uniform(0.2, 1), 0.4, rng) + lags[2])
    return COUNTS_PER_MV * wave * (1 + rng.uniform(0.1, 0.6) * swell)


def arrests(
    strip: Strip, hearts: Sequence[Array], count: int, noise: NoiseSource, rng: Random
) -> Iterator[Strip]:
    """Some seconds of a record's VF between other patients' beats, or followed by no heart at all.

    The databases hold too few onsets and ends to learn their timing from, and mark them loosely.
    """
    spans = [span for span in spans_of(strip.truth == VF) if span[1] - span[0] > 8 * RATE]
    for _ in range(count if spans and hearts else 0):
        (first, last), length = spans[rng.integers(len(spans))], rng.integers(4 * RATE, 8 * RATE)
        start = rng.integers(first, min(last - length, first + 60 * RATE))
        waves = bridged(strip.frames[start : start + length])
        if rng.random() < 0.3:
            waves = made_up_fibrillation(int(length), rng)
        before = bridged(hearts[int(rng.integers(len(hearts)))])
        waves = waves * log_uniform(rng, 0.2, 3) * _size(before).mean() / _size(waves).mean()
        after = before if rng.random() < 0.7 else junk(noise, len(before), rng) * rng.integers(2)
        opening = rng.integers(RATE) if rng.random() < 0.75 else -1  # some begin in VF
        parts = [before[opening:], waves, after[: 6 * RATE]]
        leads = min(part.shape[1] for part in parts)
        signal = np.vstack([(part - np.median(part[::8], axis=0))[:, :leads] for part in parts])
        truth = np.repeat(np.array([NEITHER, VF, NEITHER], np.int8), [len(part) for part in parts])
        yield disturbed(Strip(signal, truth), noise, rng)


def slow_tachycardias(strip: Strip, tries: int, noise: NoiseSource, rng: Random) -> Iterator[Strip]:
    """Regular VT and flutter, slowed to under 160 a minute: however wide, those are beats."""
    length = 12 * RATE
    spans = spans_of(np.isin(strip.truth, (VT, VF)))
    spans = spans[spans[:, 1] - spans[:, 0] > length]
    for first, last in rng.choice(spans, tries) if len(spans) else ():
        start = rng.integers(first, last - length)
        waves = bridged(strip.frames[start : start + length])
        hertz, power = welch(waves.T, RATE, nperseg=4 * RATE)
        power = power.sum(axis=0) * (hertz > 1.2)
        peak = power.argmax()
        if power[peak - 1 : peak + 2].sum() > 0.6 * power.sum():
            slowed = at_speed(Strip.all_of(NOT_VF, waves), rng.uniform(1.7, 2.6) / hertz[peak])
            yield disturbed(slowed.piece(0, LENGTH), noise, rng, fastest=1)
