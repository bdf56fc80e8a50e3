"""The shipped models on DS2: own detector, fixed point, from minute 5."""

import importlib
import sys
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from bench.papers import ar_centroid, reject_svm, rr_lda, similarity, waveshape_lda
from bench.papers.offline import FS, load
from bench.papers.tables import figures
from stream.core.arithmetic.decision import CERTAIN, LABEL_V, LABELS
from stream.core.arithmetic.fixed import COUNTS_PER_MV, ms
from stream.core.events import EVENT_EARLY, EVENT_FINAL
from stream.host.machine import AGE, SYMBOL
from stream.host.resampling import to_core_frames
from stream.io.annotations import Annotations
from stream.io.datasets import DS1, DS2
from stream.io.sources import open_recording
from stream.methods import get_method, module_name
from stream.models import Model, shipped_model
from stream.scoring.ec57 import COLUMNS, Score, compare, pair_beats
from stream.scoring.measures import Confusion, reject_point
from stream.training.found_beats import Beats, Fitted, load_beats, with_defaults
from stream.training.teaching import teach
from stream.training.trace import Trace, trace

CLASS_MEASURES = {
    "rr-lda": rr_lda.measures,
    "ar-centroid": ar_centroid.measures,
    "waveshape-lda": waveshape_lda.measures,
}
TWO_LEAD_METHODS = ("rr-lda", "waveshape-lda")


class Streamed(NamedTuple):
    """One method's figures: the paper's measures, EC57 by variant, and what holds for all."""

    headline: dict[str, float]
    variants: dict[str, dict[str, float]]
    cost: dict[str, float]
    tables: dict[str, str]


@cache
def reference(spec: str) -> Annotations:
    annotations = open_recording(spec).reference()
    assert annotations is not None
    return annotations


def stream(model: Model, spec: str, leads: int = 2) -> Trace:
    signal = load(spec.removeprefix("mitdb/")).signal[:leads].T
    return trace(model, to_core_frames(signal, FS, COUNTS_PER_MV))


def finals(model: Model, spec: str, leads: int = 2) -> Trace:
    return stream(model, spec, leads).of_kind(EVENT_FINAL)


def score(beats: list[Trace], labels: list[np.ndarray] | None = None) -> Score:
    """Of the beats' own labels, or of `labels` in their place."""
    total = Score()
    for spec, found, called in zip(DS2, beats, labels or [b.labels for b in beats], strict=True):
        test = Annotations.of(zip(found.samples.tolist(), [LABELS[i] for i in called], strict=True))
        total += compare(reference(spec), test, FS, open_recording(spec).length)
    return total


def confusion(total: Score) -> Confusion:
    """O stands for a missed or a false beat."""
    cells = np.ndenumerate(total.counts)
    return Confusion({(COLUMNS[i], COLUMNS[j]): int(n) for (i, j), n in cells}).merged({"X": "O"})


def ec57(total: Score) -> dict[str, float]:
    ratios = {
        "V Se": total.sensitivity("V"),
        "V +P": total.predictivity("V"),
        "V F1": total.f1("V"),
    }
    counts = confusion(total)
    if counts.count(predicted="S"):
        ratios |= {"S Se": total.sensitivity("S"), "S +P": total.predictivity("S")}
    called_q = 100 * counts.count(predicted="Q") / counts.count(predicted=LABELS)
    return {"Called Q": called_q} | {name: r.percent or 0.0 for name, r in ratios.items()}


def beside_reference(spec: str, found: Trace, values: np.ndarray, missed: object) -> tuple:
    """The symbols of the reference beats from minute 5, and the value found for each."""
    record = load(spec.removeprefix("mitdb/"))
    paired = np.full(len(record.peaks), missed, values.dtype)
    real, test = pair_beats(record.peaks, found.samples, ms(150)).T
    paired[real] = values[test]
    return record.symbols[~record.learning], paired[~record.learning]


def six_types(beats: list[Trace]) -> dict[str, float]:
    records = []
    for spec, found in zip(DS2, beats, strict=True):
        symbols = np.array([chr(code) for code in found.rows[:, SYMBOL]])
        truth, called = beside_reference(spec, found, symbols, "O")
        kept = np.isin(truth, [*similarity.SHAPES, "A"])
        records.append(Confusion.of(truth[kept], called[kept]))
    return similarity.measures(records)


