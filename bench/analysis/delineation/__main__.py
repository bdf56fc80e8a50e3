"""PR, QRS and QT against LUDB's cardiologists, NeuroKit2, and chapman's recorder."""

import csv
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

from bench.analysis.delineation.fit import fit, training_rows
from bench.analysis.delineation.ludb import FS, Lead, leads
from bench.folds import FOLDS, fold_of, unseen_by
from bench.publish import fill, save, table
from stream import analyse, open_recording
from stream.analysis.measures import Measurer
from stream.analysis.measures.boundaries import Networks
from stream.errors import InputWarning
from stream.io.recording import Recording
from stream.io.source import ArraySource
from stream.io.sources import locate

_NAMES = ("PR", "QRS", "QT")
_NOISE_FS, _NOISE_DB = 360, 12
_LEAD_NAMES = {"avr": "aVR", "avl": "aVL", "avf": "aVF"}

_Table = NDArray[np.float64]
"""A row for each record, and a column for each interval."""


def intervals_of(lead: Lead, networks: Networks, fs: int = FS, noisy: bool = False) -> _Table:
    signal = lead.millivolts + _noise(lead) if noisy else lead.millivolts
    signal = resample_poly(signal, fs, FS, padtype="line")
    recording = Recording(ArraySource(signal[:, None], fs, [lead.name]), lead.spec)
    beats = analyse(recording, model=unseen_by(lead.spec)).beat_series
    whole = Measurer(recording.read, recording.lead_names, networks).measure(beats).whole
    return np.array([whole.pr_ms, whole.qrs_ms, whole.qt_ms], float)


def by_neurokit(lead: Lead, method: str) -> _Table:
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        cleaned = neurokit2.ecg_clean(lead.millivolts.astype(float), FS)
        peaks = neurokit2.ecg_peaks(cleaned, FS)[1]["ECG_R_Peaks"]
        try:
            waves = neurokit2.ecg_delineate(cleaned, peaks, FS, method=method)[1]
            p, onset, offset, t = (
                np.array(waves[f"ECG_{name}"], float) * 1000 / FS
                for name in ("P_Onsets", "R_Onsets", "R_Offsets", "T_Offsets")
            )
            return np.nanmedian([onset - p, offset - onset, t - onset], axis=1)
        except (ValueError, IndexError, ZeroDivisionError):
            return np.full(3, np.nan)


def compare(found: _Table, reference: _Table) -> list[dict[str, float]]:
    return [
        {
            "mae": round(float(np.nanmean(np.abs(errors))), 1),
            "bias": round(float(np.nanmean(errors)), 1),
            "sd": round(float(np.nanstd(errors)), 1),
            "given": round(float(100 * np.isfinite(errors).sum() / np.isfinite(known).sum())),
        }
        for errors, known in zip((found - reference).T, reference.T, strict=True)
    ]


def on_ludb() -> tuple[dict[str, Any], str]:
    rows = training_rows()
    networks = [
        fit(rows, {lead.patient for lead in leads() if fold_of(lead.spec) == fold})
        for fold in range(FOLDS)
    ]

    def ours(**recorder: Any) -> Callable[[Lead], _Table]:
        return lambda lead: intervals_of(lead, networks[fold_of(lead.spec) or 0], **recorder)

    trials = {
        "II": ("ii", ours()),
        "II, NeuroKit2 `prominence`": ("ii", lambda lead: by_neurokit(lead, "prominence")),
        "II, NeuroKit2 `dwt`": ("ii", lambda lead: by_neurokit(lead, "dwt")),
        "II at 250 Hz": ("ii", ours(fs=250)),
        "II at 128 Hz": ("ii", ours(fs=128)),
        "II at 128 Hz, in noise": ("ii", ours(fs=128, noisy=True)),
        "V1 at 128 Hz, in noise": ("v1", ours(fs=128, noisy=True)),
        "V5 at 128 Hz, in noise": ("v5", ours(fs=128, noisy=True)),
    }
    others = (name for name in dict.fromkeys(lead.name for lead in leads()) if name != "ii")
    trials |= {_LEAD_NAMES.get(name, name.upper()): (name, ours()) for name in others}
    results, lines = {}, []
    for title, (name, measure) in trials.items():
        chosen = [lead for lead in leads() if lead.name == name]
        found = np.array([measure(lead) for lead in chosen])
        reference = np.array([lead.intervals for lead in chosen])
        results[title] = compare(found, reference)
        without_p = np.isnan(reference[:, 0])
        invented = f"{np.isfinite(found[without_p, 0]).sum()} of {without_p.sum()}"
        lines.append([title, *_cells(results[title]), invented])
    return results, table(["lead", *_heading(_NAMES), "PR with no P marked"], lines)


def on_chapman() -> tuple[dict[str, Any], str]:
    with locate("chapman/JS00001").with_name("LABELS").open() as file:
        records = list(csv.DictReader(file))
    reference = np.array([[r["qrs_ms"] or None, r["qt_ms"] or None] for r in records], float)
    results, lines = {}, []
    for names in ("II", "II,V1"):
        wholes = [analyse(f"chapman/{r['record']}", leads=names).measures().whole for r in records]
        found = np.array([[each.pr_ms, each.qrs_ms, each.qt_ms] for each in wholes], float)
        results[names] = compare(found[:, 1:], reference)
        with_pr = [
            np.isfinite(found[[label in record["labels"].split() for record in records], 0]).mean()
            for label in ("sinus", "af", "flutter")
        ]
        shares = (f"{share:.0%}" for share in with_pr)
        lines.append([names.replace(",", " and "), *_cells(results[names]), *shares])
    return results, table(["leads", *_heading(_NAMES[1:]), "a PR in sinus", "AF", "flutter"], lines)


def _noise(lead: Lead) -> NDArray[np.float64]:
    """Muscle noise and wander from nstdb, each _NOISE_DB below the lead, and mains hum."""
    start = (lead.patient + 1) * 15 * _NOISE_FS
    times = np.arange(len(lead.millivolts)) / FS
    total = 0.02 * np.sin(2 * np.pi * (50 + 10 * (lead.patient % 2)) * times)
    for name in ("ma", "bw"):
        noise = open_recording(f"nstdb/{name}").read(start, start + 11 * _NOISE_FS)[:, 0]
        noise = resample_poly(noise - noise.mean(), FS, _NOISE_FS)[: len(times)]
        total += noise * lead.millivolts.std() / noise.std() * 10 ** (-_NOISE_DB / 20)
    return total


def _heading(names: Sequence[str]) -> list[str]:
    return [text for name in names for text in (f"{name} error", "bias ± SD", "given")]


def _cells(scores: list[dict[str, float]]) -> list[str]:
    forms = "{mae:.1f}", "{bias:.1f} ± {sd:.0f}", "{given}%"
    return [form.format(**each) for each in scores for form in forms]


def main() -> None:
    results = {}
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        for name, trial in (("ludb", on_ludb), ("chapman", on_chapman)):
            results[name], text = trial()
            fill("measures", name, text)
    save("delineation", results)


if __name__ == "__main__":
    main()
