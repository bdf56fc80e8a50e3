"""Fit the boundary networks to LUDB: `python -m bench.analysis.delineation.fit`.

LUDB is resting, clean and sampled at 500 Hz, so each averaged beat is also rebuilt at other heart
rates, with other waves, as other recorders would give it.
"""

import json
import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, filtfilt, lfilter

from bench.analysis.delineation.ludb import FS, Lead, leads, usual
from stream.analysis.measures.averaging import STEP_MS, TIMES_MS, average, typical_beats
from stream.analysis.measures.boundaries import (
    NETWORKS_FILE,
    Network,
    Networks,
    View,
    p_onset_view,
    p_wave_view,
    qrs_centre,
    qrs_view,
    t_view,
)
from stream.analysis.measures.timing import align

_VARIANTS = 7
_INSTANTS = 12  # taken from each view
_HIDDEN, _EPOCHS = (48, 24), 14
_NOTES = "Fitted to the Lobachevsky University Database (PhysioNet), marked by its cardiologists."


class Example(NamedTuple):
    """An averaged beat and its boundaries in ms, NaN for a wave that it lacks."""

    beat: NDArray[np.float64]
    rr: float
    p_onset: float
    p_offset: float
    onset: float
    offset: float
    t_offset: float


class Rows(NamedTuple):
    inputs: NDArray[np.float32]
    answers: NDArray[np.bool_]
    patient: NDArray[np.int64]


def training_rows() -> dict[str, Rows]:
    rng = np.random.default_rng(0)
    gathered: dict[str, list[tuple]] = {}
    for lead in leads():
        if real := averaged(lead):
            for example in (real, *(_recorded(_rebuilt(real, rng), rng) for _ in range(_VARIANTS))):
                for name, view, answers in _views(example, rng):
                    rows = _instants(answers, rng)
                    inputs = view.inputs(rng.choice((-1, 1)))[rows]
                    patient = np.full(len(rows), lead.patient)
                    gathered.setdefault(name, []).append((inputs, answers[rows], patient))
    return {
        name: Rows(*map(np.concatenate, zip(*parts, strict=True)))
        for name, parts in gathered.items()
    }


def fit(rows: dict[str, Rows], left_out: Iterable[int] = ()) -> Networks:
    """`left_out` are patients."""
    patients = list(left_out)
    return {name: _fit_one(each, ~np.isin(each.patient, patients)) for name, each in rows.items()}


def averaged(lead: Lead) -> Example | None:
    signal = lead.millivolts[:, None]
    if len(lead.peaks) < 3:
        return None
    shift, shape = align(signal, FS, lead.peaks)
    marks = lead.peaks + np.rint(shift).astype(int)
    rr = np.diff(marks, prepend=np.nan) * 1000 / FS
    chosen = typical_beats(shape == 0, rr, np.roll(rr, -1))
    beat = average(signal, FS, marks[chosen], float(np.nanmedian(rr)))
    if beat is None:
        return None
    boundaries = [usual(each) for each in (lead.marks - marks[:, None])[chosen].T * 1000 / FS]
    example = Example(beat.millivolts[0], beat.rr_ms, *boundaries)
    return example if np.isfinite(example.onset + example.offset + example.t_offset) else None


def _rebuilt(real: Example, rng: np.random.Generator) -> Example:
    """The beat's P wave and QRST, stretched and scaled apart, and repeated at a new rate."""
    rr = float(np.clip(real.rr * np.exp(rng.uniform(-0.8, 0.4)), 320, 1800))
    onset = real.onset
    offset = onset + (real.offset - onset) * np.exp(rng.normal(0.02, 0.12))
    stretch = (rr / real.rr) ** 0.5 * np.exp(rng.normal(0, 0.11))
    t_offset = offset + min((real.t_offset - real.offset) * stretch, 560)
    t_offset = max(min(t_offset, onset + 0.8 * rr), offset + 100)
    has_p = np.isfinite(real.p_onset + real.p_offset)
    start = real.p_onset - 20 if has_p else onset - 60
    tail = float(np.clip(start + real.rr - real.t_offset, 10, 260))  # holds any U wave
    levels = np.interp([start, onset - 8, real.t_offset + tail], TIMES_MS, real.beat)
    beat = real.beat - np.interp(TIMES_MS, [start, real.t_offset + tail], levels[::2])
    split = np.interp(onset - 8, TIMES_MS, beat)
    atrial = np.where(
        onset - 8 > TIMES_MS, beat, split * np.clip(1 - (TIMES_MS - onset) / 150, 0, 1)
    )
    ventricular = (beat - atrial) * np.interp(
        TIMES_MS, [real.offset, real.offset + 80], [1, np.exp(rng.normal(-0.1, 0.35))]
    )
    times = TIMES_MS + rr * np.arange(-3, 4)[:, None]

    def repeated(wave: NDArray, new: list[float], old: list[float]) -> NDArray:
        warped = np.interp(times, new, old, left=np.nan, right=np.nan)
        return np.nansum(np.interp(warped, TIMES_MS, wave), axis=0)

    rebuilt = repeated(
        ventricular,
        [onset - 8, onset, offset, t_offset, t_offset + tail * min(stretch, 1.2)],
        [onset - 8, onset, real.offset, real.t_offset, real.t_offset + tail],
    )
    p_onset = p_offset = np.nan
    if has_p and rng.random() > 0.18:
        width = (real.p_offset - real.p_onset) * np.exp(rng.normal(-0.03, 0.1))
        segment = max(onset - 8 - real.p_offset, 2) * (rr / real.rr) ** 0.5 * rng.lognormal(0, 0.3)
        if rng.random() < 0.25:  # first-degree block
            segment += rng.uniform(
                0, max(0, min(230, onset + rr - t_offset - width - segment + 20))
            )
        p_offset = onset - 8 - segment
        p_onset = p_offset - width
        rebuilt += rng.lognormal(0, 0.3) * repeated(
            atrial,
            [p_onset - 20, p_onset, p_offset, onset - 8, onset + 150],
            [start, real.p_onset, min(real.p_offset, onset - 10), onset - 8, onset + 150],
        )
    elif rng.random() < 0.4:
        rebuilt += 0.06 * np.ptp(real.beat) * _flutter(rng)
    return Example(rebuilt, rr, p_onset, p_offset, onset, offset, t_offset)


