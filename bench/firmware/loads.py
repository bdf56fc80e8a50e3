"""The device budget, and the signals on which it has to hold, as frames for the core."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from firmware_sim.toolchain.export.choices import Choices
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.io.sources import open_recording
from stream.methods import DEFAULT
from stream.training.examples import read_frames

RECORD = "mitdb/208"
RAM, FLASH, LOAD, WORST = FIGURES = (
    "ram_bytes",
    "flash_bytes",
    "instructions_per_second",
    "worst_call_instructions",
)


class Case(NamedTuple):
    """A build, and how it is given RECORD."""

    leads: int = 2
    rate: int = RATE
    rhythms: bool = True
    board: str = "m4"
    method: str = DEFAULT
    resampler: bool = True
    block: int = 1
    """Frames a call."""

    @property
    def choices(self) -> Choices:
        return Choices(self.leads, self.rhythms, self.resampler)


Limits = dict[str, tuple[Case, dict[str, int]]]
"""By name, a case and the most that it may take."""

BLOCK = 36
_TWO, _ONE = Case(resampler=False), Case(1, resampler=False)
_LEAST = _ONE._replace(rhythms=False)
BUDGET: Limits = {
    "two leads": (_TWO, {RAM: 7_000, FLASH: 30_500, LOAD: 135_000, WORST: 7_000}),
    "two leads, in blocks": (_TWO._replace(block=BLOCK), {LOAD: 125_000}),
    "one lead": (_ONE, {RAM: 4_800, FLASH: 28_000, LOAD: 90_000, WORST: 6_500}),
    "one lead, in blocks": (_ONE._replace(block=BLOCK), {LOAD: 80_000}),
    "one lead, no rhythms": (_LEAST, {RAM: 4_400, FLASH: 20_000, LOAD: 70_000, WORST: 6_000}),
    "one lead, no rhythms, in blocks": (_LEAST._replace(block=BLOCK), {LOAD: 62_000}),
}
WITH_RESAMPLER: Limits = {
    "two leads at 360 Hz": (Case(), {RAM: 7_500, LOAD: 150_000, WORST: 9_000}),
    "two leads from 250 Hz": (Case(rate=250), {LOAD: 165_000, WORST: 16_000}),
    "two leads at 360 Hz, no rhythms": (Case(rhythms=False), {}),
    "one lead at 360 Hz": (Case(1), {RAM: 5_000, LOAD: 100_000, WORST: 9_000}),
    "one lead from 250 Hz": (Case(1, 250), {LOAD: 115_000, WORST: 16_000}),
    "one lead at 360 Hz, no rhythms": (Case(1, rhythms=False), {}),
    "two leads, Cortex-M0": (Case(board="m0"), {WORST: 25_000}),
    "two leads, `rr-lda`": (Case(method="rr-lda"), {LOAD: 400_000}),
}

_FRAMES = 300 * RATE


def record_frames(spec: str = RECORD) -> Array:
    return read_frames(spec)


def record_for(case: Case, seconds: int | None = None) -> Array:
    """RECORD as an ADC at the case's rate would give it, at the core's gain."""
    frames = record_frames()[: seconds and seconds * RATE, : case.leads]
    if case.rate == RATE:
        return frames
    from scipy.signal import resample_poly

    return np.rint(resample_poly(frames.astype(float), case.rate, RATE)).astype(np.int16)


def racing_heart() -> Array:
    """The record's own mix of beats, cut out and joined at 250 a minute."""
    frames = record_frames()
    with open_recording(RECORD) as recording:
        reference = recording.reference()
    assert reference is not None
    before, interval = ms(100), ms(240)
    marks = reference.beats().sample[1 : 1 + _FRAMES // interval]
    beats = [frames[mark - before : mark - before + interval].astype(float) for mark in marks]
    level = [beat - np.linspace(beat[0], beat[-1], interval) for beat in beats]
    return np.rint(np.vstack(level)).astype(np.int16)


def white_noise() -> Array:
    return np.random.default_rng(0).normal(0, COUNTS_PER_MV, (_FRAMES, 2)).astype(np.int16)


STRESSES: dict[str, Callable[[], Array]] = {
    "250 beats a minute": racing_heart,
    "ECG in noise (nstdb/119e_6)": lambda: record_frames("nstdb/119e_6")[_FRAMES : 2 * _FRAMES],
    "electrode motion alone (nstdb/em)": lambda: record_frames("nstdb/em")[:_FRAMES],
    "white noise, 1 mV RMS": white_noise,
}
