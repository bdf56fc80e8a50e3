"""Running a stream in a test, and comparing its beats with the truth."""

from typing import NamedTuple

import numpy as np

from stream import BeatStream, open_recording
from stream.io.annotations import AAMI_CLASS
from stream.scoring.ec57 import pair_beats

FS = 360


class Run(NamedTuple):
    events: list
    notices: list

    @property
    def finals(self):
        return [beat for beat in self.events if beat.final]

    @property
    def marks(self):
        return np.array([beat.sample for beat in self.finals], int)

    @property
    def labels(self):
        return "".join(beat.label for beat in self.finals)

    @property
    def kinds(self):
        return [notice.kind for notice in self.notices]

    def between(self, start, stop):
        return [mark for mark in self.marks.tolist() if start <= mark < stop]

    def errors(self, truth, start=0, fs=FS):
        """The true beats that were missed and the marks that are false, from `start` on."""
        pairs = pair_beats(truth, self.marks, 0.15 * fs)
        missed, false = np.delete(truth, pairs[:, 0]), np.delete(self.marks, pairs[:, 1])
        return missed[missed >= start].tolist(), false[false >= start].tolist()


def run(signal, fs=FS, **settings):
    stream = BeatStream(fs, **settings)
    return Run(stream.push(signal) + stream.flush(), stream.notices())


def excerpt(name, start_s=300, seconds=100):
    """Millivolts about zero, the beats' samples and their classes, cut between two beats."""
    recording = open_recording(f"mitdb/{name}")
    beats = recording.reference().beats()
    first, last = np.searchsorted(beats.sample, [start_s * FS, (start_s + seconds) * FS])
    start, stop = ((beats.sample[k] + 2 * beats.sample[k + 1]) // 3 for k in (first, last))
    signal = recording.read(start, stop).astype(float)
    inside = slice(first + 1, last + 1)
    labels = "".join(AAMI_CLASS[symbol] for symbol in beats.symbol[inside])
    return signal - np.median(signal, axis=0), beats.sample[inside] - start, labels
