"""A patient's own beats, laid out on any sequence of intervals and classes.

Each beat is cut out, from its P wave to its T wave, and added to the new signal. Its T wave
follows the new rate. An S is a sinus beat with another P wave, and an F mixes an N with a V.
A beat in AF has no P wave.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from stream.core.arithmetic.decision import LABEL_F, LABEL_N, LABEL_Q, LABEL_S, LABEL_V
from stream.core.arithmetic.fixed import RATE, ms
from stream.core.arithmetic.structs import Array
from stream.training.beat_sequences import BeatSequence
from stream.training.examples import Example

from .recording import Random, log_uniform, qrs_sizes, with_signal

OFFSETS = np.arange(-ms(300), ms(520))
"""From the R peak."""
QRS_START, QRS_END = -ms(70), ms(70)
WIDE_START = -ms(110)
NEIGHBOURHOOD = 150


def lay_out_sequence(
    example: Example, sequence: BeatSequence, rng: Random, made: float = 0, mixed: float = 0.4
) -> Example | None:
    """None if the patient has too few sinus beats.

    V beats are made from sinus ones if the patient has none, and otherwise by the chance `made`.
    By the chance `mixed`, the patient's own come in two shapes by turns.
    """
    if min(len(example.beats), len(sequence)) < 5:
        return None
    sinus, ectopic, others = _sources(example, rng)
    if len(sinus) < 3:
        return None
    labels, intervals = sequence.classes.astype(np.int64), sequence.intervals.clip(0.22, 3) * RATE
    paces = np.convolve(np.pad(intervals, (3, 0), "edge"), np.ones(4) / 4, "valid")
    sources = sinus.take(np.arange(len(labels)), mode="wrap")
    waves = _cut(example, sources, paces, np.where(sequence.af, QRS_START, OFFSETS[0]))
    _change_p_waves(waves, labels == LABEL_S, rng)
    if len(wide := np.flatnonzero(labels >= LABEL_V)):
        if not len(ectopic) or (made and rng.random() < made):
            own = _as_ventricular(_cut(example, sources[wide], paces[wide], QRS_START), rng)
        else:
            foci = rng.choice(ectopic, len(wide))
            if len(others) and rng.random() < mixed:
                foci[1::2] = rng.choice(others, len(wide) // 2)
            own = _cut(example, foci, paces[wide], WIDE_START)
        share = np.where(labels[wide] == LABEL_F, rng.uniform(0.3, 0.6, len(wide)), 1)
        # A fusion beat, or a lone V late in diastole, has the sinus beat's whole P wave.
        is_late = (intervals > 0.88 * np.roll(intervals, 1)) & (np.roll(labels, 1) == LABEL_N)
        has_p = (share < 1) | (is_late & (np.roll(labels, -1) == LABEL_N))[wide]
        conducted = np.where(has_p[:, None] & (OFFSETS < QRS_START), 1, 1 - share[:, None])
        waves[wide] = waves[wide] * conducted[..., None] + own * share[:, None, None]

    beats = np.cumsum(intervals).astype(np.int64) - OFFSETS[0]
    signal = rng.standard_normal((beats[-1] + OFFSETS[-1] + 1, waves.shape[2]), np.float32)
    signal *= qrs_sizes(example) * log_uniform(rng, 0.002, 0.02)
    for beat, wave in zip(beats, waves, strict=True):
        signal[beat + OFFSETS[0] : beat + OFFSETS[-1] + 1] += wave
    return with_signal(Example(example.name, signal, beats, labels, np.zeros((0, 2))), signal)


def at_rate(example: Example, rate: float, seconds: float, rng: Random) -> Example:
    """Its conducted or paced beats at `rate` a minute, evenly or as in AF, if it has enough."""
    count, scatter = int(seconds * rate / 60) + 5, rng.uniform(0, rng.choice([0.01, 0.04, 0.2]))
    classes = np.zeros(count, np.int64)
    sequence = BeatSequence(60 / rate * rng.lognormal(0, scatter, count), classes, classes > 0)
    source = replace(example, labels=example.labels % LABEL_Q)
    return lay_out_sequence(source, sequence, rng) or example


def _sources(example: Example, rng: Random) -> tuple[Array, Array, Array]:
    """Sinus beats between their like, V beats of a shape seen about then, and the other V beats."""
    labels, count = example.labels, len(example.labels)
    whole = example.is_labelled(example.beats) & (np.arange(count) > 1)
    whole[-2:] = False
    is_n = labels == LABEL_N
    sinus = np.flatnonzero(whole & is_n & np.roll(is_n, 1) & np.roll(is_n, -1))
    ectopic = np.flatnonzero(whole & (labels == LABEL_V))
    centre = rng.choice(ectopic) if len(ectopic) else rng.integers(count + 1)
    sinus = np.sort(sinus[np.argsort(np.abs(sinus - centre))[:NEIGHBOURHOOD]])
    others = ectopic[:0]
    if len(ectopic):
        places = example.beats[ectopic, None] + np.arange(-ms(90), ms(100), 3)
        slopes = np.diff(example.frames[places].astype("f"), axis=1).reshape(len(ectopic), -1)
        slopes /= np.linalg.norm(slopes, axis=1, keepdims=True) + 1
        likeness = slopes @ slopes[np.searchsorted(ectopic, centre)]
        others = ectopic[(likeness < 0.6) & (ectopic != centre)]
        ectopic = ectopic[(likeness > 0.9) | (ectopic == centre)]
    return sinus, ectopic, others


def _cut(example: Example, sources: Array, paces: Array, start: Array | int) -> Array:
    """(beats, OFFSETS, leads) waves that begin and end at zero, clear of the beats beside them."""
    peaks = example.beats[sources]
    before, after = peaks - example.beats[sources - 1], example.beats[sources + 1] - peaks
    first = np.minimum(np.maximum(start, -0.4 * before), QRS_START)[:, None]
    last = np.clip(after - ms(230), ms(200), ms(460))[:, None]
    quickening = np.clip(np.sqrt(np.median(np.maximum(before, after)) / paces), 0.85, 2)[:, None]
    times = OFFSETS + np.maximum(OFFSETS - QRS_END, 0) * (quickening - 1)
    times += np.minimum(OFFSETS - QRS_START, 0) * (np.sqrt(quickening) - 1)
    times = np.clip(times, first, last)
    places = np.rint(peaks[:, None] + times).astype(np.int64)
    waves = example.frames.take(places, axis=0, mode="clip").astype(np.float32)
    along = ((times - times[:, :1]) / (times[:, -1:] - times[:, :1]))[..., None].astype(np.float32)
    return waves - waves[:, :1] - along * (waves[:, -1:] - waves[:, :1])


def _as_ventricular(waves: Array, rng: Random) -> Array:
    """Sinus beats made wider, of any size, with a T wave that opposes the QRS.

    Some keep their axis, so that only their width, size and T wave tell them apart. Others are as
    broad and smooth as a failing heart's, and change from beat to beat.
    """
    alike, (count, _, leads) = rng.random() < 0.4, waves.shape
    widening = rng.uniform(1.05, 1.7) if alike else log_uniform(rng, 1.3, 3.8)
    unsteadiness = 0 if alike else max(rng.uniform(-0.15, 0.25), 0)
    widths = widening * rng.lognormal(0, unsteadiness / 2, (count, 1))
    times = np.clip(OFFSETS / widths, QRS_START, QRS_END)[..., None]
    qrs = np.take_along_axis(waves, np.rint(times).astype(int) - OFFSETS[0], axis=1)
    qrs -= qrs[:, -1:] * np.clip(times / QRS_END, 0, 1)
    qrs = uniform_filter1d(qrs, int(3 * widening) * (2 - alike) | 1, axis=1)
    signs = 1 if alike else rng.choice([-1, 1], leads)
    qrs *= signs * log_uniform(rng, 0.9, 2.8) * rng.uniform(0.7 if alike else 0.3, 1.3, leads)
    mean, delay = qrs.mean(axis=0), ms(rng.uniform(140, 250) + 25 * widening)
    t_wave = np.exp(-0.5 * ((OFFSETS - delay) / ms(rng.uniform(40, 70))) ** 2)
    heights = np.sign(mean.sum(axis=0)) * np.abs(mean).max(axis=0) * rng.uniform(0.2, 0.8, leads)
    return (qrs - np.outer(t_wave, heights)) * rng.lognormal(0, unsteadiness, (count, 1, leads))


def _change_p_waves(waves: Array, chosen: Array, rng: Random) -> None:
    """Another focus: a P wave of another size and sign in each lead, and at another time."""
    count = QRS_START - OFFSETS[0]
    own = waves[chosen, :count]
    own = own - np.linspace(0, 1, count, dtype=np.float32)[:, None] * own[:, -1:]
    places = np.clip(np.arange(count) - rng.integers(-ms(15), ms(45)), 0, count - 1)
    taper = np.minimum(np.arange(count)[::-1] / ms(25), 1)[:, None]
    waves[chosen, :count] += own[:, places] * taper * rng.uniform(-1, 1.2, waves.shape[2]) - own
