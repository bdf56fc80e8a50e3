"""Training the default method, and the detector that every method shares."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.decision import LABEL_N, LABEL_Q, LABEL_S, LABEL_V, LABELS
from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.structs import Array, Names
from stream.core.events import EVENT_EARLY, EVENT_FINAL
from stream.core.features.recall import CONTEXT
from stream.errors import InputError
from stream.methods.template_lda import EARLY_COUNT, EARLY_HINGES, FINAL_HINGES, METHOD
from stream.models import Model
from stream.models.weights import Hinged

from .corpus import Corpus
from .examples import describe_sources
from .fitting.hinged import fit_hinged
from .lessons import Lesson, all_lessons
from .parts import train_parts
from .trace import blank_model, match_marks, trace

FEATURE = Names(*METHOD.features)
IMPORTANCE = {
    "recorded": 4,
    "varied": 2,
    "strip": 3,
    "conduction": 2,
    "electrode": 2.6,
    "spliced": 0.8,
    "paced": 8,
    "healthy": 2,
    "v runs": 2.2,
    "s runs": 1.8,
    "borrowed": 0.7,
    "handheld": 14,
    "af": 0.5,
    "flutter": 1,
    "vt": 0.5,
}
"""Of a beat, by the kind of lesson."""
CLASS_IMPORTANCE = np.array([1, 2.8, 2.1, 1.5, 1, 1])
"""The last is that of a beat that is not marked."""
PLENTY = 65
"""A lesson's ectopic beats of one class count for less beyond this many."""
EASY_KEPT = 0.25
"""The share that is kept of dominant, on-time N beats, which are most and teach least."""
ON_TIME = 100
"""As `over_sinus`: within 7%."""
LIKE, UNLIKE = 3 * ONE // 2, -3 * ONE // 2
"""Limits of `most_unusual_slope` and `template_mismatch`.

The references have V beats that look conducted, and S beats that do not. The fit may take such a
beat for either, so that a few patients do not blur the line for all.
"""
AKIN, RUN = -9 * ONE // 4, 2 * ONE
"""As `template_mismatch` and `run_length`: a correlation of 0.8, and a third premature beat."""
AKIN_IN_RUN = np.array([1, 10, 0.3, 1, 1, 1])
"""Importance by class, for such a beat of another template. Recorded ones are
mostly S, but made-up runs of V take every patient's V beats, however conducted they look."""
HANDHELD_LIKE = 2.4
"""More importance for a handheld strip's beats that look conducted, and so could pass for S."""
WITHOUT_ODDS = 0.06
"""The share of beats that are shown as a build without rhythms sees them."""
ODDS = [FEATURE.has_odds, FEATURE.af_odds, FEATURE.s_odds]
LATER_ODDS = [FEATURE.revised_s_odds, FEATURE.next_s_odds]
FED_BACK: dict[str, dict[str, float]] = {
    "continues_v_run": {"V": 2.5},
    "continues_tachycardia": {"S": 1, "V": 1},
    "resumes_own_rhythm": {"V": -1},
    "in_af": {"S": -1},
    "in_vt": {"V": 1},
    "follows_artefact": {"S": -3},
}
"""The weights of CONTEXT."""
STEPS = 10000
DECAY = 1.5e-3
JITTER = 0.15


class Beats(NamedTuple):
    """The beats that the detector found, a row each."""

    early: Array
    final: Array
    """The features of each decision."""
    followed: Array
    """Whether the final discriminant decides, which takes a next interval."""
    right: Array
    """For each label, whether it would be right."""
    importance: Array


