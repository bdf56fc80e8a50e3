"""Training the atrial stage, on every signal whose atrial rhythm is known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

import numpy as np
from numpy.random import Generator

from stream.core.arithmetic.fixed import ONE, RATE
from stream.core.arithmetic.structs import Array
from stream.core.rhythm.atrial import ATRIA, ATRIAL_HINGES, ATRIAL_MODEL, EVENT_ATRIAL
from stream.io.sources import open_recording
from stream.models import Model
from stream.scoring.spans import Spans, af_spans, covered, merge, rhythm_spans
from stream.training.corpus import Corpus, database, verdict_on
from stream.training.examples import Example, load_example, read_frames
from stream.training.fitting.hinged import fit_hinged
from stream.training.trace import trace
from stream.training.variations.noise import MINUTE, NoiseSource
from stream.training.variations.recording import add_noise, change_leads

STRIP_IMPORTANCE = {"A": 1.0, "N": 2.4, "O": 2.4, "~": 1.0}
"""Of a beat in a handheld strip of each class, which restores the mix of the whole challenge."""
HOLTER_IMPORTANCE, VARIED_IMPORTANCE = 0.3, 0.15
OPENING_ODDS = ONE
PLAINLY_REGULAR = -3 * ONE
THINNING = 4
"""One in so many of the beats whose timing is plainly regular stands for the rest."""
CROSSED_SHARE = 0.1
"""Of AF's importance: that of beats given AF's timing and a sinus beat's waves."""
TIMING = [
    place for place, name in enumerate(ATRIA) if name.endswith(("odds", "interval", "scatter"))
]


@dataclass(frozen=True)
class Lesson:
    example: Example
    af: Spans
    flutter: Spans
    """Taught as neither: conducted irregularly, it looks like AF to this stage."""
    importance: float
    is_healthy: bool = False


def train_part(corpus: Corpus, model: Model, report: Callable[[str], None]) -> Array | None:
    if not corpus.of("challenge-2017", "aftdb"):
        return None  # DS1 has AF in two patients only
    report("tracing the atrial stage")
    random = np.random.default_rng(0)
    return fit_part([beats_of(lesson, model) for lesson in lessons(corpus, random)], random)


def strip_class(spec: str) -> str | None:
    """N, A, O or ~, for a strip of the 2017 challenge."""
    return verdict_on(spec, "REFERENCE-v3.csv")


def lessons(corpus: Corpus, random: Generator) -> Iterator[Lesson]:
    for spec in corpus.of("challenge-2017"):
        if (name := strip_class(spec)) in STRIP_IMPORTANCE:
            yield _throughout(spec, name == "A", STRIP_IMPORTANCE[name], name == "N")
    for spec in corpus.of("ludb"):
        diagnoses = Path(str(open_recording(spec).path)).with_suffix(".hea").read_text("latin-1")
        if "Atrial flutter" not in diagnoses:
            yield _throughout(spec, "Atrial fibrillation" in diagnoses, 1.0)
    noise = NoiseSource()
    for lesson in _holter_lessons(corpus):
        yield lesson
        example = lesson.example
        for share in (0, 0.5) if len(lesson.af) else (0.5,):
            part = example if len(lesson.af) else example.piece(0, 15 * MINUTE)
            if not share:
                part = replace(part, frames=part.frames[:, [random.integers(part.frames.shape[1])]])
            varied = add_noise(change_leads(part, random), noise, share, random)
            yield replace(lesson, example=varied, importance=VARIED_IMPORTANCE, is_healthy=False)


def _holter_lessons(corpus: Corpus) -> Iterator[Lesson]:
    for spec in corpus.of("aftdb"):
        # The b records are from patients who have others too, and it is not published which.
        if not PurePath(spec).name.startswith("b"):
            yield _throughout(spec, True, HOLTER_IMPORTANCE)
    for spec in corpus.of("mitdb", "nsrdb"):
        example, reference = load_example(spec), open_recording(spec).reference()
        assert reference is not None
        reference, end = reference.at_rate(RATE, open_recording(spec).fs), len(example.frames)
        af, flutter = af_spans(reference, end), rhythm_spans(reference, "(AFL", end)
        yield Lesson(example, af, flutter, HOLTER_IMPORTANCE, database(spec) == "nsrdb")


def _throughout(spec: str, is_af: bool, importance: float, is_healthy: bool = False) -> Lesson:
    frames, none = read_frames(spec), np.zeros(0, np.int64)
    example = Example(spec, frames, none, none, merge([]))
    return Lesson(example, merge([(0, len(frames) * is_af)]), merge([]), importance, is_healthy)


def beats_of(lesson: Lesson, model: Model) -> tuple[Array, Array, Array, Array]:
    """For each beat found: ATRIA, whether it is in AF, its importance, and if it is healthy."""
    beats = trace(model, lesson.example.frames).of_kind(EVENT_ATRIAL)
    instants = beats.samples[:, None] + [0, 1]
    in_af, in_flutter = (covered(instants, spans) > 0 for spans in (lesson.af, lesson.flutter))
    features, is_healthy = beats.features[:, : len(ATRIA)], np.full(len(in_af), lesson.is_healthy)
    return features.copy(), in_af, lesson.importance * ~in_flutter, is_healthy


def fit_part(traced: list[tuple[Array, Array, Array, Array]], random: Generator) -> Array | None:
    features, in_af, importance, is_healthy = map(np.concatenate, zip(*traced, strict=True))
    if in_af.all() or not in_af.any():
        return None
    is_plain = ~in_af & (features[:, ATRIA.af_odds] < PLAINLY_REGULAR)
    importance[is_plain] *= THINNING * (np.arange(is_plain.sum()) % THINNING == 0)
    if is_healthy.any():
        # Few of these signals are both irregular and in sinus rhythm, and P waves must decide.
        crossed = random.choice(features[is_healthy], in_af.sum())
        crossed[:, TIMING] = features[in_af][:, TIMING]
        features = np.concatenate([features, crossed])
        importance = np.concatenate([importance, CROSSED_SHARE * importance[in_af]])
        in_af = np.concatenate([in_af, np.zeros(len(crossed), bool)])
    kept = importance > 0
    odds = fit_hinged(
        features[kept], in_af[kept, None], importance[kept], ATRIAL_HINGES, steps=4000, decay=1e-3
    )
    part = np.zeros((), ATRIAL_MODEL)
    odds.quantise(part["odds"])
    part["opening_odds"] = OPENING_ODDS
    return part
