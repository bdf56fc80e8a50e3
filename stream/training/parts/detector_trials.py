"""What the detector is tried on in each round of its fitting. Every trial is a cold start."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stream.core.arithmetic.decision import LABEL_V
from stream.core.arithmetic.fixed import RATE, ms
from stream.models import Model
from stream.training.corpus import Corpus
from stream.training.examples import Example
from stream.training.resting import (
    RESTING,
    has_only_sinus_beats,
    model_labelled,
    read_resting,
    some_leads,
)
from stream.training.variations import extremes, sequences
from stream.training.variations.faults import (
    add_fault,
    noise_only,
    raise_t_waves,
    with_gaps,
    without_beats,
)
from stream.training.variations.layout import at_rate, lay_out_sequence
from stream.training.variations.noise import NoiseSource
from stream.training.variations.recording import (
    Random,
    change_leads,
    change_speed,
    log_uniform,
    vary,
    with_signal,
)

from .detector_sources import load_holter, resting_leads, tachycardias

REAL_S = 360
PIECES, STRIPS, SNIPPETS = 20, 20, 5
"""Of each long recording in a full round: about a minute, ten seconds, and a beat or two long."""
LONGEST_SNIPPET = ms(3000)
NOISE_STRIPS, CALIBRATIONS = 4, 1
REAL_WEIGHT = 5
"""Real recordings count for more than their variations."""

Trial = tuple[Example, float]
"""With its sample weight."""


def with_ectopy(example: Example, rng: Random) -> Example:
    """Its beats laid out anew, among V beats or a run of them."""
    sequence = sequences.healthy(rng, 24)
    if rng.random() < 0.6:
        sequence = sequences.runs(rng, LABEL_V, rng.uniform(120, 260), [log_uniform(rng, 4, 60)])
    return lay_out_sequence(example, sequence, rng, 0.5) or example


def slowed(example: Example, rng: Random) -> Example:
    """Its beats are then wide ones."""
    return change_speed(example, rng.uniform(0.5, 0.85))


def as_infant(example: Example, rng: Random) -> Example:
    interval = np.median(np.diff(example.beats)) if len(example.beats) > 1 else 0
    return change_speed(example, float(np.clip(interval / ms(270), 1, rng.uniform(1.2, 2.2))))


def racing(example: Example, rng: Random) -> Example:
    return at_rate(example, rng.uniform(150, 270), 20, rng)


def escaping(example: Example, rng: Random) -> Example:
    return at_rate(example, rng.uniform(20, 50), 20, rng)


HEARTS: dict[tuple[Callable[[Example, Random], Example], ...], float] = {
    (): 0.2,
    (with_ectopy,): 0.28,
    (raise_t_waves,): 0.13,
    (racing,): 0.04,
    (escaping,): 0.02,
    (slowed,): 0.05,
    (as_infant,): 0.04,
    (extremes.with_standstill,): 0.05,
    (extremes.with_pacing_spikes,): 0.025,
    (slowed, extremes.with_pacing_spikes): 0.035,
    (extremes.with_p_waves,): 0.03,
    (slowed, extremes.with_p_waves): 0.04,
    (escaping, extremes.with_p_waves): 0.06,
}
"""Changes that are made in turn, and how often."""


def another_heart(example: Example, rng: Random) -> Example:
    changed = example
    for change in list(HEARTS)[rng.choice(len(HEARTS), p=list(HEARTS.values()))]:
        changed = change(changed, rng)
    return changed if len(changed.frames) >= RATE else example


@dataclass(frozen=True)
class Trials:
    long: list[Example]
    resting: list[Example]
    tachycardias: list[Example]
    noise: NoiseSource
    sinus: Sequence[Example] = ()
    """Resting ECGs with model-labelled beats, once there is a detector to find them."""

    @classmethod
    def of(cls, corpus: Corpus) -> "Trials":
        return cls(
            [load_holter(spec) for spec in corpus.labelled + corpus.of("cudb")],
            [lead for spec in corpus.of("ludb") for lead in resting_leads(spec)],
            [episode for spec in corpus.of("vfdb") for episode in tachycardias(spec)],
            NoiseSource(),
        )

    def with_sinus(self, corpus: Corpus, model: Model) -> "Trials":
        strips = map(read_resting, filter(has_only_sinus_beats, corpus.of(*RESTING)))
        labelled = (model_labelled(strip, model) for strip in strips)
        return replace(self, sinus=list(filter(None, labelled)))

    def draw(self, share: float, rng: Random) -> Iterator[Trial]:
        """About `share` of a full round."""

        def times(count: float) -> range:
            return range(int(share * count + rng.random()))

        for example in self.long:
            yield example.somewhere(share * REAL_S * RATE, rng), REAL_WEIGHT
            yield example.piece(0, 40 * RATE), share
            for _ in times(PIECES):
                yield self._troubled(example.somewhere(rng.uniform(30, 120) * RATE, rng), rng), 2.5
            for _ in times(STRIPS):
                strip = another_heart(example.somewhere(10 * RATE, rng), rng).piece(0, 15 * RATE)
                yield self._handheld(strip, rng), 1.5
            for _ in times(SNIPPETS):
                length = rng.uniform(ms(200), LONGEST_SNIPPET)
                yield change_leads(example.somewhere(length, rng), rng), 4
            for _ in times(NOISE_STRIPS):
                strip = example.somewhere(rng.uniform(10, 30) * RATE, rng)
                junk = noise_only(strip, self.noise, len(strip.frames), rng)
                junk = junk[:, : rng.choice([1, 1, 2])]
                yield with_signal(without_beats(strip, 0, len(junk)), junk), 1.5
            for _ in times(CALIBRATIONS):
                strip = change_leads(example.somewhere(4 * RATE, rng), rng)
                yield extremes.after_calibration(strip, rng.uniform(1, 5), rng), 4
        for example in self.resting:
            for _ in times(1):
                start = max(example.beats[0] - int(rng.uniform(ms(60), ms(500))), 0)
                strip = example.piece(start, len(example.frames))
                if rng.random() < 0.5:
                    yield change_leads(strip, rng), REAL_WEIGHT
                else:
                    yield self._handheld(another_heart(strip, rng), rng), 1.5
        for example in self.sinus:
            for _ in times(1):
                strip = another_heart(some_leads(example, rng), rng)
                yield (self._handheld if rng.random() < 0.4 else change_leads)(strip, rng), 1.5
        for example in self.tachycardias:
            for _ in times(3):
                varied = change_speed(example, log_uniform(rng, 0.85, 1.25))
                yield change_leads(varied, rng), 1

    def _troubled(self, piece: Example, rng: Random) -> Example:
        piece = vary(another_heart(piece, rng), self.noise, rng.choice([0, 0.5, 1]), rng)
        if rng.random() < 0.1:
            return with_gaps(piece, rng)
        return add_fault(piece, self.noise, rng) if rng.random() < 0.5 else piece

    def _handheld(self, strip: Example, rng: Random) -> Example:
        strip = change_leads(strip, rng)
        if rng.random() < 0.7:
            strip = replace(strip, frames=strip.frames[:, :1])
        if rng.random() < 0.6:
            strip = extremes.in_steady_noise(strip, self.noise, rng)
        if rng.random() < 0.08:
            strip = extremes.with_oscillation(strip, rng)
        return extremes.after_start_up(strip, self.noise, rng) if rng.random() < 0.2 else strip