def found_beats(lesson: Lesson, model: Model, rng: np.random.Generator) -> Beats:
    example, events = lesson.example, trace(model, lesson.example.frames)
    finals = events.of_kind(EVENT_FINAL)
    early = events.of_kind(EVENT_EARLY).features[:, :EARLY_COUNT]
    final = finals.features[:, : len(FEATURE)]
    labels = np.append(example.labels, -1)[match_marks(finals.samples, example.beats, ms(150))]
    right = np.vstack([np.eye(len(LABELS), dtype=bool), [x in lesson.unmarked for x in LABELS]])
    right[LABEL_Q, LABEL_N] = True  # nearly all of the references' Q beats are paced
    right = right[labels]
    dominant = early[:, FEATURE.is_dominant] > 0
    right[
        (labels == LABEL_V) & dominant & (early[:, FEATURE.most_unusual_slope] < LIKE), LABEL_S
    ] = 1
    right[(labels == LABEL_S) & (early[:, FEATURE.template_mismatch] > UNLIKE), LABEL_V] = 1
    # Nothing but the run's onset, long past, shows such a beat to be S.
    on_time = np.abs(early[:, [FEATURE.over_sinus, FEATURE.over_slow]]).max(axis=1) < ON_TIME
    right[(labels == LABEL_S) & dominant & on_time, LABEL_N] = 1

    counts = np.bincount(labels % len(CLASS_IMPORTANCE), minlength=len(CLASS_IMPORTANCE))
    share = np.sqrt(PLENTY / np.maximum(counts, PLENTY))
    share[[LABEL_N, -1]] = 1
    importance = IMPORTANCE[lesson.kind] * (CLASS_IMPORTANCE * share)[labels]
    akin = ~dominant & (early[:, FEATURE.template_mismatch] < AKIN)
    in_run = akin & (early[:, FEATURE.run_length] >= RUN)
    importance[in_run] *= AKIN_IN_RUN[labels[in_run]]
    if lesson.kind == "handheld":
        importance[early[:, FEATURE.template_mismatch] < -2 * ONE] *= HANDHELD_LIKE
    easy = right[:, LABEL_N] & dominant & on_time
    importance[easy] /= EASY_KEPT
    kept = example.is_labelled(finals.samples) & (~easy | (rng.random(len(easy)) < EASY_KEPT))
    if lesson.kind in ("v runs", "vt"):
        # With no labels yet, nothing holds the dominant against a long run.
        kept &= ~(dominant & ~right[:, LABEL_N])
    followed = np.roll(finals.previous_rr, -1) > 0
    return Beats(*(column[kept] for column in (early, final, followed, right, importance)))


def gather(model: Model, lessons: Iterable[Lesson]) -> Beats:
    """What the engine, with the model's parts, measures in the lessons."""
    rng = np.random.default_rng(0)
    blank = replace(model, parameters=blank_model(METHOD.name).parameters)
    found = [found_beats(lesson, blank, rng) for lesson in lessons]
    if not any(part.followed.any() for part in found):
        raise InputError("no beats were found to train on: give longer labelled recordings")
    beats = Beats(*map(np.concatenate, zip(*found, strict=True)))
    blind = np.flatnonzero(rng.random(len(beats.early)) < WITHOUT_ODDS)
    beats.early[np.ix_(blind, ODDS)] = beats.final[np.ix_(blind, ODDS + LATER_ODDS)] = 0
    return beats


def fit_decision(
    features: Array, right: Array, importance: Array, hinges: int, steps: int = STEPS
) -> Hinged:
    fed_back = [getattr(FEATURE, name) for name in CONTEXT]
    features[:, fed_back] = 0
    fitted = fit_hinged(
        features, right, importance, hinges, steps=steps, decay=DECAY, jitter=JITTER
    )
    fitted.hinge_weights[:, fed_back] = fitted.weights[:, fed_back] = 0
    for name, weights in FED_BACK.items():
        for label, weight in weights.items():
            fitted.weights[LABELS.index(label), getattr(FEATURE, name)] = weight
    return fitted


def fit_decisions(beats: Beats) -> dict[str, Hinged]:
    final, right, importance = (
        column[beats.followed] for column in (beats.final, beats.right, beats.importance)
    )
    return {
        "early": fit_decision(beats.early, beats.right, beats.importance, EARLY_HINGES),
        "final": fit_decision(final, right, importance, FINAL_HINGES),
    }


def quantised(decisions: Mapping[str, Hinged]) -> Array:
    parameters = np.zeros((), METHOD.parameters)
    for name, decision in decisions.items():
        decision.quantise(parameters[name])
    return parameters


def train_labels(model: Model, corpus: Corpus, report: Callable[[str], None]) -> Model:
    report("labels")
    beats = gather(model, (lesson for _, lesson in all_lessons(corpus)))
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
