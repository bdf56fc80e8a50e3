"""ar-centroid's protocol: seven records to five, V against N and S, MLII, reference R peaks."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.signal import butter, sosfilt

from bench.papers.offline import DS1, FS, Findings, linear_prediction, load, windows
from bench.papers.tables import figures
from stream.scoring.measures import Confusion

TRAINING = ("100", "105", "111", "114", "116", "119", "121")
TESTING = ("208", "209", "221", "230", "234")
AR, RR = slice(0, 4), slice(4, 6)
COLUMNS = ("a1", "a2", "a3", "Error power", "RR before", "RR after")
PAPER_CENTROIDS = {
    "N": (-1.6025, 0.4205, 0.2367, 0.1425, 0.8222, 0.8083),
    "V": (-1.2578, 0.0221, 0.2284, 1.6774, 0.5319, 1.2944),
}
MEASURES = ("Accuracy", "V Se", "V Sp", "V +P", "Rejected")
PAPER = dict(zip(MEASURES, (99.93, 99.18, 100.0, 100.0, 3.34), strict=True))
PAPER_STAGES = {
    "AR": (99.31, 93.61, 99.99, 99.92, 0.0),
    "AR without power": (94.30, 100.0, 93.63, 65.28, 0.0),
    "RR": (94.68, 60.23, 98.81, 85.88, 0.0),
    "Agreement": (np.nan, np.nan, np.nan, np.nan, 10.67),
    "Second pass": tuple(PAPER.values()),
}
PAPER_REJECTED = {"208": 8.6, "209": 1.6, "221": 6.64, "230": 0.04, "234": 0.11}
FILTER_DELAY = 6  # of the three filters, across the QRS band
# Table II's error power has the size of the window's error energy in mV squared.
PRINTED = ("energy", 0)
FORMS = ("energy", "mean power", "log power", "energy, standardised", "log power, standardised")


def butterworth_sections() -> np.ndarray:
    designs = [(3, 1, "highpass"), (3, (58, 62), "bandstop"), (4, 25, "lowpass")]
    return np.vstack([butter(*design, fs=FS, output="sos") for design in designs])


def measures(confusion: Confusion) -> dict[str, float]:
    confusion = confusion.without("FQ").merged({"S": "N"})
    kept = confusion.without(predicted="Q")
    rejected = 100 * confusion.count(predicted="Q") / confusion.count()
    found = kept.accuracy, kept.sensitivity("V"), kept.specificity("V"), kept.predictivity("V")
    return dict(zip(MEASURES, (*found, rejected), strict=True))


@cache
def filtered(name: str) -> np.ndarray:
    return sosfilt(butterworth_sections(), load(name).signal[0])


def dataset(names: Sequence[str], form: str, delay: int) -> tuple[np.ndarray, ...]:
    """Features, true labels and record names. `delay` moves the window after the annotation."""
    parts = []
    for name in names:
        record = load(name)
        kept = np.isin(record.classes, ["N", "S", "V"])
        weights, power = linear_prediction(windows(filtered(name), record.peaks + delay, 29, 31), 3)
        power = np.log(power) if "log" in form else power / 60 if "mean" in form else power
        features = np.column_stack([-weights, power, record.before, record.after])[kept]
        truth = np.where(record.classes[kept] == "V", "V", "N")
        parts.append((features, truth, np.full(len(truth), name)))
    return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


def centroids(features: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Medians, not means: they give the RR entries of the paper's Table II to every digit."""
    return np.array([np.median(features[labels == label], axis=0) for label in "NV"])


def nearest(features: np.ndarray, centres: np.ndarray, columns: slice) -> np.ndarray:
    distances = np.linalg.norm((features[:, None] - centres)[..., columns], axis=2)
    return np.where(distances[:, 1] < distances[:, 0], "V", "N")


def agreed(features: np.ndarray, centres: np.ndarray) -> np.ndarray:
    by_shape = nearest(features, centres, AR)
    return np.where(by_shape == nearest(features, centres, RR), by_shape, "Q")


def stages(form: str, delay: int) -> dict[str, np.ndarray]:
    """The test beats' labels from each of the paper's classifiers."""
    known, labels, _ = dataset(TRAINING, form, delay)
    features = dataset(TESTING, form, delay)[0]
    if "standardised" in form:
        known, features = known / known.std(axis=0), features / known.std(axis=0)
    centres = centroids(known, labels)
    first = agreed(features, centres)
    if np.any(first == "V"):
        second = np.where(first == "Q", agreed(features, centroids(features, first)), first)
    else:
        second = first
    single = [nearest(features, centres, columns) for columns in (AR, slice(0, 3), RR)]
    return dict(zip(PAPER_STAGES, [*single, first, second], strict=True))


def validation_f1(form: str, delay: int) -> float:
    """V F1 of the AR classifier, on each DS1 record outside TESTING, left out in turn."""
    features, truth, names = dataset([name for name in DS1 if name not in TESTING], form, delay)
    total = Confusion({})
    for name in np.unique(names):
        known = names != name
        scaled = features / features[known].std(axis=0) if "standardised" in form else features
        centres = centroids(scaled[known], truth[known])
        total += Confusion.of(truth[~known], nearest(scaled[~known], centres, AR))
    return total.f1("V")


def run() -> Findings:
    known, labels, _ = dataset(TRAINING, *PRINTED)
    _, truth, names = dataset(TESTING, *PRINTED)
    centres = {}
    for (label, paper), ours in zip(PAPER_CENTROIDS.items(), centroids(known, labels), strict=True):
        centres[f"{label}, paper"] = dict(zip(COLUMNS, paper, strict=True))
        centres[f"{label}, as printed"] = dict(zip(COLUMNS, ours, strict=True))

    validated = {(form, at): validation_f1(form, at) for at in (0, FILTER_DELAY) for form in FORMS}
    called = {variant: stages(*variant) for variant in validated}
    chosen = called[max(validated, key=lambda variant: validated[variant])]
    variants = {
        f"{form}; {'filtered peak' if at else 'annotation'}": {
            "DS1 V F1": f1,
            **measures(Confusion.of(truth, called[form, at]["Second pass"])),
        }
        for (form, at), f1 in validated.items()
    }

    classifiers = {}
    for stage, printed in PAPER_STAGES.items():
        classifiers[f"{stage}, paper"] = dict(zip(MEASURES, printed, strict=True))
        classifiers[f"{stage}, as printed"] = measures(Confusion.of(truth, called[PRINTED][stage]))
        classifiers[f"{stage}, chosen"] = measures(Confusion.of(truth, chosen[stage]))
    records = {
        name: measures(Confusion.of(truth[names == name], chosen["Second pass"][names == name]))
        | {"Paper's rejected": rejected}
        for name, rejected in PAPER_REJECTED.items()
    }
    tables = {
        "centroids": figures("Class", centres, 4),
        "variants": figures("Error power; window centre", variants, 2),
        "classifiers": figures("Classifier", classifiers, 2),
        "records": figures("Record", records, 2),
    }
    return Findings(classifiers["Second pass, chosen"], tables)
