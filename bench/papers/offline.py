"""What the offline protocols share: whole records, reference beats, floating-point features."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import convolve

from stream.io import datasets
from stream.io.annotations import AAMI_CLASS
from stream.io.sources import open_recording

FS = 360
DS1, DS2 = ([spec.removeprefix("mitdb/") for spec in half] for half in (datasets.DS1, datasets.DS2))
LOW_PASS = np.convolve(np.ones(6), np.ones(6)) / 36


class Findings(NamedTuple):
    """A protocol's headline figures, and its tables as Markdown by name."""

    headline: dict[str, float]
    tables: dict[str, str]


class Record(NamedTuple):
    signal: np.ndarray
    """(leads, samples) in mV, MLII first."""
    peaks: np.ndarray
    symbols: np.ndarray
    before: np.ndarray
    """The RR interval before each beat in seconds; the record's median where it spans flutter."""
    after: np.ndarray

    @property
    def classes(self) -> np.ndarray:
        return np.array([AAMI_CLASS[symbol] for symbol in self.symbols])

    @property
    def learning(self) -> np.ndarray:
        """Which beats lie in the first five minutes."""
        return self.peaks < 300 * FS


@cache
def load(name: str) -> Record:
    recording = open_recording(f"mitdb/{name}")
    reference = recording.reference()
    assert reference is not None
    beats = reference.beats()
    peaks = beats.sample
    rr = np.diff(peaks) / FS
    flutter = reference.sample[np.isin(reference.symbol, ["!"])]
    rr[np.diff(np.searchsorted(flutter, peaks)) > 0] = np.median(rr)
    rr = np.pad(rr, 1, "edge")
    signal = recording.read().T.copy()
    return Record(signal, peaks, np.array(beats.symbol), rr[:-1], rr[1:])


@cache
def cleaned(name: str) -> np.ndarray:
    """Both leads, low-passed and less their median baseline, without delay."""
    leads = [convolve(lead, LOW_PASS, "same", "direct") for lead in load(name).signal]
    levelled = [lead - median_filter(median_filter(lead, 73), 217) for lead in leads]
    return np.array(levelled, np.float32)


def windows(lead: np.ndarray, peaks: np.ndarray, before: int, after: int) -> np.ndarray:
    """One row for each peak, from `before` samples ahead of it to just short of `after` past it."""
    return lead.take(peaks[:, None] + np.arange(-before, after), mode="clip").astype(float)


def local_mean(values: np.ndarray) -> np.ndarray:
    """The mean of the ten RR intervals around each beat, given the one before each."""
    return np.convolve(np.pad(values, (4, 5), "edge"), np.ones(10) / 10, "valid")


def linear_prediction(rows: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's Yule-Walker weights, and the energy of its prediction error."""
    size = rows.shape[1]
    lags = np.column_stack(
        [np.einsum("ij,ij->i", rows[:, : size - k], rows[:, k:]) for k in range(order + 1)]
    )
    lags[:, 0] += 1e-12
    toeplitz = lags[:, np.abs(np.subtract.outer(np.arange(order), np.arange(order)))]
    weights = np.linalg.solve(toeplitz, lags[:, 1:, None])[..., 0]
    return weights, lags[:, 0] - np.sum(weights * lags[:, 1:], axis=1)
