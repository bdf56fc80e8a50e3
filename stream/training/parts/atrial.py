"""Training the atrial stage, on every signal whose atrial rhythm is known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

import numpy as np
from numpy.random import Generator

from stream.core.arithmetic.fixed import ONE, RATE
from stream.core.arithmetic.structs import Array
from stream.core.rhythm.atrial import ATRIA, ATRIAL_MODEL, EVENT_ATRIAL
from stream.io.manifest.listings import diagnoses_of, strip_class
from stream.io.sources import open_recording
from stream.models import Model
from stream.scoring.spans import Spans, af_spans, covered, merge, rhythm_spans
from stream.training.corpus import Corpus, database
from stream.training.examples import Example, load_example, read_frames, unmarked
from stream.training.fitting.network import fit_network
from stream.training.resting import RESTING, read_resting, some_leads
from stream.training.trace import trace
from stream.training.variations.noise import MINUTE, NoiseSource
from stream.training.variations.recording import add_noise, change_leads

STRIP_WEIGHT = {"A": 1.0, "N": 2.4, "O": 2.4, "~": 1.0}
"""Of a beat in a handheld strip of each class, which restores the mix of the whole challenge."""
HOLTER_WEIGHT, VARIED_WEIGHT = 0.3, 0.15
OPENING_ODDS = ONE
UNITS = 8
CROSSED_SHARE = 0.1
"""Of AF's sample weight: that of beats given AF's timing and a sinus beat's waves."""
TIMING = [
    place for place, name in enumerate(ATRIA) if name.endswith(("odds", "interval", "scatter"))
]


@dataclass(frozen=True)
class Recorded:
    example: Example
    af: Spans
    flutter: Spans
    """Taught as neither: conducted irregularly, it looks like AF to this stage."""
    weight: float
    is_healthy: bool = False


def train_part(
    corpus: Corpus, model: Model, report: Callable[[str], None], seed: int = 0
) -> Array | None:
    if not corpus.of("challenge-2017", "aftdb"):
        return None  # DS1 has AF in two patients only
    report("tracing the atrial stage")
    random = np.random.default_rng(seed)
    return fit_part([beats_of(record, model) for record in training_set(corpus, random)], random)


def training_set(corpus: Corpus, random: Generator) -> Iterator[Recorded]:
    for spec in corpus.of("challenge-2017"):
        if (name := strip_class(spec)) in STRIP_WEIGHT:
            yield _throughout(read_frames(spec), name == "A", STRIP_WEIGHT[name], name == "N")
    for spec in corpus.of("ludb"):
        header = Path(str(open_recording(spec).path)).with_suffix(".hea").read_text("latin-1")
        if "Atrial flutter" not in header:
            yield _throughout(read_frames(spec), "Atrial fibrillation" in header, 1.0)
    for spec in corpus.of(*RESTING):
        diagnoses, strip = diagnoses_of(spec), read_resting(spec)
        for _ in range(4 * ("af" in diagnoses) or 2 * ("sinus" in diagnoses)):
            yield _throughout(some_leads(strip, random).frames, "af" in diagnoses, 1.0)
    noise = NoiseSource()
    for record in _holters(corpus):
        yield record
        example = record.example
        for share in (0, 0.5) if len(record.af) else (0.5,):
            part = example if len(record.af) else example.piece(0, 15 * MINUTE)
            if not share:
                part = replace(part, frames=part.frames[:, [random.integers(part.frames.shape[1])]])
            varied = add_noise(change_leads(part, random), noise, share, random)
            yield replace(record, example=varied, weight=VARIED_WEIGHT, is_healthy=False)


def _holters(corpus: Corpus) -> Iterator[Recorded]:
    for spec in corpus.of("aftdb"):
        # The b records are from patients who have others too, and it is not published which.
        if not PurePath(spec).name.startswith("b"):
            yield _throughout(read_frames(spec), True, HOLTER_WEIGHT)
    for spec in corpus.of("mitdb", "nsrdb"):
        example, reference = load_example(spec), open_recording(spec).reference()
        assert reference is not None
        reference, end = reference.at_rate(RATE, open_recording(spec).fs), len(example.frames)
        af, flutter = af_spans(reference, end), rhythm_spans(reference, "(AFL", end)
        yield Recorded(example, af, flutter, HOLTER_WEIGHT, database(spec) == "nsrdb")


def _throughout(frames: Array, is_af: bool, weight: float, is_healthy: bool = False) -> Recorded:
    af = merge([(0, len(frames) * is_af)])
    return Recorded(unmarked("", frames), af, merge([]), weight, is_healthy)


def beats_of(record: Recorded, model: Model) -> tuple[Array, Array, Array, Array]:
    """For each beat found: ATRIA, whether it is in AF, its weight, and if it is healthy."""
    beats = trace(model, record.example.frames).of_kind(EVENT_ATRIAL)
    instants = beats.samples[:, None] + [0, 1]
    in_af, in_flutter = (covered(instants, spans) > 0 for spans in (record.af, record.flutter))
    features, is_healthy = beats.features[:, : len(ATRIA)], np.full(len(in_af), record.is_healthy)
    return features.copy(), in_af, record.weight * ~in_flutter, is_healthy


def fit_part(traced: list[tuple[Array, Array, Array, Array]], random: Generator) -> Array | None:
    features, in_af, weight, is_healthy = map(np.concatenate, zip(*traced, strict=True))
    if in_af.all() or not in_af.any():
        return None
    if is_healthy.any():
        # Few of these signals are both irregular and in sinus rhythm, and P waves must decide.
        crossed = random.choice(features[is_healthy], in_af.sum())
        crossed[:, TIMING] = features[in_af][:, TIMING]
        features = np.concatenate([features, crossed])
        weight = np.concatenate([weight, CROSSED_SHARE * weight[in_af]])
        in_af = np.concatenate([in_af, np.zeros(len(crossed), bool)])
    odds = fit_network(features, in_af[:, None], weight, UNITS, random, steps=2000, penalty=1e-3)
    part = np.zeros((), ATRIAL_MODEL)
    odds.quantise(part["odds"])
    part["opening_odds"] = OPENING_ODDS
    return part
