"""waveshape-lda's protocol: DS1 to DS2, five classes, two leads, reference R peaks."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from bench.papers.offline import DS1, DS2, Findings, cleaned, load, local_mean, windows
from bench.papers.tables import figures
from stream.core.arithmetic.structs import zeroed
from stream.core.features.delineator import (
    BOUNDARIES,
    DELINEATED_AFTER,
    DELINEATED_BEFORE,
    delineate,
)
from stream.scoring.measures import Confusion
from stream.training.fitting.lda import fit_lda

CLASSES = "NSVFQ"
PRIORS = np.array([10, 10, 10, 10, 1]) / 41
MEASURES = ("Accuracy", "Kappa", *(f"{label} Se" for label in CLASSES))
MEASURES += ("S Acc", "S +P", "S FPR", "V Acc", "V +P", "V FPR")
PAPER_ROWS = {
    "segmented": (84.8, 0.51, 86, 68, 77, 88, 0, 92.5, 31, 6.4, 97.3, 80, 1.3),
    "fixed": (87.5, 0.56, 89, 65, 80, 73, 14, 91.3, 27, 7.5, 97.5, 82, 1.2),
    "switching": (90.3, 0.63, 92, 69, 80, 85, 0, 92.4, 31, 6.6, 97.8, 85, 1.0),
}
PAPER = dict(zip(MEASURES, PAPER_ROWS["switching"], strict=True))


class Settings(NamedTuple):
    """What the paper leaves open."""

    fixed_samples: int = 19
    segment_samples: tuple[int, int, int] = (3, 5, 4)
    class_cap: float = np.inf
    normalised_rr: bool = False


class Lead(NamedTuple):
    """One lead's features. Those that a beat lacks are NaN."""

    rr: np.ndarray
    fixed: np.ndarray
    segmented: np.ndarray


def measures(confusion: Confusion) -> dict[str, float]:
    found = [confusion.accuracy, confusion.kappa, *map(confusion.sensitivity, CLASSES)]
    for label, excused in [("S", "Q"), ("V", "FQ")]:
        found.append(confusion.binary_accuracy(label, excused))
        found.append(confusion.predictivity(label, excused))
        found.append(confusion.false_positive_rate(label, excused))
    return dict(zip(MEASURES, found, strict=True))


@cache
def boundaries(name: str, lead: int) -> np.ndarray:
    """Each beat's BOUNDARIES as a row, from the same integer delineator as the stream."""
    record = load(name)
    counts = np.round(
        200 * windows(cleaned(name)[lead], record.peaks, DELINEATED_BEFORE, DELINEATED_AFTER)
    )
    usual_rr = np.round(360 * local_mean(record.before)).astype(int)
    waves, slopes = zeroed(BOUNDARIES), np.zeros(DELINEATED_BEFORE + DELINEATED_AFTER, np.int32)
    found = np.full((len(counts), 5), np.nan)
    for index, window in enumerate(counts.astype(np.int16)):
        if delineate(waves, window, slopes, usual_rr[index]):
            found[index] = waves.tolist()
    return found


def lead_features(name: str, lead: int, settings: Settings) -> Lead:
    record, signal = load(name), cleaned(name)[lead]
    mean = np.full(len(record.peaks), record.before.mean())
    rr = np.column_stack([record.before, record.after, local_mean(record.before), mean])
    if settings.normalised_rr:
        rr = np.log(rr[:, :3] / rr[:, 3:])

    def sample(offsets: np.ndarray) -> np.ndarray:
        at = record.peaks[:, None] + offsets
        return np.interp(at, np.arange(len(signal)), signal, np.nan, np.nan)

    p_onset, p_offset, onset, offset, t_offset = boundaries(name, lead).T
    has_p = p_onset < 0
    spans = [(p_onset, p_offset), (onset, offset), (offset, t_offset)]
    p, qrs, t = (
        sample(np.linspace(*span, count, axis=1))
        for span, count in zip(spans, settings.segment_samples, strict=True)
    )
    segmented = np.column_stack(
        [offset - onset, t_offset - offset, has_p, p * has_p[:, None], qrs, t]
    )
    return Lead(rr, sample(np.linspace(-90, 180, settings.fixed_samples)), segmented)


def dataset(names: Sequence[str], settings: Settings) -> tuple[list[Lead], np.ndarray]:
    leads = [
        Lead(*map(np.vstack, zip(*(lead_features(n, lead, settings) for n in names), strict=True)))
        for lead in range(2)
    ]
    classes = [CLASSES.index(label) for name in names for label in load(name).classes]
    return leads, np.array(classes)


def choices(lead: Lead, known: Lead, system: str) -> list[np.ndarray]:
    """Feature sets from poorest to richest. A beat is judged on the last that it has in full."""
    if system == "segmented":
        filled = np.where(np.isnan(lead.segmented), np.nanmean(known.segmented, 0), lead.segmented)
        return [np.hstack([lead.rr, filled])]
    return [np.hstack(lead[:parts]) for parts in range(1, 3 if system == "fixed" else 4)]


def predict(
    known: list[Lead], classes: np.ndarray, leads: list[Lead], system: str, class_cap: float
) -> np.ndarray:
    """The class with the largest product of the two leads' posteriors."""
    total = np.zeros((len(leads[0].rr), len(CLASSES)))
    for taught, lead in zip(known, leads, strict=True):
        scores = np.zeros_like(total)
        sets = zip(choices(taught, taught, system), choices(lead, taught, system), strict=True)
        for training, testing in sets:
            whole, judged = (~np.isnan(rows).any(axis=1) for rows in (training, testing))
            weights, bias = fit_lda(training[whole], classes[whole], PRIORS, class_cap)
            scores[judged] = testing[judged] @ weights.T + bias
        total += scores
    return total.argmax(axis=1)


def run() -> Findings:
    rows, letters = {}, np.array(list(CLASSES))
    for settings, systems in [
        (Settings(), PAPER_ROWS),
        (Settings(normalised_rr=True), ["switching"]),
    ]:
        (known, classes), (leads, truth) = dataset(DS1, settings), dataset(DS2, settings)
        for system in systems:
            called = predict(known, classes, leads, system, settings.class_cap)
            if not settings.normalised_rr:
                rows[f"{system}, paper"] = dict(zip(MEASURES, PAPER_ROWS[system], strict=True))
            whose = "ours with log normalised RR" if settings.normalised_rr else "ours"
            rows[f"{system}, {whose}"] = measures(Confusion.of(letters[truth], letters[called]))
    return Findings(rows["switching, ours"], {"systems": figures("Features", rows)})
