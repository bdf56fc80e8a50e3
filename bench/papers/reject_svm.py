"""reject-svm's protocol: 1,500 beats from ten records' first five minutes, then the last 25
minutes of every record with V beats; MLII, reference R peaks."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pywt

from bench.papers.offline import (
    DS1,
    DS2,
    FS,
    Findings,
    linear_prediction,
    load,
    local_mean,
    windows,
)
from bench.papers.tables import figures
from stream.scoring.measures import RejectPoint, reject_point
from stream.training.fitting.double_hinge import DoubleHinge, fit_double_hinge, gaussian_kernel

POSITIVE, NEGATIVE = "VFQ", "NLR"
REJECT_COST = 0.3
COSTS = (0.5, 0.45, 0.4, 0.35, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05)
PRINTED_LOSS = DoubleHinge(margin=0.7 * np.log(0.7) / 0.3 - np.log(0.3), ratio=0.3)
PAPER = {"Accuracy": 97.2, "Se": 98.2, "Accuracy with rejection": 98.8, "Se with rejection": 99.0}


class Settings(NamedTuple):
    """What the paper leaves open, or prints wrongly."""

    gamma: float = 0.003
    penalty: float = 10.0
    noise_by_level: bool = True
    positive: str = POSITIVE
    relative: bool = False
    """Subtract the record's median from each feature, which the paper does not."""
    loss: DoubleHinge = DoubleHinge.tangent(REJECT_COST)


def measures(plain: RejectPoint, rejecting: RejectPoint) -> dict[str, float]:
    found = 100 - plain.error, plain.sensitivity, 100 - rejecting.error, rejecting.sensitivity
    return dict(zip(PAPER, found, strict=True)) | {"Rejected": rejecting.rejected}


def curve(positive: np.ndarray, log_odds: np.ndarray) -> str:
    """The error-reject and cost curves, as the reject cost widens the band."""
    columns = ("Rejected", "Error", "Cost", "Se")
    points = {f"{cost:.2f}": reject_point(positive, log_odds, cost) for cost in COSTS}
    rows = {cost: dict(zip(columns, point, strict=True)) for cost, point in points.items()}
    for row in rows.values():
        row[f"Cost at r = {REJECT_COST}"] = row["Error"] + REJECT_COST * row["Rejected"]
    return figures("Reject cost r", rows, 2)


def denoised(name: str, noise_by_level: bool) -> tuple[np.ndarray, ...]:
    """The denoised lead, and its details at levels 4 and 5."""
    lead = load(name).signal[0]
    bands = pywt.wavedec(lead, "db4", level=6)
    bands[0] = 0 * bands[0]
    for index in range(1, 7):
        noise = np.median(np.abs(bands[index if noise_by_level else -1])) / 0.6745
        bands[index] = pywt.threshold(bands[index], noise * np.sqrt(2 * np.log(len(lead))), "soft")
    alone = [[band * (i == 7 - level) for i, band in enumerate(bands)] for level in (4, 5)]
    return tuple(pywt.waverec(kept, "db4") for kept in (bands, *alone))


@cache
def features(name: str, noise_by_level: bool) -> np.ndarray:
    record = load(name)
    lead, *details = denoised(name, noise_by_level)
    rr = np.column_stack([record.before, record.after, local_mean(record.before)])
    rr = (rr - record.before.mean()) / record.before.max()

    qrs = windows(lead, record.peaks, 18, 37)
    upright = qrs * np.where(qrs[:, [18]] < 0, -1, 1)
    q, s = upright[:, :18].argmin(axis=1), 19 + upright[:, 19:].argmin(axis=1)
    inside = (np.arange(55) >= q[:, None]) & (np.arange(55) <= s[:, None])
    powers = [np.var(windows(d, record.peaks, 18, 37), axis=1, where=inside) for d in details]

    tapered = windows(lead, record.peaks, 32, 33) * np.blackman(65)
    spectrum = np.abs(np.fft.rfft(tapered, int(FS / 2.5))) ** 2
    levels = spectrum[:, 3:9] / (spectrum.sum(axis=1, keepdims=True) + 1e-12)
    return np.column_stack([rr, s - q, linear_prediction(qrs, 4)[0], levels, *powers])


def log_odds(names: Sequence[str], settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Train on the ten of `names` with most V beats; return the test beats' truth and scores."""
    v_beats = {name: np.sum(load(name).symbols == "V") for name in names}
    rng, training, testing = np.random.default_rng(0), [], []
    for rank, name in enumerate(sorted(filter(v_beats.get, names), key=lambda n: -v_beats[n])):
        record = load(name)
        positive = np.isin(record.symbols, list(settings.positive))
        rows = features(name, settings.noise_by_level)
        rows = np.column_stack([rows - settings.relative * np.median(rows, axis=0), positive])
        used = positive | np.isin(record.symbols, list(NEGATIVE))
        testing.append(rows[used & ~record.learning])
        if rank < 10:
            ectopic = rng.permutation(rows[positive & record.learning])[:75]
            normal = rng.permutation(rows[used & ~positive & record.learning])
            training.append(np.vstack([ectopic, normal])[:150])

    known, tested = np.vstack(training), np.vstack(testing)
    mean, deviation = known[:, :-1].mean(axis=0), known[:, :-1].std(axis=0)
    support, beats = (np.tanh((rows[:, :-1] - mean) / deviation) for rows in (known, tested))
    gram = gaussian_kernel(support, support, settings.gamma)
    weights = fit_double_hinge(gram, known[:, -1] > 0, settings.loss, settings.penalty)
    scores = gaussian_kernel(beats, support[weights != 0], settings.gamma) @ weights[weights != 0]
    return tested[:, -1] > 0, scores + weights.sum()


def run() -> Findings:
    variants = {
        "tangent loss": Settings(),
        "printed loss": Settings(loss=PRINTED_LOSS),
        "tangent loss, features less the record's median": Settings(relative=True),
        "tangent loss, F and Q beats left out": Settings(positive="V"),
        "tangent loss, noise from the finest level": Settings(noise_by_level=False),
    }
    scored = {name: log_odds([*DS1, *DS2], settings) for name, settings in variants.items()}
    rows = {
        name: measures(reject_point(*beats, 0.5), reject_point(*beats, REJECT_COST))
        for name, beats in scored.items()
    }
    tables = {"variants": figures("Variant", rows), "curve": curve(*scored["tangent loss"])}
    return Findings(rows["tangent loss"], tables)
