"""Fitting the detector's two discriminants.

What the detector sees depends on what it has accepted, so it is fitted in rounds: each runs the
last round's detector over fresh variations and adds the candidates that it met to the pool.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from stream.core.arithmetic.fixed import ONE, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.core.detection.detector import DETECTOR_MODEL, SCREEN_HINGES, SETTLE_HINGES
from stream.core.detection.evidence import SCREEN, SETTLE
from stream.core.events import EVENT_SCREENED, EVENT_SETTLED
from stream.methods import DEFAULT
from stream.models import Model
from stream.models.weights import store_layer
from stream.training.fitting.hinged import fit_hinged, softmax
from stream.training.variations.faults import add_fault, raise_t_waves, retime
from stream.training.variations.noise import NoiseSource
from stream.training.variations.recording import Random, change_leads, vary

from .corpus import Corpus
from .examples import Example, load_example
from .trace import Trace, blank_model, match_marks, trace

WINDOW = ms(130)
STAGES = {
    "screen": (EVENT_SCREENED, len(SCREEN), SCREEN_HINGES),
    "settle": (EVENT_SETTLED, len(SETTLE), SETTLE_HINGES),
}
ROUNDS = (("screen",), ("screen",), ("settle",), ("screen",), ("screen",), (), ("settle",))
PIECES = 12
STRIPS = 40
LONGEST_STRIP = ms(3000)
STRIP_COST = 4
"""Of either error in a strip, where the detector has learnt nothing yet."""
MISS_COST = np.array([2, 2.5, 3.5, 2.5, 1])
"""By class, against 1 for a false beat, which the labelling can still call Q. Ectopic beats cost
most: they are rare, and the rhythm speaks against them."""
CLEAN_IMPORTANCE = 3
"""Real recordings count for more than their variations."""

Rows = tuple[Array, Array, Array]
"""Features, whether each is a beat, and importance."""


def first_guess() -> Array:
    """A plain threshold at about a third of the recent peaks, to start the rounds from."""
    model = np.zeros((), DETECTOR_MODEL)
    screen, settle = np.zeros((1, len(SCREEN))), np.zeros((1, len(SETTLE)))
    screen[0, SCREEN.better_over_recent], settle[0, SETTLE.score] = 3, 1
    store_layer(model["screen"]["outputs"], screen, np.array([4]))
    store_layer(model["settle"]["outputs"], settle, np.array([0]))
    return model


def trials(example: Example, noise: NoiseSource, rng: Random) -> Iterator[Example]:
    """Short varied pieces of a recording, each met from a cold start."""
    for _ in range(PIECES):
        length = int(rng.integers(60, 240)) * RATE
        start = int(rng.integers(max(len(example.frames) - length, 1)))
        piece = example.piece(start, start + length)
        kind = rng.random()
        if kind < 0.1:
            piece = raise_t_waves(piece, rng)
        elif kind < 0.22:
            piece = retime(piece, rng)
        piece = vary(piece, noise, rng.choice([0, 0.3, 0.7]), rng)
        yield add_fault(piece, noise, rng) if rng.random() < 0.5 else piece
    for _ in range(STRIPS):
        start = int(rng.integers(max(len(example.frames) - RATE, 1)))
        length = int(rng.integers(ms(200), LONGEST_STRIP))
        yield change_leads(example.piece(start, start + length), rng)


def labelled_rows(events: Trace, example: Example, width: int, weight: float, rng: Random) -> Rows:
    """Label candidates by the reference, and thin out those that were easy."""
    matched = match_marks(events.samples, example.beats, WINDOW)
    is_beat = matched >= 0
    is_strip = len(example.frames) <= LONGEST_STRIP
    cost = STRIP_COST if is_strip else np.append(MISS_COST[example.labels], 1)[matched]
    error = np.abs(softmax(events.confidences[:, None] / ONE)[:, 0] - is_beat)
    chance = np.clip(20 * error, 0.1, 1)
    kept = (rng.random(len(chance)) < chance) & example.is_labelled(events.samples)
    return events.features[kept, :width], is_beat[kept], (weight * cost / chance)[kept]


def train_detector(
    examples: Sequence[Example], noise: NoiseSource, report: Callable[[str], None], seed: int = 0
) -> Array:
    rng = np.random.default_rng(seed)
    detector = first_guess()
    pools: dict[str, list[list[Rows]]] = {stage: [] for stage in STAGES}
    for number, stages in enumerate(ROUNDS):
        report(f"detector, round {number + 1} of {len(ROUNDS)}")
        model = blank_model(DEFAULT, detector)
        for pool in pools.values():
            pool.append([])
        for example in examples:
            half = len(example.frames) // 2
            real = example.piece(number % 2 * half, (number % 2 + 1) * half)
            for piece in (real, *trials(example, noise, rng)):
                events = trace(model, piece.frames)
                weight = CLEAN_IMPORTANCE if piece is real else 1
                for stage, (kind, width, _) in STAGES.items():
                    rows = labelled_rows(events.of_kind(kind), piece, width, weight, rng)
                    pools[stage][-1].append(rows)
        for stage in stages:
            recent = pools[stage][min(number, 1) :] if stage == "screen" else pools[stage][-2:]
            rows_met = [rows for pool in recent for rows in pool]
            features, is_beat, importance = map(np.concatenate, zip(*rows_met, strict=True))
            steps = 3000 if number < 3 else 20000
            fitted = fit_hinged(
                features, is_beat[:, None], importance, STAGES[stage][2], steps=steps, decay=2e-5
            )
            fitted.quantise(detector[stage])
    return detector


def train_part(corpus: Corpus, model: Model, report: Callable[[str], None]) -> Array | None:
    examples = [load_example(spec) for spec in corpus.labelled]
    return train_detector(examples, NoiseSource(), report) if examples else None