def _flutter(rng: np.random.Generator) -> NDArray[np.float64]:
    """Flutter waves keep time with the QRS, so they outlast averaging, and are no P waves."""
    harmonics = np.arange(1, 4)[:, None]
    angles = 2 * np.pi * harmonics * TIMES_MS / rng.uniform(170, 270) + rng.uniform(0, 7, (3, 1))
    return (rng.lognormal(0, 0.5, (3, 1)) / harmonics**1.5 * np.sin(angles)).sum(axis=0)


def _recorded(example: Example, rng: np.random.Generator) -> Example:
    """Through a narrower band, with what noise an average leaves."""
    beat, rate = example.beat, 1000 / STEP_MS
    if rng.random() < 0.3:  # a monitor's high-pass filter, which bends the ST segment
        beat = lfilter(*butter(1, rng.uniform(0.1, 0.7), "high", fs=rate), beat - beat.mean())
    size = np.ptp(beat)
    for scale_ms, level in ((2, 0.003), (10, 0.002), (60, 0.003)):
        noise = gaussian_filter1d(rng.normal(size=len(beat)), scale_ms / STEP_MS, mode="wrap")
        beat = beat + size * level * rng.lognormal(-0.3, 0.9) * noise / noise.std()
    if rng.random() < 0.5:
        beat = filtfilt(*butter(rng.integers(1, 5), rng.uniform(32, 65), fs=rate), beat)
    return example._replace(beat=beat)


def _views(example: Example, rng: np.random.Generator) -> Iterator[tuple[str, View, NDArray]]:
    """With the right answers. Each is placed by the boundaries before it, and their errors."""
    beat, rr = example.beat, example.rr
    centre = qrs_centre(beat) + rng.normal(0, 2)
    onset, offset, t_offset = np.array(example[4:]) + rng.normal(0, (4, 6, 15))
    views = {
        "qrs_onset": (qrs_view(beat, centre, -1), example.onset),
        "qrs_offset": (qrs_view(beat, centre, 1), example.offset),
        "t_offset": (t_view(beat, onset, offset, rr), example.t_offset),
    }
    if np.isfinite(middle := (example.p_onset + example.p_offset) / 2 + rng.normal(0, 9)):
        views["p_onset"] = p_onset_view(beat, middle, onset), example.p_onset
    for name, (view, boundary) in views.items():
        yield name, view, view.times_ms > boundary
    view = p_wave_view(beat, onset, t_offset - rr)
    yield "p_wave", view, (view.times_ms > example.p_onset) & (view.times_ms < example.p_offset)


def _instants(answers: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.intp]:
    """Some at random; most near the change of answer, if there is just one."""
    places, changes = np.arange(len(answers)), np.flatnonzero(np.diff(answers)) + 0.5
    near = np.exp(-10 * np.abs(places - changes[0]) / len(places)) if len(changes) == 1 else 0
    return np.argsort(rng.exponential(size=len(places)) / (near + 0.12))[:_INSTANTS]


def _fit_one(rows: Rows, taken: NDArray[np.bool_]) -> Network:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    model = MLPClassifier(_HIDDEN, alpha=0.05, batch_size=512, warm_start=True, random_state=0)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        for epochs, rate in ((_EPOCHS - 3, 4e-3), (3, 5e-4)):
            model.set_params(max_iter=epochs, learning_rate_init=rate)
            model.fit(rows.inputs[taken], rows.answers[taken])
    return list(zip(model.coefs_, model.intercepts_, strict=True))


def main() -> None:
    networks = {
        name: [[part.astype(float).round(3).tolist() for part in layer] for layer in network]
        for name, network in fit(training_rows()).items()
    }
    stored = {"version": 1, "notes": _NOTES, "networks": networks}
    NETWORKS_FILE.write_text(json.dumps(stored, separators=(",", ":")) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