def log_odds(beats: list[Trace]) -> tuple[np.ndarray, np.ndarray]:
    """Which of the paper's beats are positive, and their scores. A missed beat is a sure N."""
    parts = []
    for spec, found in zip(DS2, beats, strict=True):
        size = logit(found.confidences / CERTAIN)
        scores = np.where(found.labels == LABEL_V, size, -size)
        parts.append(beside_reference(spec, found, scores, -np.inf))
    truth, scores = map(np.concatenate, zip(*parts, strict=True))
    kept = np.isin(truth, list(reject_svm.POSITIVE + reject_svm.NEGATIVE))
    return np.isin(truth[kept], list(reject_svm.POSITIVE)), scores[kept]


def fit(method: str, records: list[Beats], **options: str) -> Fitted | None:
    """The floating-point model; None if the method has no such option."""
    trainer = importlib.import_module(f"stream.training.{module_name(method)}")
    if not options.keys() <= trainer.CHOICES.keys():
        return None
    fitted: Fitted = trainer.fit(records, with_defaults(method, trainer.CHOICES, options))
    return fitted


def float_labels(method: str, fitted: Fitted, beats: list[Trace]) -> list[np.ndarray]:
    count = len(get_method(method).features)
    return [fitted.labels(found.features[:, :count], 2) for found in beats]


def delays(traces: list[Trace]) -> dict[str, float]:
    found: dict[str, float] = {}
    for name, kind in [("Early", EVENT_EARLY), ("Final", EVENT_FINAL)]:
        ages = np.concatenate([each.of_kind(kind).rows[:, AGE] for each in traces]) * 1000 / FS
        found[f"{name}, median ms"] = round(float(np.median(ages)))
        found[f"{name}, worst ms"] = round(float(ages.max()))
    return found


def run(method: str) -> Streamed:
    model, known = shipped_model(method), [load_beats(method, spec) for spec in DS1]
    fitted = fit(method, known)
    assert fitted is not None
    if fitted.quantised() != model.parameters:
        print(f"warning: training no longer gives the shipped {method} model", file=sys.stderr)
    traces = [stream(model, spec) for spec in DS2]
    beats = [each.of_kind(EVENT_FINAL) for each in traces]
    total = score(beats)
    agree = np.concatenate(float_labels(method, fitted, beats)) == np.concatenate(
        [found.labels for found in beats]
    )
    cost = {"Agrees with float": 100 * float(agree.mean()), **delays(traces)}
    cost["State, bytes"] = get_method(method).state.itemsize
    cost["Model, bytes"] = model.parameters.nbytes

    variants, tables = {"as shipped": ec57(total)}, {}
    if method in TWO_LEAD_METHODS:
        variants["one lead"] = ec57(score([finals(model, spec, 1) for spec in DS2]))
    if plain := fit(method, known, relative="no"):
        variants["`relative=no`"] = ec57(score(beats, float_labels(method, plain, beats)))
    if method == "similarity":
        models = [teach(model, open_recording(spec), reference(spec)) for spec in DS2]
        taught = [finals(*pair) for pair in zip(models, DS2, strict=True)]
        variants["taught the patient's own labels"] = ec57(score(taught))
        headline = six_types(taught)
        headline["Mean accuracy, untaught"] = six_types(beats)["Mean accuracy"]
    elif method == "reject-svm":
        scored = log_odds(beats)
        headline = reject_svm.measures(*(reject_point(*scored, r) for r in (0.5, 0.3)))
        tables["streaming-curve"] = reject_svm.curve(*scored)
    else:
        headline = CLASS_MEASURES[method](confusion(total))
    return Streamed(headline, variants, cost, tables)


def summary(results: dict[str, Streamed]) -> dict[str, str]:
    variants = {
        f"`{method}`, {name}": row
        for method, result in results.items()
        for name, row in result.variants.items()
    }
    costs = {f"`{method}`": result.cost for method, result in results.items()}
    return {"ec57": figures("Method", variants), "cost": figures("Method", costs, 3)}
