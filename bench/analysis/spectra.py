"""Spectra of series whose power is known, and of healthy people's intervals beside peers'."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lombscargle

from bench.publish import fill, save, table
from stream.analysis.measures import BeatSeries, Measurer
from stream.analysis.measures.spectrum import BANDS, FREQUENCIES_HZ
from stream.analysis.measures.without_signal import beats_of_annotations, beats_of_intervals
from stream.io.annotations import read_annotations
from stream.io.sources import locate
from stream.training.corpus import Corpus

_TRIALS, _SECONDS = 100, 299
_CLEAN_A_PERSON = 4
_CONDITIONS = {
    "clean": (0, 0, True),
    "5% ectopic, labelled": (0.05, 0, True),
    "5% ectopic, in a bare list": (0.05, 0, False),
    "5% ectopic and a gap of 30 s": (0.05, 30, True),
    "15% ectopic, labelled": (0.15, 0, True),
}

_Values = NDArray[np.float64]


def known_series(
    rng: np.random.Generator, ectopic: float, gap_s: float, labelled: bool
) -> tuple[BeatSeries, _Values]:
    """Beats, and their LF and HF power. An S beat resets the sinus node, and a V beat does not."""
    pace = rng.uniform(0.6, 1.1)
    hertz = np.array([0.015, rng.uniform(0.06, 0.13), rng.uniform(0.18, 0.35)])
    sizes, phases = pace * rng.uniform(0.01, 0.045, 3), rng.uniform(0, 2 * np.pi, 3)
    times, labels, due = [0.0], ["N"], 0.0
    while due < _SECONDS - 2:
        cycle = pace + sizes @ np.sin(2 * np.pi * hertz * (due + pace / 2) + phases)
        early = labels[-1] == "N" and rng.random() < ectopic / (1 - ectopic)
        labels.append(rng.choice(["S", "V"]) if early else "N")
        times.append(due + cycle * (rng.uniform(0.55, 0.8) if early else 1))
        due = times[-1] + 0.1 * cycle if labels[-1] == "S" else due + cycle
    beats = beats_of_intervals(np.diff(times))
    beats.rr[(np.array(times) > 100) & (np.array(times) < 100 + gap_s)] = np.nan
    if labelled:
        beats = replace(beats, label=np.array(labels), classified=True)
    return beats, 1e6 * sizes[1:] ** 2 / 2


def ours(beats: BeatSeries) -> _Values:
    whole = Measurer().measure(beats).whole
    return np.array([whole.lf_ms2, whole.hf_ms2], float)


def by_neurokit(ends_s: _Values, nn_ms: _Values) -> _Values:
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        series = {"RRI": nn_ms, "RRI_Time": ends_s}
        powers = neurokit2.hrv_frequency(series, normalize=False, interpolation_rate=4)
    return powers[["HRV_LF", "HRV_HF"]].to_numpy(float)[0]


def by_lomb(ends_s: _Values, nn_ms: _Values) -> _Values:
    level = nn_ms - np.polyval(np.polyfit(ends_s, nn_ms, 1), ends_s)
    density = 2 * nn_ms.mean() / 1000 * lombscargle(ends_s, level, 2 * np.pi * FREQUENCIES_HZ)
    bins = (slice(*np.searchsorted(FREQUENCIES_HZ, BANDS[band])) for band in ("lf", "hf"))
    return np.array([density[each].sum() for each in bins]) * np.diff(FREQUENCIES_HZ)[0]


def normal_intervals(beats: BeatSeries) -> tuple[_Values, _Values]:
    nn_ms = Measurer().measure(beats).nn_ms
    return beats.sample[~np.isnan(nn_ms)] / beats.fs, nn_ms[~np.isnan(nn_ms)]


def of_known_power() -> list[list[str]]:
    lines = []
    for title, condition in _CONDITIONS.items():
        errors = []
        for seed in range(_TRIALS):
            beats, truth = known_series(np.random.default_rng(seed), *condition)
            normal = normal_intervals(beats)
            errors.append(np.array([ours(beats), by_neurokit(*normal), by_lomb(*normal)]) / truth)
        worst = np.nan_to_num(np.abs(np.array(errors) - 1), nan=np.inf).max(axis=2)
        cells = (f"{np.mean(each <= 0.1):.0%}; {np.median(each):.1%}" for each in worst.T)
        lines.append([title, *cells])
    return lines


def of_healthy_people() -> list[list[str]]:
    """Stretches of nsr2db with no ectopic beat; then the same with 5% of the beats removed."""
    rng = np.random.default_rng(0)
    clean: list[list[_Values]] = []
    thinned: list[list[_Values]] = []
    for spec in Corpus.of_sets(["labels-only/nsr2db"]).specs:
        day = beats_of_annotations(read_annotations(locate(spec).with_suffix(".ecg")), 128)
        edges = np.searchsorted(day.sample, np.arange(1, 21) * 3600 * 128 + [[0], [_SECONDS * 128]])
        whole = (
            day.rr[start:stop]
            for start, stop in edges.T
            if stop > start + 200 and set(day.label[start - 1 : stop]) == {"N"}
        )
        lists = map(beats_of_intervals, (rr for rr in whole if np.isfinite(rr).all()))
        chosen = [each for each in lists if len(normal_intervals(each)[0]) == len(each.rr) - 1]
        for beats in chosen[:: max(len(chosen) // _CLEAN_A_PERSON, 1)][:_CLEAN_A_PERSON]:
            labels = np.where(rng.random(len(beats.rr)) < 0.05, "V", "N")
            for found, each in ((clean, beats), (thinned, replace(beats, label=labels))):
                normal = normal_intervals(each)
                found.append([ours(each), by_neurokit(*normal), by_lomb(*normal)])
    before, after = np.array(clean), np.array(thinned)
    return [
        [f"over ours, on {len(clean)} clean stretches", *_ratios(before / before[:, :1])],
        ["with 5% of the beats removed, over its own before", *_ratios(after / before)],
    ]


def _ratios(ratios: _Values) -> list[str]:
    """For each estimator: the median and the middle nine tenths, of LF and of HF."""
    middle, low, high = np.nanpercentile(ratios, (50, 5, 95), axis=0)
    return [
        "; ".join(f"{m:.2f} ({a:.2f} to {b:.2f})" for m, a, b in zip(*each, strict=True))
        for each in zip(middle, low, high, strict=True)
    ]


def main() -> None:
    estimators = ["ours", "NeuroKit2, Welch", "SciPy, Lomb-Scargle"]
    known, healthy = of_known_power(), of_healthy_people()
    save("spectra", {"estimators": estimators, "known": known, "healthy": healthy})
    fill("measures", "known-power", table(["series", *estimators], known))
    fill("measures", "healthy-power", table(["LF; HF", *estimators], healthy))


if __name__ == "__main__":
    main()
