"""rr-lda's protocol: DS1 to DS2, classes N, S and V, two leads, reference R peaks."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.signal import convolve

from bench.papers.offline import DS1, DS2, FS, Findings, cleaned, linear_prediction, load, windows
from bench.papers.tables import figures
from stream.scoring.measures import Confusion
from stream.training.fitting.lda import fit_lda

CLASSES = np.array(["N", "S", "V"])
PREDICTION_WINDOW = (47, 73)
PAPER = {
    "Accuracy": 90.8,
    "N Se": 91.6,
    "N +P": 99.3,
    "S Se": 81.4,
    "S +P": 31.6,
    "V Se": 86.2,
    "V +P": 73.7,
}
# The paper's accuracy in Tables 3, 4 and 5.
PAPER_ACCURACY = {
    ("raw", "wavelet"): (92.1, 89.3, 77.1),
    ("normalised", "wavelet"): (93.2, 90.4, 84.3),
    ("raw", "prediction"): (91.4, 86.5, 79.4),
    ("normalised", "prediction"): (91.3, 88.4, 85.7),
    ("raw", "both"): (92.2, 89.1, 78.9),
    ("normalised", "both"): (93.0, 90.8, 86.5),
}
PAPER_BEATS = {"DS1": (45824, 943, 3787), "DS2": (44218, 1836, 3219)}


def measures(confusion: Confusion) -> dict[str, float]:
    confusion = confusion.without("FQ")
    found = {"Accuracy": confusion.accuracy}
    for label in CLASSES:
        found[f"{label} Se"] = confusion.sensitivity(label)
        found[f"{label} +P"] = confusion.predictivity(label)
    return found


def labels(name: str) -> np.ndarray:
    """Escape beats count as N, as in the paper's Table 1."""
    record = load(name)
    return np.where(np.isin(record.symbols, ["e", "j"]), "N", record.classes)


def rr_features(name: str, form: str) -> np.ndarray:
    record = load(name)
    sums, index = np.cumsum(np.append(0, record.before)), np.arange(1, len(record.peaks) + 1)
    columns = [record.before, record.after]
    for minutes in (1, 20):
        first = np.searchsorted(record.peaks, record.peaks - minutes * 60 * FS)
        columns.append((sums[index] - sums[first]) / (index - first))
    rr = np.column_stack(columns) / (1 if form == "raw" else record.before.mean())
    return np.log(rr) if form == "log" else rr


@cache
def wavelet_features(name: str) -> np.ndarray:
    taps = np.array([2.0, *[0] * 7, -2])
    for step in (1, 2, 4):
        taps = np.convolve(taps, np.trim_zeros(np.kron([1, 3, 3, 1], np.eye(1, step)[0]))) / 8
    columns = []
    for lead in cleaned(name):
        detail = windows(convolve(lead, taps, "same", "direct"), load(name).peaks, 47, 73)
        lags = np.fft.irfft(np.abs(np.fft.rfft(detail, 256)) ** 2)[:, :121]
        crossing = np.argmax(lags <= 0, axis=1)
        beyond = np.arange(121) >= crossing[:, None]
        columns += [crossing, np.argmax(np.abs(lags) * beyond, axis=1)]
    return np.column_stack(columns)


@cache
def prediction_features(name: str, window: tuple[int, int]) -> np.ndarray:
    rows = [windows(lead, load(name).peaks, *window) for lead in cleaned(name)]
    return np.hstack([linear_prediction(lead, 2)[0] for lead in rows])


def dataset(
    names: Sequence[str], rr: str, shape: str, window: tuple[int, int] = PREDICTION_WINDOW
) -> tuple[np.ndarray, np.ndarray]:
    rows = []
    for name in names:
        parts = [rr_features(name, rr)]
        parts += [wavelet_features(name)] if shape != "prediction" else []
        parts += [prediction_features(name, window)] if shape != "wavelet" else []
        rows.append(np.hstack(parts))
    truth = np.concatenate([labels(name) for name in names])
    kept = np.isin(truth, CLASSES)
    return np.vstack(rows)[kept], truth[kept]


def predict(training: tuple[np.ndarray, np.ndarray], features: np.ndarray) -> np.ndarray:
    weights, bias = fit_lda(training[0], np.searchsorted(CLASSES, training[1]), np.ones(3) / 3)
    return CLASSES[np.argmax(features @ weights.T + bias, axis=1)]


def balanced(truth: np.ndarray) -> np.ndarray:
    """A seeded draw of 1,000 beats of each class."""
    rng = np.random.default_rng(0)
    return np.concatenate([rng.permutation(np.flatnonzero(truth == c))[:1000] for c in CLASSES])


def run() -> Findings:
    sets: dict[str, dict[str, dict[str, float]]] = {"training": {}, "testing": {}, "balanced": {}}
    for shape in ("wavelet", "prediction", "both"):
        for rr in ("raw", "normalised", "log"):
            training, testing = dataset(DS1, rr, shape), dataset(DS2, rr, shape)
            drawn = balanced(testing[1])
            scored = [training, testing, (testing[0][drawn], testing[1][drawn])]
            printed = PAPER_ACCURACY.get((rr, shape), (np.nan,) * 3)
            for rows, (features, truth), paper in zip(sets.values(), scored, printed, strict=True):
                found = measures(Confusion.of(truth, predict(training, features)))
                rows[f"{rr}, {shape}"] = {"Paper's accuracy": paper, **found}

    beats = {}
    for name, (_, truth) in {"DS1": training, "DS2": testing}.items():
        beats[f"{name}, paper"] = dict(zip("NSV", PAPER_BEATS[name], strict=True))
        beats[f"{name}, ours"] = {label: int(np.sum(truth == label)) for label in "NSV"}
    tables = {name: figures("RR, shape", rows) for name, rows in sets.items()}
    headline = {name: sets["testing"]["normalised, both"][name] for name in PAPER}
    return Findings(headline, tables | {"beats": figures("Set", beats)})
