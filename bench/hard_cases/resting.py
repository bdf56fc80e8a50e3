"""Resting ECGs of 10 s from a cold start, against their physicians' diagnoses."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stream import BeatStream, Model, open_recording
from stream.core.arithmetic.structs import Array
from stream.io.datasets import resolve_set
from stream.io.manifest.listings import diagnoses_of
from stream.training.resting import RESTING

HOP_S, REACH_S, HALF_QRS_S = 0.015, 0.06, 0.08
SAME_SHAPE = 0.9


def has_hop(signal: Array, marks: Array, fs: float) -> bool:
    """Whether two beats of one shape line up best with their marks HOP_S or more apart."""
    slopes, reach, half = np.diff(signal, axis=0), round(REACH_S * fs), round(HALF_QRS_S * fs)
    marks = marks[(marks >= reach + half) & (marks < len(slopes) - reach - half)]
    windows = sliding_window_view(slopes, 2 * half, axis=0).reshape(len(slopes) - 2 * half + 1, -1)
    windows = windows / (np.linalg.norm(windows, axis=1, keepdims=True) + 1e-9)
    lags = np.arange(-reach, reach + 1)
    likeness = np.einsum(
        "bk,blk->bl", windows[marks[:-1] - half], windows[marks[1:, None] - half + lags]
    )
    apart = np.abs(lags[likeness.argmax(axis=1)]) >= HOP_S * fs
    return bool((apart & (likeness.max(axis=1) >= SAME_SHAPE)).any())


def findings(signal: Array, fs: float, model: Model) -> set[str]:
    stream = BeatStream(fs, model=model)
    beats = [beat for beat in stream.push(signal) + stream.flush() if beat.final]
    found = {beat.label for beat in beats} | {episode.kind for episode in stream.episodes()}
    normal = np.array([beat.sample for beat in beats if beat.label == "N"], np.int64)
    return found | ({"hop"} if has_hop(signal, normal, fs) else set())


def questions(diagnoses: frozenset[str]) -> Iterator[tuple[str, str]]:
    """The rows that a record counts in, each with the finding that it asks about."""
    if diagnoses == {"sinus"}:
        asked = {"V": "a V", "S": "an S", "Q": "a Q", "afib": "AF", "hop": "a mark that hops"}
        yield from ((f"plain sinus, with {words}", found) for found, words in asked.items())
    for name, found, words in (("pvc", "V", "a V"), ("pac", "S", "an S"), ("af", "afib", "AF")):
        if name in diagnoses:
            yield f"`{name}`, with {words}", found
    if diagnoses & {"pac", "pvc"} and not diagnoses & {"af", "flutter"}:
        yield "`pac` or `pvc` alone, with AF", "afib"


def resting_rows(model_for: Callable[[str], Model]) -> list[list[object]]:
    """The records of each row; then its percentage in leads II and V1, cut, and in II alone.

    A cut strip loses up to a second at each end, so that it ends at any phase of a beat.
    """
    rng, rows = np.random.default_rng(0), dict[str, list[list[bool]]]()
    for spec in (spec for name in RESTING for spec in resolve_set(name)):
        if asked := list(questions(diagnoses_of(spec))):
            with open_recording(spec, leads="II,V1") as recording:
                signal, fs = recording.read(), recording.fs
            first, last = rng.integers(1, int(fs), 2)
            views = signal, signal[first:-last], signal[:, :1]
            found = [findings(view, fs, model_for(spec)) for view in views]
            for row, finding in asked:
                rows.setdefault(row, []).append([finding in each for each in found])
    return [
        [name, len(row), *(f"{share:.1f}" for share in 100 * np.mean(row, axis=0))]
        for name, row in sorted(rows.items(), reverse=True)
    ]
