"""Training the default method, and the parts of the engine that every method shares."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from stream.core.arithmetic.decision import LABEL_N, LABEL_Q, LABEL_S, LABEL_V, LABELS
from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.structs import Array, Names
from stream.core.events import EVENT_EARLY, EVENT_FINAL
from stream.errors import InputError
from stream.methods.template_lda import METHOD
from stream.models import Model
from stream.models.weights import Network

from .corpus import Corpus
from .examples import describe_sources
from .fitting.network import fit_network
from .parts import train_parts
from .trace import blank_model, match_marks, trace
from .training_set import Labelled, training_set
from .variations.recording import Random

FEATURE = Names(*METHOD.features)
UNMARKED = len(LABELS)
UNITS, STEPS = 4, 4000
ECTOPIC_WEIGHT = 2.25
COMMON = 65
"""An example's ectopic beats of one class count for less each beyond this many."""
ON_TIME = 100
"""As `over_sinus`: within 7%."""
ALIKE, UNLIKE = -9 * ONE // 4, -3 * ONE // 2
"""As `template_mismatch`: correlations of 0.8 and 0.65."""
USUAL_T, THIRD_BEAT, WIDE = 3 * ONE // 2, 2 * ONE, 3 * ONE
"""As `unusual_t_residual`, `run_length` and `width`."""
EASY_SHARE, EARLY_SHARE, BLIND_SHARE = 0.25, 0.3, 0.06
"""Of on-time N beats, those kept; of all, those shown as early, and as without rhythms."""
ODDS = [place for place, name in enumerate(FEATURE) if name.endswith("odds")]
Rules = Mapping[str, Mapping[int, float]]
RULES: Rules = {
    "continues_v_run": {LABEL_S: -4, LABEL_V: 1.5},
    "continues_tachycardia": {LABEL_S: 1, LABEL_V: 1},
    "in_vt": {LABEL_V: 1},
    "in_af": {LABEL_S: -1},
}
"""Weights that are set: they decide long runs, which too few patients have to fit them."""


class Beats(NamedTuple):
    """The beats that the detector found, a row each."""

    early: Array
    final: Array
    """The features of each decision."""
    labels: Array
    right: Array
    """For each label, whether it would be right."""
    weights: Array
    crowding: Array
    """The share of its weight that a beat keeps among many of its class."""


def found_beats(labelled: Labelled, model: Model) -> Beats:
    example, events = labelled.example, trace(model, labelled.example.frames)
    early, final = events.of_kind(EVENT_EARLY), events.of_kind(EVENT_FINAL)
    labels = np.append(example.labels, UNMARKED)[match_marks(final.samples, example.beats, ms(150))]
    right = np.vstack([np.eye(len(LABELS), dtype=bool), [x in labelled.unmarked for x in LABELS]])
    right[LABEL_Q, LABEL_N] = True  # nearly all of the references' Q beats are paced
    crowding = np.sqrt(COMMON / np.maximum(np.bincount(labels)[labels], COMMON))
    features = (each.features[:, : len(FEATURE)] for each in (early, final))
    columns = *features, labels, right[labels], np.full(len(labels), labelled.weight), crowding
    return Beats(*(column[example.is_labelled(final.samples)] for column in columns))


def gather(examples: Iterable[Labelled], model: Model) -> Beats:
    found = [found_beats(labelled, model) for labelled in examples]
    if not any(len(beats.labels) > 1 for beats in found):
        raise InputError("no beats were found to train on: give longer labelled recordings")
    return Beats(*map(np.concatenate, zip(*found, strict=True)))


def is_on_time(beats: Beats) -> Array:
    """Of the dominant shape, too."""
    timing = beats.early[:, [FEATURE.over_sinus, FEATURE.over_slow, FEATURE.over_previous]]
    return (np.abs(timing).max(axis=1) < ON_TIME) & (beats.early[:, FEATURE.is_dominant] > 0)


