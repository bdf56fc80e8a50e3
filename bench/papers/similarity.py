"""similarity's protocol: 46 records, MLII, six types, taught each record's first five minutes."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pywt
from scipy.cluster.hierarchy import fcluster, linkage

from bench.papers.offline import DS1, DS2, Findings, load, windows
from bench.papers.tables import figures
from stream.scoring.measures import Confusion

RECORDS = sorted([*DS1, *DS2, "107", "217"])
SHAPES = list("NLRV/")
PAPER = {"Mean accuracy": 97.52}
# Table I, in the order of RECORDS.
PAPER_RATES = (
    "100 99.87 99.71 96.68 96.92 99.38 96.39 99.47 97.68 99.90 99.80 97.23 99.94 98.85 99.77 97.80 "
    "100 99.68 100 100 99.10 96.47 96.88 96.61 76 99.72 98.58 99.10 95.66 97.37 99.69 98.35 95.39 "
    "96.26 99.25 97.51 97.86 99.90 85.25 87.77 98.29 99.89 99.06 98.92 98.27 100"
)


class Settings(NamedTuple):
    """What the paper leaves open."""

    wavelet: str = "db2"
    baseline_level: int = 8
    linkage: str = "average"
    ratio_margin: float = 0.5
    sum_margin: float = 1.0


def measures(records: Sequence[Confusion]) -> dict[str, float]:
    return {"Mean accuracy": float(np.mean([record.accuracy for record in records]))}


@cache
def shapes(name: str, wavelet: str, baseline_level: int) -> np.ndarray:
    """Each beat as 16 values with no mean and unit length."""
    record = load(name)
    approximation, *details = pywt.wavedec(record.signal[0], wavelet, level=baseline_level)
    noise = np.median(np.abs(details[-1])) / 0.6745
    threshold = noise * np.sqrt(2 * np.log(record.signal.shape[1]))
    details = [np.sign(d) * np.maximum(np.abs(d) - threshold, 0) for d in details]
    lead = pywt.waverec([0 * approximation, *details], wavelet)
    rows = windows(lead, record.peaks, 64, 64)
    for _ in range(3):
        rows = pywt.dwt(rows, wavelet, "periodization")[0]
    rows -= rows.mean(axis=1, keepdims=True)
    return (rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)).astype(np.float32)


def tested(name: str) -> np.ndarray:
    record = load(name)
    return ~record.learning & np.isin(record.symbols, [*SHAPES, "A"])


@cache
def by_shape(names: tuple[str, ...], wavelet: str, level: int, link: str) -> list[np.ndarray]:
    """The tested beats' types, record by record, as the library grows."""
    library, types, labels = np.empty((0, 16), np.float32), np.empty(0, str), []
    for name in names:
        record, beats = load(name), shapes(name, wavelet, level)
        taught = record.learning & np.isin(record.symbols, SHAPES)
        library = np.vstack([library, beats[taught]])
        types = np.append(types, record.symbols[taught])

        beats = beats[tested(name)]
        similarity = beats @ library.T
        match = similarity.argmax(axis=1)
        best = similarity[np.arange(len(beats)), match]
        clusters = fcluster(linkage(beats, link, "cosine"), 1 - 0.95, "distance")
        speaker = np.zeros(clusters.max() + 1, int)
        for beat in np.argsort(best):
            speaker[clusters[beat]] = beat
        labels.append(types[match[speaker[clusters]]])
    return labels


def classify(names: Sequence[str], settings: Settings) -> list[Confusion]:
    scores = []
    for name, labels in zip(names, by_shape(tuple(names), *settings[:3]), strict=True):
        record, kept = load(name), tested(name)
        before, after = record.before[kept], record.after[kept]
        on_time = record.learning & ~np.isin(record.symbols, list("AaJSV"))
        early = before / after < 1 - settings.ratio_margin
        early |= before + after < 2 * record.before[on_time].mean() - settings.sum_margin
        labels = np.where(early & np.isin(labels, list("NLR")), "A", labels)
        scores.append(Confusion.of(record.symbols[kept], labels))
    return scores


def run() -> Findings:
    scores = classify(RECORDS, Settings())
    rows = {
        name: {"Beats": s.count(), "Errors": s.errors, "Accuracy": s.accuracy, "Paper": float(rate)}
        for name, s, rate in zip(RECORDS, scores, PAPER_RATES.split(), strict=True)
    }
    return Findings(measures(scores), {"records": figures("Record", rows, 2)})
