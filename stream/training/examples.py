"""Labelled recordings as the core sees them: int16 at 360 Hz, with their reference beats."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.filters import MISSING
from stream.errors import InputError
from stream.host.resampling import to_core_frames
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.io.manifest import load_manifest
from stream.io.recording import Recording
from stream.io.sources import open_recording, record_name
from stream.scoring.spans import bracketed_spans

from .corpus import Corpus, database

CREDIT = (
    "The databases, and their reference labels, are the work of their authors and come from "
    "PhysioNet: MIT-BIH Arrhythmia, Supraventricular Arrhythmia, Noise Stress Test, Normal Sinus "
    "Rhythm and Malignant Ventricular Ectopy; Creighton University Ventricular Tachyarrhythmia; "
    "Lobachevsky University; AF Termination; Long Term AF; St Petersburg INCART; the Normal Sinus "
    "Rhythm and Congestive Heart Failure RR interval databases; the 2015 and 2017 challenges; and, "
    "under CC BY 4.0, Chapman-Shaoxing (Zheng and others) and PTB-XL (Wagner and others)."
)


@dataclass(frozen=True)
class Example:
    name: str
    frames: Array
    """(n, leads) int16."""
    beats: Array
    """Sample numbers."""
    labels: Array
    """Indices into LABELS."""
    unlabelled: Array
    """(k, 2) spans of ventricular flutter, where there is no right answer."""

    def is_labelled(self, samples: Array) -> Array:
        return np.searchsorted(self.unlabelled.ravel(), samples) % 2 == 0

    def piece(self, start: int, stop: int) -> "Example":
        inside = (self.beats >= start) & (self.beats < stop)
        return Example(
            self.name,
            self.frames[start:stop],
            self.beats[inside] - start,
            self.labels[inside],
            self.unlabelled - start,
        )

    def somewhere(self, length: float, rng: np.random.Generator) -> "Example":
        start = int(rng.integers(max(len(self.frames) - int(length), 1)))
        return self.piece(start, start + int(length))


def unmarked(name: str, frames: Array, unlabelled: Array | None = None) -> Example:
    none = np.zeros(0, np.int64)
    return Example(
        name, frames, none, none, none.reshape(0, 2) if unlabelled is None else unlabelled
    )


def _frames_of(recording: Recording) -> Array:
    return to_core_frames(recording.read(), recording.fs, COUNTS_PER_MV)


def held_through_gaps(frames: Array) -> Array:
    """Lost samples repeat the last good one, so that the signal can be scaled and added to."""
    if not (lost := frames == MISSING).any():
        return frames
    places = np.where(lost, 0, np.arange(len(frames))[:, None])
    held = np.take_along_axis(frames, np.maximum.accumulate(places), axis=0)
    return np.where(held == MISSING, 0, held)


def read_frames(spec: str, leads: str | None = None) -> Array:
    with open_recording(spec, leads=leads) as recording:
        return _frames_of(recording)


def open_labelled(spec: str) -> tuple[Recording, Annotations]:
    recording = open_recording(spec)
    reference = recording.reference()
    if reference is None:
        raise InputError(f"{spec} has no reference annotations (.atr): train on labelled records")
    return recording, reference


def load_example(spec: str) -> Example:
    recording, reference = open_labelled(spec)
    frames = _frames_of(recording)
    samples = np.rint(reference.sample * RATE / recording.fs).astype(np.int64)
    is_beat = np.array([symbol in AAMI_CLASS for symbol in reference.symbol], bool)
    labels = [LABELS.index(AAMI_CLASS[s]) for s in reference.symbol if s in AAMI_CLASS]
    spans = bracketed_spans(reference.at_rate(RATE, recording.fs), len(frames))
    return Example(recording.name, frames, samples[is_beat], np.array(labels, np.int64), spans)


def describe_sources(specs: Sequence[str]) -> dict[str, object]:
    """A model's notes: the records' names, without the folders they happened to be in.

    Records that have no beat classes, which come by the thousand, are counted by database.
    The manifest is named if these are its records.
    """
    labelled = Corpus(tuple(specs)).labelled
    notes: dict[str, object] = {"trained_on": [record_name(spec) for spec in labelled]}
    if others := Counter(database(spec) for spec in specs if spec not in labelled):
        notes["also_trained_on"] = dict(others)
    if (manifest := load_manifest()).lists(specs):
        notes["manifest"] = manifest.name
    return {**notes, "credit": CREDIT}
