"""The device budget, and the signals on which it has to hold, as frames for the core."""

from collections.abc import Callable

import numpy as np

from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.io.sources import open_recording
from stream.training.examples import read_frames

RECORD = "mitdb/208"
BUDGET = {
    "ram_bytes": 8_000,
    "flash_bytes": 24_000,
    "instructions_per_second": 330_000,
    "worst_call_instructions": 30_000,
}
"""Of the default method, with two leads, on a Cortex-M4."""

_FRAMES = 300 * RATE


def record_frames(spec: str = RECORD) -> Array:
    return read_frames(spec)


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
    "ECG in noise (nstdb/119e_6)": lambda: record_frames("nstdb/119e_6"),
    "electrode motion alone (nstdb/em)": lambda: record_frames("nstdb/em")[:_FRAMES],
    "white noise, 1 mV RMS": white_noise,
}
