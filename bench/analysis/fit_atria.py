"""Fits hindsight's network for AF, and writes it into the package.

It takes only the beats and their labels from the stream, so a new stream model needs no new fit.
"""

import functools
import json
from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from sklearn.neural_network import MLPClassifier

from bench.analysis.resting import resting_ecgs
from bench.folds import fold_of
from stream import Recording, open_recording
from stream.analysis.findings import NOWHERE, inside, union
from stream.analysis.hindsight import atria
from stream.analysis.hindsight.opening import hear_twice
from stream.analysis.shapes.sections import sections
from stream.io.datasets import resolve_set
from stream.io.manifest.listings import verdict_on
from stream.io.source import ArraySource
from stream.methods import DEFAULT
from stream.models import shipped_model
from stream.scoring.spans import Spans, af_spans, rhythm_spans

HIDDEN, DECAY, EPOCHS = 16, 0.3, 20
HOLTER_S, HOLTER_SHARE = 1800, 0.1
ECTOPY_WEIGHT = 3
EVERYWHERE = union([0, 1 << 40])


def training_set() -> Iterator[tuple[str, Recording, Spans, Spans, float]]:
    """A record, its signal, its AF, what to leave out of it, and its beats' weight."""
    for place, ecg in enumerate(resting_ecgs()):
        named = ecg.diagnoses & {"sinus", "af", "flutter"}
        if not ecg.held_out and named in ({"sinus"}, {"af"}):
            weight = ECTOPY_WEIGHT if ecg.diagnoses & {"pac", "pvc", "sinus-arrhythmia"} else 1
            af = EVERYWHERE if "af" in named else NOWHERE
            yield ecg.spec, ecg.open(), af, NOWHERE, weight
            if place % 6 == 0:  # the rates of exercise and infancy
                speed = 1.4 + place % 7 * 0.25 * ("af" not in named)
                yield ecg.spec, _part(ecg.open(), 10, [0, 1], speed), af, NOWHERE, 1
    for place, spec in enumerate(resolve_set("challenge-2017")):
        verdict = verdict_on(spec, "REFERENCE-v3.csv")
        if place % {"A": 1, "O": 2, "N": 4}.get(verdict or "", place + 1) == 0 and verdict != "~":
            strip = _part(open_recording(spec), (10, 10, 30)[place % 3], [0])
            yield spec, strip, EVERYWHERE if verdict == "A" else NOWHERE, NOWHERE, 0.6
    for spec in resolve_set("aftdb"):
        yield spec, _part(open_recording(spec), 30, [0, 1]), EVERYWHERE, NOWHERE, 0.4
    for spec in resolve_set("ds1"):
        recording = open_recording(spec)
        marks, end = recording.reference(), recording.length
        assert marks is not None and end is not None
        unnamed = rhythm_spans(marks, ("(AFL", "(VFL"), end)
        for leads in ([0, 1], [0]):
            signal = _part(recording, HOLTER_S, leads)
            yield spec, signal, af_spans(marks, end), unnamed, HOLTER_SHARE


def _part(recording: Recording, seconds: float, leads: list[int], speed: float = 1) -> Recording:
    signal = recording.read(0, round(seconds * recording.fs))[:, leads]
    names = [recording.lead_names[lead] for lead in leads]
    return Recording(ArraySource(signal, speed * recording.fs, names), recording.name)


@functools.cache
def examples() -> tuple[list[str], NDArray, NDArray]:
    """The inputs' names; a row a beat of inputs, truth and weight; and each beat's fold.

    A beat of a weight below 1 is kept with that chance.
    """
    model, random = shipped_model(DEFAULT), np.random.default_rng(0)
    names, rows, folds = [], [], []
    for spec, recording, af, unnamed, weight in training_set():
        beats = hear_twice(recording.read(), recording.fs, model).beats
        for section in sections(recording, beats):
            columns = atria.describe_atria(beats[section.rows], section.shapes, section.timing)
            names, samples = list(columns), beats["sample"][section.rows]
            kept = (random.random(len(samples)) < weight) & ~inside(samples, unnamed)
            weights = np.full(len(samples), max(weight, 1))
            rows.append(np.column_stack([*columns.values(), inside(samples, af), weights])[kept])
            folds += [fold_of(spec)] * len(rows[-1])
    return names, np.concatenate(rows), np.array(folds, int)


@functools.cache
def fit(left_out: int | None = None) -> dict[str, NDArray]:
    """On every patient but those of one fold."""
    names, rows, folds = examples()
    rows = rows[folds != left_out]
    inputs, truth, weights = rows[:, :-2], rows[:, -2], rows[:, -1]
    means, scales = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
    network = MLPClassifier((HIDDEN,), alpha=DECAY, learning_rate_init=0.002, random_state=0)
    inputs, random = np.clip((inputs - means) / scales, -5, 5), np.random.default_rng(0)
    for _ in range(EPOCHS):
        drawn = random.choice(len(inputs), len(inputs), p=weights / weights.sum())
        network.partial_fit(inputs[drawn], truth[drawn], classes=[0, 1])
    numbers = {
        "means": means,
        "scales": scales,
        "weights": network.coefs_[0],
        "biases": network.intercepts_[0],
        "output_weights": network.coefs_[1][:, 0],
        "output_bias": network.intercepts_[1][0],
    }
    return {"inputs": np.array(names)} | {name: each.round(4) for name, each in numbers.items()}


@contextmanager
def network_unseen_by(spec: str) -> Iterator[None]:
    """Within it, hindsight uses a network that was fitted without the record's patient."""
    fold = fold_of(spec)
    network = atria.shipped_network() if fold is None else fit(fold)
    with patch.object(atria, "shipped_network", lambda: network):
        yield


def main() -> None:
    content = {name: each.tolist() for name, each in fit().items()}
    atria.NETWORK.write_text(json.dumps(content) + "\n")
    print(f"{len(examples()[1]):,} beats: wrote {atria.NETWORK}")


if __name__ == "__main__":
    main()