def forgiven(beats: Beats) -> Beats:
    """Let a beat be taken for what it looks like, or a few patients would blur the line for all.

    The references have V beats that look conducted and S beats that do not, and S beats that only
    the onset of their run, long past, shows to be early.
    """
    right, final, is_s = beats.right.copy(), beats.final, beats.labels == LABEL_S
    mismatch, t_wave = final[:, [FEATURE.template_mismatch, FEATURE.unusual_t_residual]].T
    in_narrow_run = (final[:, FEATURE.run_length] >= THIRD_BEAT) & (final[:, FEATURE.width] < WIDE)
    is_usual = (final[:, FEATURE.is_dominant] > 0) & (t_wave < USUAL_T)
    is_v = right[:, LABEL_V] & ~right[:, LABEL_N]
    right[is_v & (is_usual | (in_narrow_run & (mismatch < ALIKE))), LABEL_S] = True
    right[is_s & (mismatch > UNLIKE), LABEL_V] = True
    right[is_s & is_on_time(beats), LABEL_N] = True
    return beats._replace(right=right)


def fit_labels(
    beats: Beats, rng: Random, steps: int, units: int = UNITS, rules: Rules = RULES
) -> Network:
    ectopic = (beats.labels != LABEL_N) & (beats.labels != UNMARKED)
    weights = beats.weights * np.where(ectopic, ECTOPIC_WEIGHT * beats.crowding, 1)
    chance = np.where(beats.right[:, LABEL_N] & is_on_time(beats), EASY_SHARE, 1)
    kept = rng.random(len(chance)) < chance
    early, blind = rng.random((2, kept.sum())) < [[EARLY_SHARE], [BLIND_SHARE]]
    features = np.where(early[:, None], beats.early[kept], beats.final[kept])
    ruled = [getattr(FEATURE, name) for name in rules]
    features[np.ix_(blind, ODDS)] = features[:, ruled] = 0
    right, weights = beats.right[kept], (weights / chance)[kept]
    network = fit_network(
        features, right, weights, units, rng, steps=steps, penalty=1e-3, jitter=0.15
    )
    network.hidden_weights[:, ruled] = network.weights[:, ruled] = 0
    for column, rule in zip(ruled, rules.values(), strict=True):
        network.weights[list(rule), column] = list(rule.values())
    return network


def with_labels(model: Model, network: Network) -> Model:
    parameters = np.zeros((), METHOD.parameters)
    network.quantise(parameters["final"])
    return replace(model, parameters=parameters)


def train_labels(
    model: Model, corpus: Corpus, report: Callable[[str], None], seed: int = 0
) -> Model:
    """Labels steer the templates and feed features back, so a first fit labels for the second."""
    rng = np.random.default_rng(seed)
    model = replace(model, parameters=blank_model(METHOD.name).parameters)
    rounds = (corpus.labelled[::5], STEPS // 4), (corpus.specs, STEPS)
    for number, (specs, steps) in enumerate(rounds, 1):
        report(f"labels, round {number} of 2")
        examples = (each for _, each in training_set(Corpus(tuple(specs)), model, rng))
        model = with_labels(model, fit_labels(forgiven(gather(examples, model)), rng, steps))
    return model


def train(
    specs: Sequence[str],
    options: Mapping[str, str],
    report: Callable[[str], None] = lambda step: None,
) -> Model:
    """`detector=shipped` keeps the engine's shipped parts and fits only the labels."""
    rest = dict(options)
    seed = rest.pop("seed", "0")
    if rest not in ({}, {"detector": "shipped"}) or not (seed.isascii() and seed.isdigit()):
        raise InputError("template-lda has two options: detector=shipped, and seed=NUMBER")
    corpus = Corpus(tuple(specs))
    model = replace(blank_model(METHOD.name), notes=describe_sources(specs)).self_contained()
    with threadpool_limits(1):  # more threads round differently, which leads to another fit
        if not rest:
            model = train_parts(model, corpus, report, seed=int(seed))
        return train_labels(model, corpus, report, int(seed))
