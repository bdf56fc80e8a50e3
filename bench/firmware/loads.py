"""The device budget, and the signals on which it has to hold, as frames for the core."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly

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
    """A build, and the rate at which it is given RECORD."""

    leads: int = 2
    rate: int = RATE
    rhythms: bool = True
    board: str = "m4"
    method: str = DEFAULT


BUDGET: dict[str, tuple[Case, dict[str, int]]] = {
    "two leads": (Case(), {RAM: 7_500, FLASH: 28_000, LOAD: 150_000, WORST: 9_000}),
    "two leads from 250 Hz": (Case(rate=250), {LOAD: 165_000, WORST: 16_000}),
    "two leads, no rhythms": (Case(rhythms=False), {FLASH: 20_000}),
    "one lead": (Case(1), {RAM: 5_000, FLASH: 28_000, LOAD: 100_000, WORST: 9_000}),
    "one lead from 250 Hz": (Case(1, 250), {LOAD: 115_000, WORST: 16_000}),
    "one lead, no rhythms": (Case(1, rhythms=False), {FLASH: 20_000}),
    "two leads, Cortex-M0": (Case(board="m0"), {WORST: 25_000}),
    "two leads, `rr-lda`": (Case(method="rr-lda"), {LOAD: 400_000}),
}
"""The most that each may take."""

_FRAMES = 300 * RATE


def record_frames(spec: str = RECORD) -> Array:
    return read_frames(spec)


def record_for(case: Case, seconds: int | None = None) -> Array:
    """RECORD as an ADC at the case's rate would give it, at the core's gain."""
    frames = record_frames()[: seconds and seconds * RATE, : case.leads]
    if case.rate == RATE:
        return frames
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
