"""Choose what the papers leave open, on DS1 alone: `python -m bench.papers.choices`.

Each table varies one setting, of a trainer or a protocol, from the one in use.
"""

import importlib
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from bench.papers import reject_svm, rr_lda, similarity, waveshape_lda
from bench.papers.__main__ import PAPERS
from bench.papers.offline import DS1
from bench.papers.tables import figures
from stream.core.arithmetic.decision import LABELS
from stream.methods import module_name
from stream.scoring.measures import Confusion, reject_point
from stream.training.found_beats import load_beats, with_defaults

Rows = dict[str, dict[str, float]]
FOLDS = 11


def folds() -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    for fold in range(FOLDS):
        held = DS1[fold::FOLDS]
        yield [name for name in DS1 if name not in held], held


def varied(settings: Any, **values: Sequence[Any]) -> dict[str, Any]:
    return {"in use": settings} | {
        f"{field} = {value}": settings._replace(**{field: value})
        for field, tried in values.items()
        for value in tried
        if value != getattr(settings, field)
    }


def prediction_window() -> Rows:
    rows = {}
    for window in [(18, 18), (18, 36), (29, 31), (36, 36), (36, 54), (47, 73)]:
        total = Confusion({})
        for known, held in folds():
            features, truth = rr_lda.dataset(held, "normalised", "both", window)
            training = rr_lda.dataset(known, "normalised", "both", window)
            total += Confusion.of(truth, rr_lda.predict(training, features))
        rows[str(window)] = rr_lda.measures(total)
    return rows


def similarity_settings() -> Rows:
    tried = varied(
        similarity.Settings(),
        wavelet=["haar", "db2", "db4", "sym4"],
        baseline_level=[7, 8, 9],
        linkage=["single", "average", "complete"],
        ratio_margin=[0.1, 0.2, 0.3, 0.4, 0.5],
        sum_margin=[0.2, 0.4, 0.6, 0.8, 1.0, 1.5],
    )
    return {name: similarity.measures(similarity.classify(DS1, s)) for name, s in tried.items()}


def waveshape_settings() -> Rows:
    rows = {}
    tried = varied(
        waveshape_lda.Settings(),
        fixed_samples=[10, 19, 28],
        segment_samples=[(3, 5, 4), (5, 10, 9)],
        class_cap=[400, 4000, np.inf],
    )
    letters = np.array(list(waveshape_lda.CLASSES))
    for name, settings in tried.items():
        total = Confusion({})
        for known, held in folds():
            leads, truth = waveshape_lda.dataset(held, settings)
            training = waveshape_lda.dataset(known, settings)
            called = waveshape_lda.predict(*training, leads, "switching", settings.class_cap)
            total += Confusion.of(letters[truth], letters[called])
        rows[name] = waveshape_lda.measures(total)
    return rows


def svm_settings() -> Rows:
    rows = {}
    for gamma, penalty in product([0.003, 0.01, 0.03, 0.1], [0.3, 1, 3, 10]):
        beats = reject_svm.log_odds(DS1, reject_svm.Settings(gamma, penalty))
        points = (reject_point(*beats, cost) for cost in (0.5, reject_svm.REJECT_COST))
        rows[f"gamma = {gamma}, C = {penalty}"] = reject_svm.measures(*points)
    return rows


def streaming_options(method: str) -> Rows:
    """On the detector's own beats, with the floating-point decision."""
    trainer = importlib.import_module(f"stream.training.{module_name(method)}")
    records = {name: load_beats(method, f"mitdb/{name}") for name in DS1}
    others = [{key: value} for key, values in trainer.CHOICES.items() for value in values[1:]]
    letters, rows = np.array(list(LABELS)), {}
    for options in [{}, *others]:
        settings, total = with_defaults(method, trainer.CHOICES, options), Confusion({})
        for known, held in folds():
            fitted = trainer.fit([records[name] for name in known], settings)
            for beats in map(records.__getitem__, held):
                called, truth = fitted.labels(beats.features, beats.leads), beats.labels
                total += Confusion.of(letters[truth[truth >= 0]], letters[called[truth >= 0]])
        rows[str(options or "in use")] = {
            "V Se": total.sensitivity("V"),
            "V +P": total.predictivity("V", "FQ"),
            "V F1": total.f1("V", "FQ"),
            "S F1": total.f1("S", "Q"),
        }
    return rows


if __name__ == "__main__":
    for name in PAPERS:
        print(figures(f"{name}, streaming", streaming_options(name)), end="\n\n")
    for choice in (prediction_window, similarity_settings, waveshape_settings, svm_settings):
        print(figures(choice.__name__.replace("_", " "), choice(), 2), end="\n\n")
