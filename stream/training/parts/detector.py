"""Fitting the detector's two discriminants.

What the detector sees depends on what it has accepted, so it is fitted in rounds: each runs the
last round's detector over fresh variations and adds the candidates that it met to the pool.
"""

from collections.abc import Callable

import numpy as np

from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.structs import Array
from stream.core.detection.detector import DETECTOR_MODEL, SCREEN_HINGES, SETTLE_HINGES
from stream.core.detection.evidence import SCREEN, SETTLE
from stream.core.detection.peaks import MOST_WIDENING
from stream.core.events import EVENT_SCREENED, EVENT_SETTLED
from stream.models import Model
from stream.models.weights import store_layer
from stream.training.corpus import Corpus
from stream.training.examples import Example
from stream.training.fitting.hinged import fit_hinged, softmax
from stream.training.trace import Trace, match_marks, trace
from stream.training.variations.recording import Random

from .detector_trials import Trials

WINDOW = ms(130)
TWIN = ms(100)
STAGES = {
    "screen": (EVENT_SCREENED, len(SCREEN), SCREEN_HINGES),
    "settle": (EVENT_SETTLED, len(SETTLE), SETTLE_HINGES),
}
ROUNDS = (
    (0.1, {"screen": 800}),
    (0.2, {"screen": 1500}),
    (0.4, {"screen": 2500, "settle": 1200}),
    (1, {"screen": 4000, "settle": 1500}),
    (2, {"screen": 40000}),
    (2, {"settle": 20000}),
)
"""The share of a full set of trials, and the steps of each fit that follows it."""
MISS_COST = np.array([2, 2.3, 2.8, 2.3, 1])
"""By class, against 1 for a false beat, which the labelling can still call Q. Ectopic beats cost
most: they are rare, and the rhythm speaks against them."""
CAUTION = ONE // 4
"""Q8 log-odds off every settling, which about evens missed and false beats in heavy noise."""

Rows = tuple[Array, Array, Array]
"""Features, whether each is a beat, and importance."""


def first_guess() -> Array:
    """A plain threshold at about a third of the recent peaks, to start the rounds from."""
    model = np.zeros((), DETECTOR_MODEL)
    model["widening"] = MOST_WIDENING
    screen, settle = np.zeros((1, len(SCREEN))), np.zeros((1, len(SETTLE)))
    screen[0, SCREEN.better_over_recent], settle[0, SETTLE.score] = 3, 1
    store_layer(model["screen"]["outputs"], screen, np.array([4]))
    store_layer(model["settle"]["outputs"], settle, np.array([0]))
    return model


def labelled_rows(events: Trace, example: Example, width: int, weight: float, rng: Random) -> Rows:
    """Label candidates by the reference, and thin out those that were easy."""
    matched = match_marks(events.samples, example.beats, WINDOW)
    is_beat = matched >= 0
    cost = np.append(MISS_COST[example.labels], 1)[matched]
    error = np.abs(softmax(events.confidences[:, None] / ONE)[:, 0] - is_beat)
    chance = np.clip(20 * error, 0.1, 1)
    kept = (rng.random(len(chance)) < chance) & example.is_labelled(events.samples)
    kept &= events.labels == 0  # a familiar beat is not shown to the discriminant
    # Of two candidates on one complex, such as a spike and its QRS, either will do.
    first, last = np.searchsorted(example.beats, events.samples + np.array([[-TWIN], [TWIN]]))
    kept &= is_beat | (first == last)
    return events.features[kept, :width], is_beat[kept], (weight * cost / chance)[kept]


def train_detector(trials: Trials, model: Model, report: Callable[[str], None]) -> Array:
    rng = np.random.default_rng(0)
    detector = first_guess()
    pools: dict[str, list[list[Rows]]] = {stage: [] for stage in STAGES}
    for number, (share, fits) in enumerate(ROUNDS):
        report(f"detector, round {number + 1} of {len(ROUNDS)}")
        current = model.with_parts(detector=detector)
        for pool in pools.values():
            pool.append([])
        for example, weight in trials.draw(share, rng):
            events = trace(current, example.frames)
            for stage, (kind, width, _) in STAGES.items():
                rows = labelled_rows(events.of_kind(kind), example, width, weight, rng)
                pools[stage][-1].append(rows)
        for stage, steps in fits.items():
            recent = pools[stage][min(number, 1) :] if stage == "screen" else pools[stage][-2:]
            rows_met = [rows for pool in recent for rows in pool]
            features, is_beat, importance = map(np.concatenate, zip(*rows_met, strict=True))
            if len(features):
                fitted = fit_hinged(
                    features,
                    is_beat[:, None],
                    importance,
                    STAGES[stage][2],
                    steps=steps,
                    decay=2e-5,
                )
                fitted.quantise(detector[stage])
    detector["settle"]["outputs"]["bias"] -= CAUTION
    return detector


def train_part(corpus: Corpus, model: Model, report: Callable[[str], None]) -> Array | None:
    return train_detector(Trials.of(corpus), model, report) if corpus.labelled else None
