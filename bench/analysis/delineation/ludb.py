"""LUDB's leads, each with its cardiologists' marks."""

import functools
from typing import NamedTuple

import numpy as np
import wfdb
from numpy.typing import NDArray

from stream.io.annotations import read_annotations
from stream.io.sources import locate
from stream.training.corpus import Corpus

FS = 500
_PEAKS = "pNt"


class Lead(NamedTuple):
    patient: int
    """The record's place in the database."""
    spec: str
    name: str
    millivolts: NDArray[np.float32]
    peaks: NDArray[np.int64]
    """Of the QRS complexes that are marked."""
    marks: NDArray[np.float64]
    """For each of them, the samples of P onset, P offset, QRS onset, QRS offset and T offset."""

    @property
    def intervals(self) -> NDArray[np.float64]:
        """The median PR, QRS and QT in ms. NaN where under half of the beats have the wave."""
        p_onset, _, onset, offset, t_offset = self.marks.T * 1000 / FS
        return np.array(
            [usual(each) for each in (onset - p_onset, offset - onset, t_offset - onset)]
        )


def usual(values: NDArray[np.float64]) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if 2 * len(known) >= max(len(values), 1) else np.nan


@functools.cache
def leads() -> list[Lead]:
    found = []
    for patient, spec in enumerate(Corpus.of_sets(["ludb"]).specs):
        path = locate(spec)
        record = wfdb.rdrecord(str(path.with_suffix("")), return_res=32)
        for name, signal in zip(record.sig_name, record.p_signal.T, strict=True):
            marks = read_annotations(path.with_suffix(f".{name}"))
            found.append(Lead(patient, spec, name, signal, *_beats(marks.sample, marks.symbol)))
    return found


def _beats(sample: NDArray[np.int64], symbol: list[str]) -> tuple[NDArray, NDArray]:
    def edge(place: int, bracket: str) -> float:
        return sample[place] if 0 <= place < len(symbol) and symbol[place] == bracket else np.nan

    peaks = [place for place, each in enumerate(symbol) if each in _PEAKS]
    kinds = " " + "".join(symbol[place] for place in peaks) + " "
    qrs, rows = [], []
    for order, place in enumerate(peaks):
        if symbol[place] == "N":
            p = peaks[order - 1] if kinds[order] == "p" else -2
            t = peaks[order + 1] if kinds[order + 2] == "t" else -2
            qrs.append(sample[place])
            edges = (p - 1, "("), (p + 1, ")"), (place - 1, "("), (place + 1, ")"), (t + 1, ")")
            rows.append([edge(*each) for each in edges])
    return np.array(qrs, np.int64), np.array(rows, float).reshape(-1, 5)
