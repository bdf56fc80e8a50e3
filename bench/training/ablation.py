"""The labels, refitted in five folds with one thing changed, and scored through the stream."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from bench.accuracy.labelled import gross, label
from bench.folds import FOLDS, fold_model, fold_of
from bench.healthy import handheld
from bench.publish import fill, save, table
from firmware_sim.toolchain.export.packing import packed_bytes
from stream import Model
from stream.io.datasets import resolve_set
from stream.methods import DEFAULT
from stream.models import shipped_model
from stream.training import template_lda
from stream.training.corpus import Corpus
from stream.training.template_lda import FEATURE, RULES, Beats, fit_labels, forgiven, found_beats
from stream.training.training_set import training_set

STEPS = 2000


def without(*words: str) -> dict[str, Any]:
    names = (name for name in FEATURE if any(f"_{word}_" in f"_{name}_" for word in words))
    return {"rules": {**RULES, **{name: {} for name in names}}}


def variants(strict: Beats) -> Iterator[tuple[str, Beats, dict[str, Any]]]:
    beats, ones = forgiven(strict), np.ones(len(strict.labels))
    for seed in range(3):
        yield f"as shipped, seed {seed}", beats, {"rng": np.random.default_rng(seed)}
    for units in (0, 8, 16):
        yield f"{units} hidden units", beats, {"units": units}
    yield "without the interval model", beats, without("odds")
    yield "without the P wave", beats, without("p", "pq")
    yield "every source weighs the same", beats._replace(weights=ones), {}
    yield (
        "every beat of a source does",
        beats._replace(crowding=ones / template_lda.ECTOPIC_WEIGHT),
        {},
    )
    yield "no label is forgiven", strict, {}
    yield "no weight is set by hand", beats, {"rules": {}}


def scores(model_for: Callable[[str], Model]) -> list[float]:
    figures = []
    for name in ("svdb", "ds1"):
        score = gross([label(spec, model_for(spec)) for spec in resolve_set(name)])
        figures += [score.f1(kind).percent or 0 for kind in "VS"]
    strips = handheld(model_for)
    return [*figures, strips["with S, %"], strips["with V, %"]]


def main() -> None:
    found, folds = [], []
    for spec, each in training_set(
        Corpus.of_sets(), shipped_model(DEFAULT), np.random.default_rng(0)
    ):
        folds.append(fold_of(spec) or 0)
        found.append(found_beats(each, fold_model(folds[-1])))
    fold = np.repeat(folds, [len(beats.labels) for beats in found])
    rows = []
    for name, beats, changes in variants(Beats(*map(np.concatenate, zip(*found, strict=True)))):
        models, settings = [], {"rng": np.random.default_rng(0), "steps": STEPS, **changes}
        for held_out in range(FOLDS):
            network = fit_labels(Beats(*(column[fold != held_out] for column in beats)), **settings)
            models.append(template_lda.with_labels(fold_model(held_out), network))
        figures = scores(lambda spec: models[fold_of(spec) or 0])  # noqa: B023
        rows.append(
            [name, f"{packed_bytes(models[0].parameters):,}", *(f"{x:.1f}" for x in figures)]
        )
    header = ["labels", "bytes", "svdb, V F1", "S F1", "DS1, V F1", "S F1", "handheld, S", "V"]
    save("ablation", [header, *rows])
    fill("training", "ablation", table(header, rows))


if __name__ == "__main__":
    main()
