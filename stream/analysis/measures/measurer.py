"""Measuring a recording five minutes at a time, and again only where its beats have changed."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from stream.analysis.measures.beats import BeatSeries, Series
from stream.analysis.measures.boundaries import Networks, shipped_networks
from stream.analysis.measures.normal import IntervalKinds, sort_intervals
from stream.analysis.measures.rows import DelineatedBeat, Evidence, Measures, Row
from stream.analysis.measures.spectrum import mean_spectrum, spectrum
from stream.analysis.measures.variability import sdann, time_domain
from stream.analysis.measures.waveforms import (
    Read,
    choose_beats,
    dominant_beat,
    interval_corrections,
)
from stream.errors import InputError
from stream.scoring.spans import covered

__all__ = ["SEGMENT_S", "Measurer", "check_window"]

SEGMENT_S = 300
_SHORTEST_WINDOW_S = 1
_SHORTEST_SEGMENT_S = 30

_Result = TypeVar("_Result")
_Stretch = tuple[float, float]


def check_window(window: float) -> None:
    if not _SHORTEST_WINDOW_S <= window < math.inf:
        raise InputError(f"a window of {window:g} s is not usable; give 1 s or more, such as 300")


class Measurer:
    """Keep one for a recording, across edits. With no `read`, it gives variability alone."""

    def __init__(
        self,
        read: Read | None = None,
        lead_names: Sequence[str] = (),
        networks: Networks | None = None,
    ) -> None:
        self._read, self._lead_names, self._networks = read, tuple(lead_names), networks
        self._kept: dict[tuple[str, _Stretch], tuple[bytes, Any]] = {}

    def measure(
        self,
        beats: BeatSeries,
        window: float = SEGMENT_S,
        advance: Callable[[float], None] = lambda share: None,
    ) -> Measures:
        """Windows of `window` seconds from time 0. `advance` is told the share that is done."""
        check_window(window)
        beats = self._timed(beats, lambda share: advance(share / 2))
        kinds = sort_intervals(beats)
        nn_ms = np.where(kinds.normal, 1000 * beats.rr, np.nan)
        seconds = beats.length / beats.fs
        windows = []
        for stretch in _split((0, seconds), window):
            windows.append(self._row(beats, kinds, nn_ms, stretch))
            advance(0.5 + 0.5 * stretch[1] / seconds)
        whole, evidence = self._row(beats, kinds, nn_ms, (0, seconds))
        rows, others = [row for row, _ in windows], [each for _, each in windows]
        return Measures(whole, rows, nn_ms, kinds, self._lead_names, evidence, others)

    def _timed(self, beats: BeatSeries, advance: Callable[[float], None]) -> BeatSeries:
        """Each interval's two ends are aligned with the same mean, that of its segment."""
        rr = beats.rr.copy()
        for segment in _segments((0, beats.length / beats.fs)) if self._read else ():
            rows = _rows(beats, segment)
            first = rows.start - (0 < rows.start < rows.stop and rr[rows.start] < SEGMENT_S)
            if rows.stop - first > 1:
                inputs = self._read, beats.fs, beats.sample[first : rows.stop]
                ends = slice(first + 1, rows.stop)
                change = self._cached(segment, interval_corrections, *inputs)
                rr[ends] += np.where(np.abs(change) < rr[ends] / 2, change, 0)
            advance(segment[1] * beats.fs / beats.length)
        return replace(beats, rr=rr)

    def _row(
        self, beats: BeatSeries, kinds: IntervalKinds, nn_ms: Series, stretch: _Stretch
    ) -> tuple[Row, Evidence]:
        spectra, averaged, intervals = [], [], []
        for segment in _segments(stretch):
            rows = _rows(beats, segment)
            normal = kinds.normal[rows]
            intervals.append(nn_ms[rows][normal])
            ends = beats.sample[rows][normal] / beats.fs
            spectra.append(self._cached(segment, spectrum, ends, intervals[-1]))
            averaged.append(self._averaged(beats, kinds, segment))
        power = mean_spectrum([each for each in spectra if each])
        figures, beat = _typical([each for each in averaged if each])
        figures |= _counts(beats, kinds, stretch) | {"sdann_ms": sdann(intervals)}
        figures |= time_domain(nn_ms[_rows(beats, stretch)], stretch[1] - stretch[0])
        if power:
            figures |= {f"{band}_ms2": value for band, value in power.powers.items()}
            if "lf" in power.powers and power.powers["hf"] >= 0.001:
                figures["lf_hf"] = power.powers["lf"] / power.powers["hf"]
        return Row.of(figures), Evidence(power, beat)

    def _averaged(
        self, beats: BeatSeries, kinds: IntervalKinds, segment: _Stretch
    ) -> DelineatedBeat | None:
        if not self._read:
            return None
        rows = _rows(beats, segment)
        label = np.where(kinds.in_vf[rows], "Q", beats.label[rows])
        rr = np.where(kinds.doubtful[rows], np.nan, beats.rr[rows])
        in_af = covered(beats.sample[rows, None] + np.arange(2), beats.af) > 0
        chosen = choose_beats(beats.sample[rows], label, rr, in_af)
        networks = self._networks or shipped_networks()
        found = self._cached(segment, dominant_beat, self._read, beats.fs, networks, *chosen)
        return DelineatedBeat(segment[0], segment[1], *found) if found else None

    def _cached(self, segment: _Stretch, work: Callable[..., _Result], *inputs: Any) -> _Result:
        """Only those inputs that are arrays or flags ever change."""
        changing = (np.asarray(each) for each in inputs if isinstance(each, np.ndarray | bool))
        digest = hashlib.sha1(b"".join(each.tobytes() for each in changing)).digest()
        kept = self._kept.get((work.__name__, segment))
        if kept is None or kept[0] != digest:
            kept = self._kept[work.__name__, segment] = digest, work(*inputs)
        return kept[1]


