"""A record's events from the shipped stream, beside its reference."""

from dataclasses import dataclass

import numpy as np

from stream import Beat, BeatStream, Episode, Model, open_recording
from stream.core.state import PARTS
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.methods import DEFAULT
from stream.models.model import PART_NAMES, shipped_model
from stream.scoring.ec57 import START_S, WINDOW_S, Score, compare, pair_beats

COLUMNS = ("QRS Se", "QRS +P", "V Se", "V +P", "V F1", "S Se", "S +P", "S F1")


@dataclass(frozen=True)
class Labelled:
    name: str
    fs: float
    length: int
    reference: Annotations
    events: list[Beat]
    episodes: list[Episode]
    """Those that have ended."""

    def beats(self, final: bool = True) -> list[Beat]:
        return [beat for beat in self.events if beat.final == final]

    def score(self, final: bool = True) -> Score:
        test = Annotations.of((beat.sample, beat.label) for beat in self.beats(final))
        return compare(self.reference, test, self.fs, self.length)

    def verdicts(self) -> list[tuple[float, bool]]:
        """The confidence of each final label from minute 5, and whether the label is right."""
        real, beats = self.reference.beats(), self.beats()
        pairs = pair_beats(real.sample, [beat.sample for beat in beats], WINDOW_S * self.fs)
        truth = {found: AAMI_CLASS[real.symbol[index]] for index, found in pairs.tolist()}
        return [
            (beat.confidence, beat.label == truth.get(index, "Q"))
            for index, beat in enumerate(beats)
            if beat.sample >= START_S * self.fs
        ]


def label(spec: str, model: Model | None = None, leads: slice = slice(None)) -> Labelled:
    recording = open_recording(spec)
    signal = recording.read()[:, leads]
    stream = BeatStream(recording.fs, model=model)
    events = stream.push(signal) + stream.flush()
    ended = [episode for episode in stream.episodes() if episode.end is not None]
    reference = recording.reference()
    if reference is None:
        raise SystemExit(f"{spec} has no reference annotations")
    return Labelled(recording.name, recording.fs, len(signal), reference, events, ended)


def without_rhythms(model: Model | None = None) -> Model:
    """What labels beats as a build with the rhythms compiled out does."""
    blank = {name: np.zeros((), PARTS[name]) for name in PART_NAMES if name != "detector"}
    return (model or shipped_model(DEFAULT)).with_parts(**blank)


def gross(records: list[Labelled], final: bool = True) -> Score:
    return sum((record.score(final) for record in records), Score())


def percent(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def figures(score: Score) -> list[str]:
    """The cells under COLUMNS."""
    ratios = [score.sensitivity("QRS"), score.predictivity("QRS")]
    for name in "VS":
        ratios += [score.sensitivity(name), score.predictivity(name), score.f1(name)]
    return [percent(ratio.percent) for ratio in ratios]
