"""What the default method learns its labels from: recordings, and many variations of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.decision import LABEL_S, LABEL_V
from stream.core.arithmetic.fixed import RATE, ms
from stream.models import Model

from .beat_sequences import BeatSequence, load_sequence
from .corpus import Corpus, database, diagnoses_of, verdict_on
from .examples import Example, load_example, read_frames, unmarked
from .parts.ventricular_truth import tachycardia_spans
from .resting import RESTING, has_only_sinus_beats, model_labelled, read_resting, some_leads
from .variations import sequences
from .variations.extremes import with_pacing
from .variations.flutter import lay_out_flutter
from .variations.layout import lay_out_sequence
from .variations.noise import MINUTE, NoiseSource
from .variations.recording import Random, add_noise, change_leads, vary
from .variations.reshaping import change_conduction, move_electrode, tire_conduction
from .variations.splicing import splice_runs

LAID_OUT, RECORDED, RESTING_SINUS, HANDHELD_SINUS = 0.5, 3, 7, 14
"""Sample weights, against 1 for a variation. Strips bring most of the patients."""
HANDHELD = {"N": ("NQ", HANDHELD_SINUS), "~": ("NQ", HANDHELD_SINUS), "A": ("NVFQ", 1)}
"""By a strip's class: the labels that its beats may have, and their weight."""
RHYTHM_PATIENTS = 60
"""Whose interval sequences are laid out."""


class Labelled(NamedTuple):
    example: Example
    unmarked: str = "Q"
    """The labels that would be right for a beat that the example does not mark."""
    weight: float = 1


def training_set(corpus: Corpus, model: Model, rng: Random) -> Iterator[tuple[str, Labelled]]:
    """Each with the record that it was made from. `model` finds the beats of resting ECGs."""
    noise, rhythms = NoiseSource(), _real_rhythms(corpus, rng)
    for spec in corpus.labelled:
        yield from ((spec, each) for each in _of_holter(spec, noise, rhythms, rng))
    for spec in corpus.of(*RESTING):
        yield from ((spec, each) for each in _of_resting(spec, model, noise, rng))
    for spec in corpus.of("challenge-2017"):
        if kind := HANDHELD.get(verdict_on(spec, "REFERENCE-v3.csv") or ""):
            yield spec, Labelled(unmarked(spec, read_frames(spec)), *kind)
    for spec in corpus.of("vfdb"):
        between = np.r_[0, tachycardia_spans(spec).ravel(), np.iinfo(np.int32).max].reshape(-1, 2)
        if len(between) > 1:
            yield spec, Labelled(unmarked(spec, read_frames(spec), between), "V")


def _real_rhythms(corpus: Corpus, rng: Random) -> list[BeatSequence]:
    """Stretches of other patients' rhythms: one in AF, and the richest in S of a few outside it."""
    rhythms = []
    for spec in corpus.of("ltafdb")[:RHYTHM_PATIENTS]:
        whole = load_sequence(spec)
        starts = rng.integers(1, len(whole) - sequences.BEATS, 12)
        parts = [whole[start : start + sequences.BEATS] for start in starts]
        outside = [part for part in parts if not part.af.any()]
        outside.sort(key=lambda part: np.count_nonzero(part.classes == LABEL_S))
        rhythms += [*outside[-2:], *[part for part in parts if part.af.any()][:1]]
    return rhythms


def _of_resting(spec: str, model: Model, noise: NoiseSource, rng: Random) -> Iterator[Labelled]:
    whole = read_resting(spec)
    if "af" in diagnoses_of(spec):
        yield Labelled(some_leads(whole, rng), "NVFQ")
    if not (has_only_sinus_beats(spec) and (sinus := model_labelled(whole, model))):
        return
    for is_cut in (False, True):
        first = int(rng.integers(ms(800)))
        last = sinus.beats[-2] + rng.integers(-ms(20), ms(250))
        strip = some_leads(whole, rng)
        yield Labelled(strip.piece(first, last) if is_cut else strip, "N", RESTING_SINUS)
    plans = (
        sequences.healthy(rng, 20),
        sequences.late_v(rng, 20),
        sequences.alternating(rng, 30),
        sequences.tachycardia(rng, LABEL_V, rng.uniform(110, 250), 15),
        sequences.tachycardia(rng, LABEL_S, rng.uniform(110, 220), 15),
    )
    plan = plans[rng.choice(len(plans), p=[0.4, 0.2, 0.2, 0.1, 0.1])]
    if laid_out := lay_out_sequence(some_leads(sinus, rng), plan, rng):
        yield Labelled(vary(laid_out, noise, 0.05, rng))


def _of_holter(
    spec: str, noise: NoiseSource, rhythms: list[BeatSequence], rng: Random
) -> Iterator[Labelled]:
    whole = load_example(spec)
    # Some stretches of nsrdb have beats that are not marked.
    unmarked = "NQ" if database(spec) == "nsrdb" else "Q"

    def piece(length: int) -> Example:
        start = int(rng.integers(max(len(whole.frames) - length, 1)))
        return whole.piece(start, start + length)

    def varied(example: Example) -> Example:
        return vary(example, noise, 0.05, rng)

    yield Labelled(whole, unmarked, RECORDED)
    for noisy_share in (0.0, 0.1, 0.2, 0.3):
        yield Labelled(vary(piece(10 * MINUTE), noise, noisy_share, rng), unmarked)
    for seconds in [30] * 8 + [8] * 24:
        strip = add_noise(change_leads(piece(seconds * RATE), rng), noise, 0.15, rng)
        yield Labelled(strip, unmarked)
    for _ in range(2):
        yield Labelled(varied(change_conduction(piece(6 * MINUTE), rng)), unmarked)
        moved = change_leads(move_electrode(piece(6 * MINUTE), rng), rng)
        yield Labelled(add_noise(moved, noise, 0.05, rng), unmarked)
        if fluttering := lay_out_flutter(whole, rng):
            yield Labelled(varied(fluttering))
    for label in (LABEL_S,) * 3 + (LABEL_V,) * 2:
        if runs := splice_runs(whole, label, rng):
            yield Labelled(varied(runs), weight=LAID_OUT)
    plans = [("healthy", sequences.healthy(rng)) for _ in range(4)]
    plans += [("v runs", sequences.ventricular_runs(rng)) for _ in range(3)]
    plans += [("s runs", sequences.supraventricular_runs(rng))]
    plans += [("bigeminy", sequences.alternating(rng, 100)) for _ in range(3)]
    plans += [("sick", each(rng, 100)) for each in (sequences.slow_sinus, sequences.dropped_beats)]
    plans += [("pacing", sequences.tachycardia(rng, LABEL_V, rng.uniform(55, 100), 30))]
    plans += [("borrowed", rhythms[k]) for k in rng.permutation(len(rhythms))[:5]]
    for number, (kind, sequence) in enumerate(plans):
        if (laid_out := lay_out_sequence(whole, sequence, rng, 0.2)) is None:
            continue
        if kind == "pacing":
            laid_out = with_pacing(laid_out, rng)
        elif number == 0:
            laid_out = change_conduction(laid_out, rng)
        elif kind == "s runs" or rng.random() < 0.3:
            laid_out = tire_conduction(laid_out, rng)
        yield Labelled(varied(laid_out), weight=LAID_OUT)
