"""Training the interval model, on records of which only the labels are there."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from stream.core.arithmetic.decision import LABEL_F, LABEL_Q, LABEL_S, LABEL_V
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array
from stream.core.features.intervals import (
    INTERVAL_MODEL,
    INTERVALS,
    PULSE_COUNT,
    TIMING_ODDS,
    Intervals,
    describe_interval,
)
from stream.models import Model
from stream.training.beat_sequences import BeatSequence, load_sequence
from stream.training.corpus import Corpus, database
from stream.training.fitting.recurrent import UNROLLED, fit_recurrent, quantise_recurrent
from stream.training.variations.pulses import (
    Detected,
    as_detected,
    healthy_sinus,
    is_sinus,
    with_atrial_ectopy,
)

SEQUENCES, STEPS = 48_000, 14_000
LENGTH = 4 * UNROLLED
DRAWN = LENGTH * 5 // 4
"""Beats, so that LENGTH are left after some are missed."""
MADE_UP = 0.18
SHARES = {"ltafdb": 5.0, "incartdb": 0.5}
"""How often a record is drawn, against one of any other database."""


def train_part(
    corpus: Corpus, model: Model, report: Callable[[str], None], seed: int = 0
) -> Array | None:
    specs = [spec for spec in corpus.labels_only if database(spec) != "afdb"]
    records = {spec: beats for spec in specs if len(beats := load_sequence(spec)) > DRAWN}
    if not any(beats.af.any() for beats in records.values()):
        return None
    report(f"fitting the interval model to {len(records)} records")
    random = np.random.default_rng(seed)
    pulses, targets, weights = examples(records, SEQUENCES, random)
    part = np.zeros((), INTERVAL_MODEL)
    layers = fit_recurrent(pulses, targets, weights, STEPS, random)
    quantise_recurrent(layers, pulses[:: max(len(pulses) // 300, 1)], part)
    return part


def examples(
    records: dict[str, BeatSequence], count: int, random: Generator
) -> tuple[Array, Array, Array]:
    """The inputs, targets and weights of about `count` sequences."""
    pulses, targets, weights = [], [], []
    for beats in _sequences(records, count, random):
        found = as_detected(random, beats)
        if len(found.samples) >= LENGTH:
            pulses.append(describe(found.samples[:LENGTH], found.odd))
            wanted, weight = _targets(found, beats.rhythm_known)
            targets.append(wanted[:LENGTH])
            weights.append(weight[:LENGTH])
    return np.array(pulses), np.array(targets), np.array(weights)


def _sequences(
    records: dict[str, BeatSequence], count: int, random: Generator
) -> Iterator[BeatSequence]:
    shares = np.array([SHARES.get(database(spec), 1) for spec in records])
    draws = random.multinomial(round(count * (1 - MADE_UP)), shares / shares.sum())
    for record, drawn in zip(records.values(), draws, strict=True):
        for start in _starts(record, drawn, random):
            beats = record[start : start + DRAWN]
            beats = replace(beats, intervals=beats.intervals * 2 ** random.normal(0.03, 0.15))
            add = random.random() < 0.12 and is_sinus(beats)
            yield with_atrial_ectopy(random, beats) if add else beats
    for _ in range(round(count * MADE_UP)):
        beats = healthy_sinus(random, DRAWN)
        yield with_atrial_ectopy(random, beats) if random.random() < 0.2 else beats


def _starts(record: BeatSequence, count: int, random: Generator) -> Array:
    """Anywhere, but more often about ectopic beats and where AF begins or ends."""
    starts = random.integers(len(record), size=count)
    changes = np.flatnonzero(np.diff(record.af))
    ectopic = [np.flatnonzero(record.classes == label) for label in (LABEL_S, LABEL_V)]
    for places, share, enough in (
        (ectopic[0], 0.3, 300),
        (ectopic[1], 0.1, 300),
        (changes, 0.1, 9),
    ):
        moved = random.random(count) < share * min(len(places) / enough, 1)
        if moved.any():
            starts[moved] = random.choice(places, moved.sum())
    return np.clip(starts - random.integers(LENGTH, size=count), 1, len(record) - DRAWN)


def _targets(found: Detected, rhythm_known: bool) -> tuple[Array, Array]:
    """Timing is not asked to tell S from a V that looks normal, or in a run that began unseen."""
    is_s = (found.classes == LABEL_S) & ~found.af
    hidden = ((found.classes == LABEL_V) | (found.classes == LABEL_F)) & ~found.odd
    fair = ~(hidden | (found.classes == LABEL_Q))
    fair[1:] &= ~np.logical_and.accumulate(is_s[1:])
    wanted = np.column_stack([found.af, is_s, np.roll(is_s, 1)])
    weight = np.column_stack([np.full(len(fair), rhythm_known), fair, np.roll(fair, 1)])
    wanted[0, TIMING_ODDS.previous_s] = False
    return wanted, weight


@kernel
def _describe(state: Intervals, samples: Array, odd: Array, out: Array) -> None:
    for beat in range(len(out)):
        describe_interval(state, samples[beat], 1 if odd[beat] else 0, out[beat])


def describe(samples: Array, odd: Array) -> Array:
    """The PULSE of each interval at 360 Hz, from a cold start."""
    out = np.zeros((len(samples), PULSE_COUNT), np.int16)
    _describe(np.zeros(1, INTERVALS)[0], samples, odd, out)
    return out
