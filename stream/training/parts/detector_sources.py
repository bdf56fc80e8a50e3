"""Recordings that say where their beats are, each read with its database's caveats in mind."""

import dataclasses
from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from stream.core.arithmetic.decision import LABEL_N, LABEL_V
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.host.resampling import to_core_frames
from stream.io.annotations import read_annotations
from stream.io.sources import locate, open_recording
from stream.training.corpus import database
from stream.training.examples import Example, held_through_gaps, load_example, open_labelled

LUDB_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")
MARGIN = ms(150)
"""Beyond the beats at either end of a labelled stretch."""
LONGEST_INTERVAL = ms(2200)
"""In cudb and nsrdb, a longer one is a stretch that was left unlabelled."""
CALIBRATION_MARGIN = ms(6000)
"""The ECG begins no earlier than this before an nsrdb record's first label."""
CHUNK = 4 * RATE
PERIODS = range(ms(220), ms(600))
LEAD_IN_S, EPISODE_S = 12, 40


def outside(spans: Array, length: int) -> Array:
    """The rest of a recording, given sorted (k, 2) spans."""
    return np.r_[-length, np.ravel(spans), 2 * length].reshape(-1, 2)


def load_holter(spec: str) -> Example:
    example = load_example(spec)
    beats = example.beats
    if database(spec) not in ("cudb", "nsrdb") or not len(beats):
        return example
    length = len(example.frames)
    unknown = ~example.is_labelled(np.arange(length))
    for before in np.flatnonzero(np.diff(beats) > LONGEST_INTERVAL):
        unknown[beats[before] + MARGIN : beats[before + 1] - MARGIN] = True
    start = max(beats[0] - CALIBRATION_MARGIN, 0) if database(spec) == "nsrdb" else 0
    unknown[start : max(beats[0] - MARGIN, 0)] = unknown[beats[-1] + MARGIN :] = True
    spans = np.flatnonzero(np.diff(unknown, prepend=False, append=False)).reshape(-1, 2)
    return dataclasses.replace(example, frames=held_through_gaps(example.frames), unlabelled=spans)


def resting_leads(spec: str) -> Iterator[Example]:
    """Each lead of a ludb record. Its first and last beats are not marked."""
    for pair in zip(LUDB_LEADS[::2], LUDB_LEADS[1::2], strict=True):
        with open_recording(spec, leads=pair) as recording:
            frames = to_core_frames(recording.read(), recording.fs, COUNTS_PER_MV)
        for index, lead in enumerate(pair):
            marks = read_annotations(locate(spec).with_suffix(f".{lead}")).beats()
            beats = np.rint(marks.sample * RATE / recording.fs).astype(np.int64)
            if len(beats):
                unlabelled = outside(np.array([beats[0] - MARGIN, beats[-1] + MARGIN]), len(frames))
                labels = np.full(len(beats), LABEL_N)
                yield Example(
                    f"{recording.name} {lead}", frames[:, [index]], beats, labels, unlabelled
                )


def regular_beats(frames: Array) -> Array:
    """One beat a cycle, at its steepest part, if the signal repeats steadily; else none."""
    smooth = uniform_filter1d(frames.astype(np.float32), 7, axis=0)
    slopes = np.gradient(smooth, axis=0)
    slopes /= slopes.std(axis=0) + 1e-3
    spectrum = np.abs(np.fft.rfft(slopes, 2 * len(slopes), axis=0)) ** 2
    sums = np.fft.irfft(spectrum.sum(axis=1))[: PERIODS.stop]
    likeness = sums / (sums[0] + 1e-3) / (1 - np.arange(len(sums)) / len(slopes))
    lags = find_peaks(likeness, height=max(0.6, 0.85 * likeness[PERIODS.start :].max()))[0]
    if not len(lags) or lags[0] not in PERIODS:
        return np.zeros(0, np.int64)
    activity = np.abs(slopes) + 3 * np.abs(np.gradient(slopes, axis=0))
    envelope = uniform_filter1d(activity.sum(axis=1), ms(85))
    beats: Array = find_peaks(envelope, distance=0.7 * lags[0])[0][1:-1]
    steady = len(beats) > 3 and np.abs(np.diff(beats) / lags[0] - 1).max() < 0.15
    return beats if steady else beats[:0]


def tachycardias(spec: str) -> Iterator[Example]:
    """The VT of a vfdb record, with what led up to it. Its beats are model-labelled."""
    recording, reference = open_labelled(spec)
    seconds = np.r_[reference.sample, recording.length] / recording.fs
    for rhythm, onset, end in zip(reference.aux, seconds, seconds[1:], strict=False):
        if rhythm.rstrip("\0") != "(VT":
            continue
        for start in np.arange(onset, end - CHUNK / RATE, EPISODE_S):
            first, last = max(start - LEAD_IN_S, 0), min(start + EPISODE_S, end)
            signal = recording.read(round(first * recording.fs), round(last * recording.fs))
            frames = held_through_gaps(to_core_frames(signal, recording.fs, COUNTS_PER_MV))
            places = range(round((start - first) * RATE), len(frames) - CHUNK + 1, CHUNK)
            runs = [place + regular_beats(frames[place : place + CHUNK]) for place in places]
            if runs := [run for run in runs if len(run)]:
                spans = np.array([(run[0] - ms(100), run[-1] + ms(100)) for run in runs])
                beats = np.concatenate(runs)
                labels = np.full(len(beats), LABEL_V)
                yield Example(recording.name, frames, beats, labels, outside(spans, len(frames)))