def _split(stretch: _Stretch, step: float) -> list[_Stretch]:
    start, end = stretch
    count = math.ceil((end - start) / step - 1e-9)
    return list(pairwise([start + step * number for number in range(count)] + [end]))


def _segments(stretch: _Stretch) -> list[_Stretch]:
    """Five minutes each, but that a short remainder joins the one before it."""
    pieces = _split(stretch, SEGMENT_S)
    if len(pieces) > 1 and stretch[1] - pieces[-1][0] < _SHORTEST_SEGMENT_S:
        return [*pieces[:-2], (pieces[-2][0], stretch[1])]
    return pieces


def _edges(beats: BeatSeries, stretch: _Stretch) -> NDArray[np.int64]:
    return np.ceil(np.multiply(stretch, beats.fs) - 1e-6).astype(np.int64)


def _rows(beats: BeatSeries, stretch: _Stretch) -> slice:
    """An interval belongs where the beat that ends it lies."""
    return slice(*np.searchsorted(beats.sample, _edges(beats, stretch)).tolist())


def _counts(beats: BeatSeries, kinds: IntervalKinds, stretch: _Stretch) -> dict[str, float]:
    rows, edges = _rows(beats, stretch), _edges(beats, stretch)
    rr, label, normal = beats.rr[rows], beats.label[rows], kinds.normal[rows]
    frames = max(int(edges[1] - edges[0]), 1)
    nn_s = np.minimum(rr, beats.sample[rows] / beats.fs - stretch[0])[normal].sum()
    figures = {
        "start_s": float(stretch[0]),
        "end_s": float(stretch[1]),
        "beats": len(rr),
        "doubtful_intervals": int(kinds.doubtful[rows].sum()),
        "nn_intervals": int(normal.sum()),
        "nn_percent": min(100.0, 100 * nn_s * beats.fs / frames),
    }
    if len(paced := rr[~np.isnan(rr) & ~kinds.in_vf[rows]]):
        figures["heart_rate"] = 60 / paced.mean()
    if beats.classified:
        figures |= {f"{each.lower()}_beats": int(np.sum(label == each)) for each in "SVF"}
        af, vf, unusable = (
            covered(edges[None], each)[0] for each in (beats.af, beats.vf, beats.unusable)
        )
        figures["unusable_percent"] = 100 * unusable / frames
        if (judged := frames - vf - unusable) >= min(frames, beats.fs):
            figures["af_percent"] = min(100.0, 100 * af / judged)
    return figures


def _typical(averaged: list[DelineatedBeat]) -> tuple[dict[str, float], DelineatedBeat | None]:
    """The median of each interval over the segments, and the segment that is nearest to them."""
    if not averaged:
        return {}, None
    table = np.array([list(each.figures.values()) for each in averaged])
    counts = np.array([each.beats for each in averaged])
    medians = np.array(
        [
            np.median(np.repeat(column[known], counts[known])) if known.any() else np.nan
            for column, known in zip(table.T, ~np.isnan(table.T), strict=True)
        ]
    )
    distance = np.nan_to_num(np.abs(table - medians), nan=1000).sum(axis=1)
    figures = dict(zip(averaged[0].figures, medians, strict=True))
    return figures | {"averaged_beats": int(counts.sum())}, averaged[distance.argmin()]
