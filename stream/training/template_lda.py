"""Training the default method, and the detector that every method shares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stream.core.arithmetic.decision import LABEL_Q, LABEL_S, LABEL_V, LABELS
from stream.core.arithmetic.fixed import ms
from stream.core.arithmetic.structs import Array
from stream.core.events import EVENT_FINAL
from stream.errors import InputError
from stream.methods.template_lda import (
    EARLY_COUNT,
    EARLY_HINGES,
    FINAL_HINGES,
    METHOD,
)
from stream.models import Model
from stream.models.weights import Hinged
from stream.training.fitting.hinged import fit_hinged
from stream.training.variations.faults import steady_tachycardia
from stream.training.variations.noise import NoiseSource
from stream.training.variations.recording import add_noise, vary
from stream.training.variations.reshaping import change_conduction, move_electrode
from stream.training.variations.splicing import splice_runs

from .corpus import Corpus
from .examples import Example, describe_sources, load_example
from .parts import train_parts
from .trace import blank_model, match_marks, trace

NOISY_SHARES = (0.0, 0.0, 0.1, 0.15, 0.2, 0.3)
"""One variation of each recording for each."""
CLASS_IMPORTANCE = np.array([1.0, 2.0, 1.5, 1.0, 1.0])
PLENTY = 200
"""A patient's ectopic beats of one class count for less beyond this many."""
RESHAPINGS = 2
CONDUCTION_IMPORTANCE = 0.5
ELECTRODE_IMPORTANCE = 1.5
STEADY_IMPORTANCE = 1.0
RUN_LABELS = (LABEL_S,) * 4 + (LABEL_V,) * 4
RUN_IMPORTANCE = 0.35
V_RUN_ODDS = 2.5
"""Added to the log-odds of V for a premature beat of the template of a V just before it."""
STEPS = 10000
DECAY = 3e-3
JITTER = 0.15


@dataclass(frozen=True)
class Beats:
    """The beats that the detector found. One that is not in the reference is a Q."""

    samples: Array
    features: Array
    labels: Array
    importance: Array


def found_beats(example: Example, detector: Array, weight: float) -> Beats:
    finals = trace(blank_model(METHOD.name, detector), example.frames).of_kind(EVENT_FINAL)
    matched = match_marks(finals.samples, example.beats, ms(150))
    labels = np.append(example.labels, LABEL_Q)[matched]
    counts = np.bincount(labels, minlength=len(LABELS))
    share = np.sqrt(PLENTY / np.maximum(counts, PLENTY))
    share[0] = 1
    # A beat with no next interval was decided without the features of the next.
    kept = example.is_labelled(finals.samples) & (np.roll(finals.previous_rr, -1) > 0)
    importance = weight * (CLASS_IMPORTANCE * share)[labels]
    features = finals.features[kept, : len(METHOD.features)]
    return Beats(finals.samples[kept], features, labels[kept], importance[kept])


def gather(example: Example, detector: Array, noise: NoiseSource, seed: int) -> list[Beats]:
    """The beats of a recording, and of its variations."""
    rng = np.random.default_rng(seed)
    varied = (vary(example, noise, share, rng) for share in NOISY_SHARES)
    beats = [found_beats(example, detector, 3), *(found_beats(v, detector, 1) for v in varied)]
    for _ in range(RESHAPINGS):
        changed = vary(change_conduction(example, rng), noise, 0.05, rng)
        beats.append(found_beats(changed, detector, CONDUCTION_IMPORTANCE))
        moved = add_noise(move_electrode(example, rng), noise, 0.05, rng)
        beats.append(found_beats(moved, detector, ELECTRODE_IMPORTANCE))
    for label in RUN_LABELS:
        if (runs := splice_runs(example, label, rng)) is not None:
            beats.append(found_beats(vary(runs, noise, 0.05, rng), detector, RUN_IMPORTANCE))
    steady = steady_tachycardia(example, rng)
    for version in (steady, change_conduction(steady, rng)):
        beats.append(found_beats(vary(version, noise, 0.05, rng), detector, STEADY_IMPORTANCE))
    return beats


def gather_all(examples: Sequence[Example], detector: Array, noise: NoiseSource) -> list[Beats]:
    return [part for seed, e in enumerate(examples) for part in gather(e, detector, noise, seed)]


CONTINUES_V_RUN = METHOD.features.index("continues_v_run")


def fit_decisions(beats: Sequence[Beats]) -> dict[str, Hinged]:
    features = np.concatenate([part.features for part in beats])
    if not len(features):
        raise InputError("no beats were found to train on: give longer labelled recordings")
    targets = np.eye(len(LABELS))[np.concatenate([part.labels for part in beats])]
    importance = np.concatenate([part.importance for part in beats])
    decisions = {}
    for name, width, hinges in (
        ("early", EARLY_COUNT, EARLY_HINGES),
        ("final", None, FINAL_HINGES),
    ):
        fitted = fit_hinged(
            features[:, :width],
            targets,
            importance,
            hinges,
            steps=STEPS,
            decay=DECAY,
            jitter=JITTER,
        )
        # This feature feeds labels back, so it is zero while fitting: its weight is set.
        fitted.hinge_weights[:, CONTINUES_V_RUN] = fitted.weights[:, CONTINUES_V_RUN] = 0
        fitted.weights[LABEL_V, CONTINUES_V_RUN] = V_RUN_ODDS
        decisions[name] = fitted
    return decisions


def quantised(decisions: Mapping[str, Hinged]) -> Array:
    parameters = np.zeros((), METHOD.parameters)
    for name, decision in decisions.items():
        decision.quantise(parameters[name])
    return parameters


def train_labels(model: Model, corpus: Corpus, report: Callable[[str], None]) -> Model:
    report("labels")
    examples = [load_example(spec) for spec in corpus.labelled]
    beats = gather_all(examples, model.detector, NoiseSource())
    return replace(model, parameters=quantised(fit_decisions(beats)))


def train(
    specs: Sequence[str],
    options: Mapping[str, str],
    report: Callable[[str], None] = lambda step: None,
) -> Model:
    """`detector=shipped` keeps the engine's shipped parts and fits only the labels."""
    if options not in ({}, {"detector": "shipped"}):
        raise InputError("template-lda has one option: --option detector=shipped")
    corpus = Corpus(tuple(specs))
    model = replace(blank_model(METHOD.name), notes=describe_sources(specs)).self_contained()
    if not options:
        model = train_parts(model, corpus, report)
    return train_labels(model, corpus, report)
