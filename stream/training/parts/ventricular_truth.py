"""What the databases' annotations say about the ventricles, sample by sample."""

from dataclasses import dataclass

import numpy as np

from stream.core.arithmetic.decision import LABEL_F, LABEL_V
from stream.core.arithmetic.fixed import RATE, ms
from stream.core.arithmetic.structs import Array
from stream.io.manifest.listings import verdict_on
from stream.training.corpus import database
from stream.training.examples import Example, load_example, open_labelled, read_frames

NEITHER, VT, VF, NOT_VF, UNKNOWN = range(5)
"""NOT_VF may be ventricular tachycardia."""
_RHYTHMS = {"VT": VT, "VF": VF, "VFIB": VF, "VFL": VF, "HGEA": NOT_VF, "VER": NOT_VF}
SHORTEST_VT = 5
"""Beats."""


@dataclass(frozen=True)
class Strip:
    frames: Array
    """(n, leads) counts at 360 Hz."""
    truth: Array
    """One of NEITHER to UNKNOWN for each frame."""

    @classmethod
    def all_of(cls, kind: int, frames: Array) -> "Strip":
        return cls(frames, np.full(len(frames), kind, np.int8))

    def piece(self, start: int, stop: int) -> "Strip":
        return Strip(self.frames[start:stop], self.truth[start:stop])


def spans_of(mask: Array) -> Array:
    """(k, 2) starts and stops of the runs of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def by_beats(example: Example) -> Strip:
    """A record whose beats have classes: a fast run of V is tachycardia."""
    strip = Strip.all_of(NEITHER, example.frames)
    for first, stop in spans_of(np.isin(example.labels, (LABEL_V, LABEL_F))):
        if stop - first >= 3:
            start, end = example.beats[[first, stop - 1]]
            fast = stop - first >= SHORTEST_VT and end - start < (stop - first - 1) * ms(550)
            strip.truth[max(start - ms(200), 0) : end + ms(300)] = VT if fast else NOT_VF
    for start, stop in example.unlabelled.astype(int):
        strip.truth[max(start, 0) : max(stop, 0)] = VF
    return strip


def by_rhythms(spec: str) -> Strip:
    """A record of vfdb or cudb. Noise and unreadable stretches outside VF are UNKNOWN."""
    example = load_example(spec)
    recording, reference = open_labelled(spec)
    # cudb marks few of its tachycardias.
    usual = NOT_VF if database(spec) == "cudb" else NEITHER
    strip, rhythm = Strip.all_of(usual, example.frames), usual
    for mark in reference.at_rate(RATE, recording.fs):
        name = mark.aux.strip("(\0")
        if mark.symbol == "+":
            rhythm = UNKNOWN if name == "NOISE" else _RHYTHMS.get(name, usual)
            strip.truth[mark.sample :] = rhythm
        elif mark.symbol == "~":
            strip.truth[mark.sample :] = UNKNOWN if mark.subtype < 0 else rhythm
    for start, stop in example.unlabelled:
        strip.truth[start:stop] = VF
    return strip


def load_strip(spec: str) -> Strip:
    """A record without classes for its beats."""
    if database(spec) in ("cudb", "vfdb"):
        return by_rhythms(spec)
    may_be_vt = database(spec) == "challenge-2015" and verdict_on(spec, "ALARMS") != "0"
    return Strip.all_of(UNKNOWN if may_be_vt else NEITHER, read_frames(spec))
