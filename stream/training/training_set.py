"""What the default method learns its labels from: recordings, and many variations of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stream.core.arithmetic.decision import LABEL_S, LABEL_V, LABELS
from stream.core.arithmetic.fixed import RATE, ms
from stream.io.manifest.listings import diagnoses_of, strip_class
from stream.models import Model

from .corpus import Corpus, database
from .examples import Example, load_example, read_frames, unmarked
from .parts.ventricular_truth import VT, by_rhythms, spans_of
from .resting import RESTING, has_only_sinus_beats, model_labelled, read_resting, some_leads
from .variations import sequences
from .variations.extremes import with_pacing
from .variations.flutter import lay_out_flutter
from .variations.layout import lay_out_sequence
from .variations.noise import MINUTE, NoiseSource
from .variations.recording import Random, add_noise, change_leads, log_uniform, vary
from .variations.reshaping import change_conduction, move_electrode, tire_conduction
from .variations.splicing import splice_runs

LAID_OUT, RECORDED, RESTING_SINUS, HANDHELD_SINUS = 0.5, 3, 7, 32
"""Sample weights, against 1 for a variation. Strips bring most of the patients."""
HANDHELD = {"N": ("NQ", HANDHELD_SINUS), "~": ("NQ", HANDHELD_SINUS), "A": ("NVFQ", 1)}
"""By a strip's class: the labels that its beats may have, and their weight."""
RUN_LENGTHS = (3, 4, 6, 10, 16, 28, 50)


class Labelled(NamedTuple):
    example: Example
    unmarked: str = "Q"
    """The labels that would be right for a beat that the example does not mark."""
    weight: float = 1


def training_set(corpus: Corpus, model: Model, rng: Random) -> Iterator[tuple[str, Labelled]]:
    """Each with the record that it was made from. `model` finds the beats of resting ECGs."""
    noise = NoiseSource()
    for spec in corpus.labelled:
        yield from ((spec, each) for each in _of_holter(spec, noise, rng))
    for spec in corpus.of(*RESTING):
        yield from ((spec, each) for each in _of_resting(spec, model, noise, rng))
    for spec in corpus.of("challenge-2017"):
        if kind := HANDHELD.get(strip_class(spec) or ""):
            yield spec, Labelled(unmarked(spec, read_frames(spec)), *kind)
    for spec in corpus.of("vfdb"):
        if ((strip := by_rhythms(spec)).truth == VT).any():
            between = np.r_[0, spans_of(strip.truth == VT).ravel(), len(strip.truth)]
            yield spec, Labelled(unmarked(spec, strip.frames, between.reshape(-1, 2)), "V")


def _of_resting(spec: str, model: Model, noise: NoiseSource, rng: Random) -> Iterator[Labelled]:
    whole = read_resting(spec)
    if "af" in diagnoses_of(spec):
        yield Labelled(some_leads(whole, rng), "NVFQ")
    elif "pvc" in diagnoses_of(spec):
        yield Labelled(some_leads(whole, rng), "NSV", RESTING_SINUS)
    if not (has_only_sinus_beats(spec) and (sinus := model_labelled(whole, model))):
        return
    for is_cut in (False, True):
        first = int(rng.integers(ms(800)))
        last = sinus.beats[-2] + rng.integers(-ms(20), ms(250))
        strip = some_leads(whole, rng)
        yield Labelled(strip.piece(first, last) if is_cut else strip, "N", RESTING_SINUS)
    label, length = rng.choice([LABEL_S, LABEL_V], p=[0.25, 0.75]), log_uniform(rng, 3, 20)
    for plan in (
        (sequences.healthy if rng.random() < 0.5 else sequences.alternating)(rng, 30),
        sequences.lone_v(rng, 10),
        sequences.runs(rng, label, rng.uniform(110, 250), [length]),
    ):
        if laid_out := lay_out_sequence(some_leads(sinus, rng), plan, rng):
            yield Labelled(vary(laid_out, noise, 0.05, rng))


def _of_holter(spec: str, noise: NoiseSource, rng: Random) -> Iterator[Labelled]:
    whole = load_example(spec)
    # Some stretches of nsrdb have beats that are not marked.
    unmarked = "NQ" if database(spec) == "nsrdb" else "Q"

    def varied(example: Example) -> Example:
        return vary(example, noise, 0.05, rng)

    yield Labelled(whole, unmarked, RECORDED)
    for noisy_share in (0.0, 0.1, 0.2, 0.3):
        yield Labelled(vary(whole.somewhere(10 * MINUTE, rng), noise, noisy_share, rng), unmarked)
    for seconds in [30] * 8 + [8] * 24:
        strip = add_noise(change_leads(whole.somewhere(seconds * RATE, rng), rng), noise, 0.15, rng)
        yield Labelled(strip, unmarked)
    for _ in range(2):
        blocked = change_conduction(whole.somewhere(6 * MINUTE, rng), rng)
        yield Labelled(varied(blocked), unmarked, RECORDED)
        moved = change_leads(move_electrode(whole.somewhere(6 * MINUTE, rng), rng), rng)
        yield Labelled(add_noise(moved, noise, 0.05, rng), unmarked)
        if fluttering := lay_out_flutter(whole, rng):
            yield Labelled(varied(fluttering))
    for label in (LABEL_S,) * 3 + (LABEL_V,) * 2:
        if runs := splice_runs(whole, label, rng):
            yield Labelled(varied(runs), weight=LAID_OUT)
    plans = [("healthy", sequences.healthy(rng)) for _ in range(4)]
    for label, slowest in [(LABEL_V, 35), (LABEL_S, 110)] * 3:
        rate, lengths = log_uniform(rng, slowest, 250), rng.permutation(RUN_LENGTHS)
        plans += [(f"{LABELS[label]} runs", sequences.runs(rng, label, rate, lengths))]
    plans += [("bigeminy", sequences.alternating(rng, 100)) for _ in range(4)]
    plans += [("sick", each(rng, 100)) for each in (sequences.slow_sinus, sequences.dropped_beats)]
    plans += [("pacing", sequences.runs(rng, LABEL_V, rng.uniform(55, 100), [30]))]
    for number, (kind, sequence) in enumerate(plans):
        if (laid_out := lay_out_sequence(whole, sequence, rng, 0.2)) is None:
            continue
        if kind == "pacing":
            laid_out = with_pacing(laid_out, rng)
        elif number == 0:
            laid_out = change_conduction(laid_out, rng)
        elif kind == "S runs" or rng.random() < 0.3:
            laid_out = tire_conduction(laid_out, rng)
        yield Labelled(varied(laid_out), weight=LAID_OUT)
