"""Models that have not seen a patient: five folds of everything that is trained on.

`python -m bench.folds` trains them into build/folds, where the other benchmarks find them.
"""

import argparse
import functools
import re
from dataclasses import replace
from pathlib import PurePath

from threadpoolctl import threadpool_limits

from bench.publish import ROOT
from stream.io.sources import locate
from stream.methods import DEFAULT
from stream.models import Model, load_model, shipped_model
from stream.training.corpus import Corpus, database
from stream.training.parts import ORDER, train_parts
from stream.training.template_lda import train_labels
from stream.training.trace import blank_model

FOLDS = 5
STAGES = (*ORDER, "labels")
_FOLDER = ROOT / "build" / "folds"


def patient(spec: str) -> str:
    name = PurePath(spec).name
    if database(spec) == "aftdb":  # sNN and tNN are one patient, and so are a01 and a08
        name = name.replace("t", "s").replace("a08", "a01")
    if database(spec) == "incartdb":
        name = re.findall(r"# patient (\d+)", locate(spec).read_text())[0]
    return f"mitdb/{name[:3]}" if database(spec) == "nstdb" else f"{database(spec)}/{name}"


@functools.cache
def _folds() -> dict[str, int]:
    patients = dict.fromkeys(map(patient, Corpus.of_sets().specs))
    return {name: place % FOLDS for place, name in enumerate(patients)}


def fold_of(spec: str) -> int | None:
    """None for a patient whom nothing is trained on."""
    return _folds().get(patient(spec))


@functools.cache
def fold_model(fold: int) -> Model:
    file = _FOLDER / f"{fold}.json"
    if not file.exists():
        raise SystemExit(f"{file} is missing: run `python -m bench.folds` first")
    return load_model(file)


def unseen_by(spec: str) -> Model:
    """A model that was trained without the record's patient."""
    fold = fold_of(spec)
    return shipped_model(DEFAULT) if fold is None else fold_model(fold)


def training_corpus(fold: int) -> Corpus:
    return Corpus(tuple(spec for spec in Corpus.of_sets().specs if fold_of(spec) != fold))


def train_fold(fold: int, stages: list[str], seed: int = 0) -> Model:
    """Stages that are not named keep the shipped weights, which have seen every patient."""
    corpus = training_corpus(fold)
    parts = [name for name in ORDER if name in stages]
    model = shipped_model(DEFAULT)
    if "labels" in stages:  # labels steer the templates, so the parts must not learn from these
        model = replace(model, parameters=blank_model(DEFAULT).parameters)
    model = train_parts(model, corpus, lambda step: None, parts, seed)
    if "labels" in stages:
        model = train_labels(model, corpus, lambda step: None, seed)
    return model


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stages", nargs="+", choices=STAGES, default=STAGES)
    parser.add_argument("--folds", nargs="+", type=int, choices=range(FOLDS), default=range(FOLDS))
    options = parser.parse_args(arguments)
    _FOLDER.mkdir(parents=True, exist_ok=True)
    for fold in options.folds:
        with threadpool_limits(1):
            train_fold(fold, options.stages).save(_FOLDER / f"{fold}.json")


if __name__ == "__main__":
    main()
