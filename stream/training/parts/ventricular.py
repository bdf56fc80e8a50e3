"""Training the ventricular part."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.fixed import ms
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.filters import MISSING
from stream.core.rhythm.ventricular import EVENT_WAVES, VENTRICULAR_MODEL, WAVE_INPUTS
from stream.core.rhythm.ventricular_verdict import WAVE_SCORES
from stream.io.manifest.listings import strip_class
from stream.models import Model
from stream.training.corpus import Corpus, database
from stream.training.examples import load_example, read_frames
from stream.training.fitting.network import fit_network
from stream.training.parts.ventricular_truth import (
    NEITHER,
    NOT_VF,
    UNKNOWN,
    VF,
    VT,
    Strip,
    by_beats,
    load_strip,
)
from stream.training.trace import trace
from stream.training.variations.noise import NoiseSource
from stream.training.variations.recording import Random

from .ventricular_strips import arrests, ectopic_runs, look_alikes, slow_tachycardias, variations

MALIGNANT = ("cudb", "vfdb")
BENIGN = ("challenge-2015", "aftdb", "ludb")
HANDHELD = "challenge-2017"
LOOK_ALIKES, VARIATIONS, ARRESTS, SLOWED, RUNS = 48, 60, 20, 10, 10
"""Strips made from one record."""
WEIGHTS = np.array([[1, 1, 1], [0.05, 0.4, 0.05], [1, 0.4, 1], [0.7, 0, 0.7], [0, 0, 0]])
"""By truth, for the three scores. Much that vfdb calls VT, cudb would call VF. A false VT turns
beats into V, so a missed one costs less."""
AMPLE_BLOCKS = 400
"""Of VT or VF in one patient; more count for less each."""
UNITS = 12
AFTERMATH = 12
"""Blocks after VF."""
EAGERNESS = 0.75, -1.25
"""Log-odds by which VF begins and ends sooner, which about evens its missed and false time."""


class Blocks(NamedTuple):
    features: Array
    """(n, 2, inputs); a lone lead is there twice."""
    truth: Array
    steady: Array
    """Whether the truth is the same throughout the block."""


def blocks_of(model: Model, strip: Strip) -> Blocks:
    frames = strip.frames
    if frames.dtype != np.int16:
        frames = np.clip(np.rint(frames), -32767, 32767).astype(np.int16)
    events = trace(model, frames).of_kind(EVENT_WAVES)
    first = np.flatnonzero(events.labels == 0)
    both = np.column_stack([first, first - (frames.shape[1] - 1)])
    ages = np.array([[ms(1230)], [ms(650)], [ms(80)]])
    early, middle, late = strip.truth[events.samples[first] - ages]
    steady = (early == middle) & (middle == late)
    # cudb's brackets run on through stretches in which the amplifier is at its rail.
    lost = np.cumsum(frames[:, 0] == MISSING)
    railed = lost[events.samples[first]] - lost[events.samples[first] - ms(1230)] > ms(200)
    middle[railed & (middle == VF)] = UNKNOWN
    return Blocks(events.features[both, : len(WAVE_INPUTS)], middle, steady)


def strips_of(spec: str, hearts: list[Array], noise: NoiseSource, rng: Random) -> Iterator[Strip]:
    """A record as it is, then what is made from it."""
    if database(spec) in (*MALIGNANT, *BENIGN, HANDHELD):
        yield (strip := load_strip(spec))
        if database(spec) != HANDHELD:
            count = 10 if database(spec) in MALIGNANT else 1
            yield from variations(strip, (NEITHER, NOT_VF), count, noise, rng)
    else:
        example = load_example(spec)
        yield (strip := by_beats(example))
        yield from look_alikes(example, LOOK_ALIKES, noise, rng)
        yield from ectopic_runs(example, RUNS, noise, rng)
    for kind in (VF, VT):
        yield from variations(strip, (kind,), VARIATIONS, noise, rng)
    yield from arrests(strip, hearts, ARRESTS, noise, rng)
    yield from slow_tachycardias(strip, SLOWED, noise, rng)


def sample_weights(blocks: Blocks) -> Array:
    """For one patient's blocks. `lasting` is heeded only in VF: it learns from what ends VF."""
    truth = blocks.truth
    balance = np.minimum(np.sqrt(AMPLE_BLOCKS / np.bincount(truth)[truth]), 1.5)
    weights = WEIGHTS[truth] * np.where(np.isin(truth, (VT, VF)), balance, 0.7)[:, None]
    weights[~blocks.steady] *= 0.2, 0.2, 0.6
    recent = np.convolve(truth == VF, np.ones(AFTERMATH))[: len(truth)] > 0
    weights[:, WAVE_SCORES.lasting] *= np.where(truth == VF, 1, np.where(recent, 3, 1))
    weights[:, WAVE_SCORES.lasting] *= 1 if recent.any() else 0.15
    return weights


def records_of(corpus: Corpus) -> list[str]:
    """Handheld strips are many and slow to open: all the noisy ones, and half of the rest."""
    handheld = corpus.of(HANDHELD)
    noisy = [spec for spec in handheld[1::2] if strip_class(spec) == "~"]
    return [*corpus.of(*MALIGNANT, *BENIGN), *handheld[::2], *noisy, *corpus.labelled]


def fit_part(patients: list[Blocks], rng: Random) -> Array:
    features, truth, _ = map(np.concatenate, zip(*patients, strict=True))
    targets = np.column_stack([truth == VF, np.isin(truth, (VT, VF)), truth == VF])
    weights = np.concatenate([sample_weights(blocks) for blocks in patients])
    fitted = fit_network(
        features, targets, weights, UNITS, rng, steps=5000, penalty=1.2e-4, jitter=0.3
    )
    fitted.bias[[WAVE_SCORES.fibrillation, WAVE_SCORES.lasting]] += EAGERNESS
    part = np.zeros((), VENTRICULAR_MODEL)
    fitted.quantise(part["network"])
    return part


def train_part(
    corpus: Corpus, model: Model, report: Callable[[str], None], seed: int = 0
) -> Array | None:
    if not corpus.of(*MALIGNANT):
        return None
    report("ventricular fibrillation and tachycardia")
    noise, rng = NoiseSource(), np.random.default_rng(seed)
    hearts, patients = [read_frames(spec) for spec in corpus.of("ludb")], []
    for spec in records_of(corpus):
        traced = [blocks_of(model, strip) for strip in strips_of(spec, hearts, noise, rng)]
        patients.append(Blocks(*map(np.concatenate, zip(*traced, strict=True))))
    return fit_part(patients, rng)
