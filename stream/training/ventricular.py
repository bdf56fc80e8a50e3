"""Training the ventricular part."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.fixed import RATE, ms
from stream.core.arithmetic.structs import Array
from stream.core.rhythm.ventricular import EVENT_WAVES, VENTRICULAR_MODEL, WAVE_HINGES, WAVE_INPUTS
from stream.models import Model

from .corpus import Corpus, database
from .examples import load_example
from .fitting.mixed_leads import fit_mixed_leads
from .trace import trace
from .variations.noise import NoiseSource
from .variations.recording import Random
from .ventricular_strips import look_alikes, variations
from .ventricular_truth import NEITHER, NOT_VF, VF, VT, Strip, by_beats, load_strip

MALIGNANT = ("cudb", "vfdb")
UNCLASSED = ("challenge-2015", "challenge-2017", "aftdb", "ludb")
LONGEST_BENIGN = 12 * 60 * RATE
"""Of a record with classed beats and no VT or VF, this much is traced as it is."""
LOOK_ALIKES, VARIATIONS = 45, 30
"""Strips made from one record."""
IMPORTANCE = np.array([[1, 1], [0.05, 1], [1, 1], [1, 0], [0, 0]])
"""By truth, for the two scores. Much that vfdb calls VT, cudb would call VF."""
AMPLE_BLOCKS = 400
"""Of VT or VF in one patient; more count for less each."""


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
    return Blocks(events.features[both, : len(WAVE_INPUTS)], middle, steady)


def strips_of(spec: str, noise: NoiseSource, rng: Random) -> Iterator[Strip]:
    """A record as it is, then what is made from it."""
    if database(spec) in MALIGNANT + UNCLASSED:
        yield (strip := load_strip(spec))
        if database(spec) != "challenge-2017":
            count = 10 if database(spec) in MALIGNANT else 1
            yield from variations(strip, (NEITHER, NOT_VF), count, noise, rng)
    else:
        example = load_example(spec)
        strip = by_beats(example)
        yield strip if strip.truth.any() else strip.piece(0, LONGEST_BENIGN)
        yield from look_alikes(example, LOOK_ALIKES, noise, rng)
    for kind in (VF, VT):
        yield from variations(strip, (kind,), VARIATIONS, noise, rng)


def importance_of(blocks: Blocks) -> Array:
    """For one patient's blocks."""
    counts = np.bincount(blocks.truth, minlength=len(IMPORTANCE))[blocks.truth]
    balance = np.where(np.isin(blocks.truth, (VT, VF)), np.sqrt(AMPLE_BLOCKS / counts), 0.7)
    weight = np.minimum(balance, 1.5) * np.where(blocks.steady, 1, 0.2)
    return IMPORTANCE[blocks.truth] * weight[:, None]


def fit_part(patients: list[Blocks]) -> Array:
    features, truth, _ = map(np.concatenate, zip(*patients, strict=True))
    targets = np.column_stack([truth == VF, np.isin(truth, (VT, VF))])
    importance = np.concatenate([importance_of(blocks) for blocks in patients])
    fitted = fit_mixed_leads(
        features, targets, importance, WAVE_HINGES, steps=5000, decay=8e-5, jitter=0.15
    )
    part = np.zeros((), VENTRICULAR_MODEL)
    fitted.quantise(part["network"])
    return part


def train_part(corpus: Corpus, model: Model, report: Callable[[str], None]) -> Array | None:
    if not corpus.of(*MALIGNANT):
        return None
    report("ventricular fibrillation and tachycardia")
    noise, rng = NoiseSource(), np.random.default_rng(0)
    patients = []
    for spec in (*corpus.of(*MALIGNANT, *UNCLASSED), *corpus.labelled):
        traced = [blocks_of(model, strip) for strip in strips_of(spec, noise, rng)]
        patients.append(Blocks(*map(np.concatenate, zip(*traced, strict=True))))
    return fit_part(patients)
