"""What measuring gives: a row of figures for each window and for the whole."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from stream.analysis.measures.averaging import TIMES_MS
from stream.analysis.measures.beats import Series
from stream.analysis.measures.delineation import Boundaries
from stream.analysis.measures.normal import IntervalKinds
from stream.analysis.measures.spectrum import BANDS, FREQUENCIES_HZ, Spectrum

__all__ = ["COLUMNS", "DelineatedBeat", "Evidence", "Measures", "Row"]

_SHOWN_MS = 120  # beyond the outer boundaries


@dataclass(frozen=True, slots=True)
class Row(Mapping[str, float | None]):
    """Read as attributes or by name. None is a figure that cannot be measured there."""

    start_s: float
    end_s: float
    beats: int
    s_beats: int | None = None
    v_beats: int | None = None
    f_beats: int | None = None
    af_percent: float | None = None
    unusable_percent: float | None = None
    heart_rate: float | None = None
    doubtful_intervals: int = 0
    nn_intervals: int = 0
    nn_percent: float = 0
    mean_nn_ms: float | None = None
    sdnn_ms: float | None = None
    sdann_ms: float | None = None
    rmssd_ms: float | None = None
    pnn50: float | None = None
    sd1_ms: float | None = None
    sd2_ms: float | None = None
    vlf_ms2: float | None = None
    lf_ms2: float | None = None
    hf_ms2: float | None = None
    lf_hf: float | None = None
    averaged_beats: int = 0
    pr_ms: float | None = None
    qrs_ms: float | None = None
    qt_ms: float | None = None
    qtc_ms: float | None = None
    qtc_bazett_ms: float | None = None

    @classmethod
    def of(cls, figures: Mapping[str, Any]) -> "Row":
        """From NumPy's numbers or Python's, with NaN for None."""
        kept: dict[str, Any] = {
            name: value if isinstance(value, int) else round(float(value), 3)
            for name, value in figures.items()
            if math.isfinite(value)
        }
        return cls(**kept)

    def __getitem__(self, name: str) -> float | None:
        if name not in COLUMNS:
            raise KeyError(name)
        return getattr(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(COLUMNS)

    def __len__(self) -> int:
        return len(COLUMNS)


COLUMNS = tuple(field.name for field in fields(Row))


class DelineatedBeat(NamedTuple):
    start_s: float
    end_s: float
    beats: int
    rr_ms: float
    millivolts: Series
    """Shaped (leads, TIMES_MS). A lead with too little signal is NaN."""
    boundaries: Boundaries

    @property
    def figures(self) -> dict[str, float]:
        pr, qrs, qt = self.boundaries.intervals
        rr = self.rr_ms / 1000
        corrected = {"qtc_ms": qt / rr ** (1 / 3), "qtc_bazett_ms": qt / rr**0.5}
        return {"pr_ms": pr, "qrs_ms": qrs, "qt_ms": qt} | corrected

    @property
    def shown(self) -> slice:
        """The part of TIMES_MS that is worth drawing."""
        first = np.fmin(self.boundaries.p_onset - _SHOWN_MS, -320)
        last = np.fmax(self.boundaries.t_offset + _SHOWN_MS, 520)
        return slice(*np.searchsorted(TIMES_MS, (first, last)))


class Evidence(NamedTuple):
    """What a person can check a row by. Over five minutes, the beat is the most typical one."""

    spectrum: Spectrum | None
    beat: DelineatedBeat | None


@dataclass(frozen=True, eq=False)
class Measures:
    whole: Row
    windows: list[Row]
    nn_ms: Series
    """At each beat, the finely timed interval before it if that is NN, and otherwise NaN."""
    kinds: IntervalKinds
    lead_names: tuple[str, ...]
    whole_evidence: Evidence
    window_evidence: list[Evidence]

    def as_json(self) -> dict[str, Any]:
        return {"whole": dict(self.whole), "windows": [dict(row) for row in self.windows]}

    def detail(self, window: int | None = None) -> dict[str, Any]:
        """A window's spectrum and averaged beat, or the whole's, ready for JSON."""
        spectrum, beat = self.whole_evidence if window is None else self.window_evidence[window]
        return {
            "spectrum": spectrum and _spectrum_as_json(spectrum),
            "beat": beat and _beat_as_json(beat, self.lead_names),
        }


def _spectrum_as_json(spectrum: Spectrum) -> dict[str, Any]:
    return {
        "hz": FREQUENCIES_HZ.round(5).tolist(),
        "ms2_per_hz": spectrum.density.round(2).tolist(),
        "bands": {band: list(edges) for band, edges in BANDS.items()},
    }


def _beat_as_json(beat: DelineatedBeat, lead_names: tuple[str, ...]) -> dict[str, Any]:
    leads = zip(lead_names, beat.millivolts[:, beat.shown].round(4), strict=True)
    return {
        "start_s": beat.start_s,
        "end_s": beat.end_s,
        "beats": beat.beats,
        "ms": TIMES_MS[beat.shown].tolist(),
        "leads": [{"name": name, "mv": mv.tolist()} for name, mv in leads if np.isfinite(mv).all()],
        "boundaries": {
            name: None if math.isnan(ms) else round(ms, 1)
            for name, ms in beat.boundaries._asdict().items()
        },
    }
