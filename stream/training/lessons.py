"""What the default method learns its labels from: recordings, and many variations of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.decision import LABEL_Q, LABEL_S, LABEL_V
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array

from .beat_sequences import BeatSequence, load_sequence
from .corpus import Corpus, database, verdict_on
from .examples import Example, load_example, read_frames
from .variations import sequences
from .variations.flutter import lay_out_flutter
from .variations.layout import lay_out_sequence
from .variations.noise import NoiseSource
from .variations.recording import Random, add_noise, change_leads, vary
from .variations.reshaping import change_conduction, move_electrode, tire_conduction
from .variations.splicing import splice_runs
from .ventricular_truth import tachycardia_spans

MINUTE = 60 * RATE
NOISY_SHARES = (0.0, 0.1, 0.2, 0.3)
"""One variation of ten minutes of each recording for each."""
RUN_LABELS = (LABEL_S,) * 3 + (LABEL_V,) * 2
HANDHELD = {"N": ("handheld", "NQ"), "~": ("handheld", "NQ"), "A": ("af", "NVFQ")}
"""By a strip's class: the kind of lesson, and the labels that its beats may have."""
STRIPS = 12
RHYTHM_PATIENTS = 60
"""Whose interval sequences are laid out."""


class Lesson(NamedTuple):
    kind: str
    example: Example
    unmarked: str = "Q"
    """The labels that would be right for a beat that the example does not mark."""


def all_lessons(corpus: Corpus) -> Iterator[tuple[str, Lesson]]:
    """Each with the record that it was made from."""
    noise, rhythms = NoiseSource(), _real_rhythms(corpus)
    for seed, spec in enumerate(corpus.labelled):
        lessons = _of_labelled(spec, noise, rhythms, np.random.default_rng(seed))
        yield from ((spec, lesson) for lesson in lessons)
    for spec in corpus.of("challenge-2017"):
        kind = HANDHELD.get(verdict_on(spec, "REFERENCE-v3.csv") or "")
        if kind:
            yield spec, Lesson(kind[0], _unmarked(spec), kind[1])
    for spec in corpus.of("vfdb"):
        between = np.r_[0, tachycardia_spans(spec).ravel(), np.iinfo(np.int32).max].reshape(-1, 2)
        if len(between) > 1:
            yield spec, Lesson("vt", _unmarked(spec, between), "V")


def _unmarked(spec: str, unlabelled: Array | None = None) -> Example:
    none = np.zeros(0, np.int64)
    spans = none.reshape(0, 2) if unlabelled is None else unlabelled
    return Example(spec, read_frames(spec), none, none, spans)


def _real_rhythms(corpus: Corpus) -> list[BeatSequence]:
    """Stretches of other patients' rhythms: one in AF, and the richest in S of a few outside it."""
    rng, rhythms = np.random.default_rng(0), []
    for spec in corpus.of("ltafdb")[:RHYTHM_PATIENTS]:
        whole = load_sequence(spec)
        starts = rng.integers(1, len(whole) - sequences.BEATS, 12)
        parts = [whole[start : start + sequences.BEATS] for start in starts]
        outside = [part for part in parts if not part.af.any()]
        outside.sort(key=lambda part: np.count_nonzero(part.classes == LABEL_S))
        for part in [*outside[-2:], *[part for part in parts if part.af.any()][:1]]:
            rhythms.append(part)
    return rhythms


def _of_labelled(
    spec: str, noise: NoiseSource, rhythms: list[BeatSequence], rng: Random
) -> Iterator[Lesson]:
    whole = load_example(spec)
    # Some stretches of nsrdb have beats that are not marked.
    unmarked = "NQ" if database(spec) == "nsrdb" else "Q"

    def piece(length: int) -> Example:
        start = int(rng.integers(max(len(whole.frames) - length, 1)))
        return whole.piece(start, start + length)

    def varied(example: Example) -> Example:
        return vary(example, noise, 0.05, rng)

    # Paced patients are few, and their beats look like V.
    paced = np.mean(whole.labels == LABEL_Q) > 0.5
    yield Lesson("paced" if paced else "recorded", whole, unmarked)
    for share in NOISY_SHARES:
        yield Lesson("varied", vary(piece(10 * MINUTE), noise, share, rng), unmarked)
    for _ in range(STRIPS):
        strip = add_noise(change_leads(piece(MINUTE // 2), rng), noise, 0.2, rng)
        yield Lesson("strip", strip, unmarked)
    for _ in range(2):
        yield Lesson("conduction", varied(change_conduction(piece(6 * MINUTE), rng)), unmarked)
        moved = move_electrode(piece(6 * MINUTE), rng)
        yield Lesson("electrode", add_noise(change_leads(moved, rng), noise, 0.05, rng), unmarked)
    for label in RUN_LABELS:
        if (runs := splice_runs(whole, label, rng)) is not None:
            yield Lesson("spliced", varied(runs))
    plans = [("healthy", sequences.healthy(rng)) for _ in range(4)]
    plans += [("v runs", sequences.ventricular_runs(rng)) for _ in range(3)]
    plans += [("s runs", sequences.supraventricular_runs(rng))]
    plans += [("borrowed", rhythms[k]) for k in rng.permutation(len(rhythms))[:5]]
    for number, (kind, sequence) in enumerate(plans):
        if (laid_out := lay_out_sequence(whole, sequence, rng)) is None:
            continue
        if number == 0:
            laid_out = change_conduction(laid_out, rng)
        elif kind == "s runs" or rng.random() < 0.3:
            laid_out = tire_conduction(laid_out, rng)
        yield Lesson(kind, varied(laid_out))
    for _ in range(2):
        if (fluttering := lay_out_flutter(whole, rng)) is not None:
            yield Lesson("flutter", varied(fluttering))
