"""Fitting the detector's two discriminants.

What the detector sees depends on what it has accepted, so it is fitted in rounds: each runs the
last round's detector over fresh variations and adds the candidates that it met to the pool.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.structs import Array
from stream.core.detection.detector import DETECTOR_MODEL
from stream.core.detection.evidence import SCREEN, SETTLE
from stream.core.detection.peaks import MOST_WIDENING
from stream.core.events import EVENT_SCREENED, EVENT_SETTLED
from stream.models import Model
from stream.models.weights import Network, store_layer
from stream.training.corpus import Corpus
from stream.training.examples import Example
from stream.training.fitting.network import fit_network
from stream.training.trace import Trace, match_marks, trace
from stream.training.variations.recording import Random

from .detector_trials import Trials

WINDOW = ms(130)
TWIN = ms(100)
STAGES = {
    "screen": (EVENT_SCREENED, len(SCREEN), 20),
    "settle": (EVENT_SETTLED, len(SETTLE), 8),
}
"""The event that traces each, and its numbers of inputs and of hidden units."""
ROUNDS = (
    (0.1, {"screen": 400}),
    (0.3, {"screen": 800, "settle": 500}),
    (0.6, {"screen": 2000, "settle": 800}),
    (1.2, {"screen": 8000, "settle": 2000}),
    (1, {"screen": 4000, "settle": 1500}),
    (1.5, {"screen": 4000, "settle": 1500}),
    (1.5, {"screen": 3000, "settle": 1500}),
    (1, {"settle": 2000}),
)
"""The share of a full set of trials, and the steps of each fit that follows it."""
FEW = 8
"""Fewer recordings are varied as often as so many would be."""
FRESH_ROUNDS = 4
"""Later ones refine the last fit: a fresh one has faults of its own, which no round has met."""
MISS_COST = np.array([2, 2.3, 2.8, 2.3, 1])
"""By class, against 1 for a false beat, which the labelling can still call Q. Ectopic beats cost
most: they are rare, and the rhythm speaks against them."""

Rows = tuple[Array, Array, Array]
"""Features, whether each is a beat, and sample weight."""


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
    error = np.abs(expit(events.confidences / ONE) - is_beat)
    chance = np.clip(20 * error, 0.1, 1)
    kept = (rng.random(len(chance)) < chance) & example.is_labelled(events.samples)
    kept &= events.labels == 0  # a familiar beat is not shown to the discriminant
    # Of two candidates on one complex, such as a spike and its QRS, either will do.
    first, last = np.searchsorted(example.beats, events.samples + np.array([[-TWIN], [TWIN]]))
    kept &= is_beat | (first == last)
    return events.features[kept, :width], is_beat[kept], (weight * cost / chance)[kept]


def fit_stage(
    rows: list[Rows], units: int, steps: int, rng: Random, start: Network | None = None
) -> Network:
    features, is_beat, weights = map(np.concatenate, zip(*rows, strict=True))
    table = features, is_beat[:, None], weights
    return fit_network(*table, units, rng, steps=steps, penalty=2e-5, jitter=0.1, start=start)


def train_part(
    corpus: Corpus, model: Model, report: Callable[[str], None], seed: int = 0
) -> Array | None:
    if not corpus.labelled:
        return None
    trials, detector, rng = Trials.of(corpus), first_guess(), np.random.default_rng(seed)
    model = model.with_parts(detector=detector)
    pools: dict[str, list[list[Rows]]] = {stage: [] for stage in STAGES}
    fitted: dict[str, Network] = {}
    for number, (share, fits) in enumerate(ROUNDS):
        report(f"detector, round {number + 1} of {len(ROUNDS)}")
        if number == 2:
            trials = trials.with_sinus(corpus, model)
        for pool in pools.values():
            pool.append([])
        for example, weight in trials.draw(share * max(FEW / len(trials.long), 1), rng):
            events = trace(model, example.frames)
            for stage, (kind, width, _) in STAGES.items():
                rows = labelled_rows(events.of_kind(kind), example, width, weight, rng)
                pools[stage][-1].append(rows)
        for stage, steps in fits.items():
            recent = pools[stage][min(number, 1) :] if stage == "screen" else pools[stage][-2:]
            met = [rows for pool in recent for rows in pool]
            if any(len(is_beat) for _, is_beat, _ in met):
                start = fitted.get(stage) if number >= FRESH_ROUNDS else None
                fitted[stage] = fit_stage(met, STAGES[stage][2], steps, rng, start)
                fitted[stage].quantise(detector[stage])
    return detector
