"""RMSSD against the reference's on Holter recordings, and against the truth at each sampling rate.

With `--shipped` it only prints, by the shipped model, which has seen these patients.
"""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.signal import resample_poly

from bench.folds import unseen_by
from bench.publish import fill, save, table
from stream import analyse, open_recording
from stream.analysis.measures import Measurer
from stream.analysis.measures.without_signal import beats_of_intervals
from stream.io.annotations import AAMI_CLASS
from stream.io.recording import Recording
from stream.io.source import ArraySource
from stream.methods import DEFAULT
from stream.models import Model, shipped_model
from stream.scoring.spans import af_spans
from stream.training.corpus import Corpus, database

SETS = {"DS1 and svdb": ("ds1", "svdb"), "nsrdb, healthy": ("nsrdb",)}
_AF_SHARE = 0.05
_RATES = (100, 130, 250, 360, 1000)
_SHAPES = ("101", "109", "112", "118", "122", "230")  # narrow, both bundle-branch blocks, and WPW
_TRUE_MS, _FINE_HZ, _NOISE_MV = 5, 2000, 0.02


class Compared(NamedTuple):
    reference_ms: float
    reported_ms: float
    from_list_ms: float
    """From the reference's intervals with no labels, as a chest strap would give them."""
    has_af: bool

    def agrees(self, ms: float) -> bool:
        return abs(ms - self.reference_ms) <= max(5, 0.25 * self.reference_ms)


def compare(spec: str, model: Model) -> Compared:
    analysis = analyse(spec, model=model)
    reference = analysis.recording.reference()
    assert reference is not None
    has_af = len(af_spans(reference, analysis.length)) > 0
    if database(spec) == "svdb":
        has_af = analysis.seconds_in("afib") > _AF_SHARE * analysis.seconds
    beats = reference.beats()
    is_n = np.array([AAMI_CLASS[symbol] == "N" for symbol in beats.symbol])
    rr = np.diff(beats.sample) / analysis.fs
    real = _rmssd(np.where(is_n[1:] & is_n[:-1] & (rr < 3), rr, np.nan))
    rows = analysis.measures().whole, Measurer().measure(beats_of_intervals(rr)).whole
    reported, from_list = (round(row.rmssd_ms or np.nan, 1) for row in rows)
    return Compared(round(real, 1), reported, from_list, has_af)


def against_references(model_for: Callable[[str], Model]) -> tuple[dict[str, Compared], str]:
    results: dict[str, Compared] = {}
    rows = []
    for name, sets in SETS.items():
        compared = {spec: compare(spec, model_for(spec)) for spec in Corpus.of_sets(sets).specs}
        kept = {spec: each for spec, each in compared.items() if not each.has_af}
        misses = [
            f"{spec} ({each.reported_ms:.0f} for {each.reference_ms:.0f})"
            for spec, each in kept.items()
            if not each.agrees(each.reported_ms)
        ]
        listed = sum(each.agrees(each.from_list_ms) for each in kept.values())
        shares = [
            f"{count} ({count / len(kept):.0%})" for count in (len(kept) - len(misses), listed)
        ]
        error = np.nanmedian([abs(e.reported_ms / e.reference_ms - 1) for e in kept.values()])
        counted = f"{len(kept)} of {len(compared)}"
        rows.append([name, counted, shares[0], f"{error:.1%}", ", ".join(misses), shares[1]])
        results |= compared
    heading = ["records", "without AF", "within 25% or 5 ms", "median error", "misses, ms"]
    return results, table([*heading, "as a bare list"], rows)


def against_the_truth() -> str:
    """One real beat of each patient, repeated at known times, in white noise."""
    rng = np.random.default_rng(0)
    steps = rng.normal(0, 1, 150)
    times = np.cumsum(0.8 + steps * _TRUE_MS / _rmssd(steps))
    found = np.array([_at_each_rate(f"mitdb/{name}", times, rng) for name in _SHAPES])
    rows = [
        [
            title,
            *(f"{low:.1f} to {high:.1f}" for low, high in zip(ms.min(0), ms.max(0), strict=True)),
        ]
        for title, ms in (("aligned", found[..., 0]), ("from the R marks", found[..., 1]))
    ]
    return table(["RMSSD, ms", *(f"{fs} Hz" for fs in _RATES)], rows)


def _at_each_rate(spec: str, times: NDArray, rng: np.random.Generator) -> list[tuple[float, float]]:
    recording = open_recording(spec)
    reference = recording.reference()
    assert reference is not None
    peak = int(reference.beats().sample[20])
    beat = recording.read(peak - 90, peak + 163)[:, 0]
    beat = beat - np.linspace(beat[0], beat[-1], len(beat))
    shape = CubicSpline(np.arange(-90, 163) / recording.fs, beat, extrapolate=False)
    clock = np.arange(round((times[-1] + 1) * _FINE_HZ)) / _FINE_HZ
    nearest = times[np.searchsorted(times[1:] - 0.3, clock)]
    fine = np.nan_to_num(shape(clock - nearest))
    found = []
    for fs in _RATES:
        signal = resample_poly(fine, fs, _FINE_HZ)
        signal += rng.normal(0, _NOISE_MV, len(signal))
        analysis = analyse(Recording(ArraySource(signal[:, None], fs, ["II"]), spec))
        found.append((analysis.measures().whole.rmssd_ms or np.nan, _rmssd(analysis.rr)))
    return found


def _rmssd(seconds: NDArray) -> float:
    return 1000 * float(np.sqrt(np.nanmean(np.diff(seconds) ** 2)))


def main(shipped: bool = False) -> None:
    results, text = against_references((lambda _: shipped_model(DEFAULT)) if shipped else unseen_by)
    if shipped:
        print(text)
        return
    save("variability", {spec: each._asdict() for spec, each in results.items()})
    fill("measures", "variability", text)
    fill("measures", "timing", against_the_truth())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shipped", action="store_true")
    main(parser.parse_args().shipped)
