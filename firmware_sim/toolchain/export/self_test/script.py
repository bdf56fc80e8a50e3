"""What the self-test plays: three drawn waves, strung together as an ADC's counts.

The script is a small table, which selftest/selftest.c turns into the same counts as `play` does.
"""

import itertools
from typing import NamedTuple

import numpy as np

from firmware_sim.toolchain.export import c_text
from stream.core.arithmetic.fixed import RATE, ms
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.front_end import NO_COUNT

GAIN = 2_621_440
"""Counts a volt."""
RAIL = 1 << 21
_OFFSET = 1 << 19  # 200 mV
_UNIT = 41  # counts; 1/64 mV
_WAVE_FRAMES = ms(560)
_SCRAMBLE = 0x9E3779B1

SINUS, WIDE, FLUTTER, FLAT = range(4)
NO_FAULT, SECOND_LOST, FIRST_OFF, AT_RAIL = range(4)


class Cue(NamedTuple):
    wave: int
    milliseconds: int
    """Until the next wave starts, on top of what is left of this one."""
    fault: int = NO_FAULT


def _cues(wave: int, *intervals: int) -> list[Cue]:
    return [Cue(wave, interval) for interval in intervals]


SCRIPT = (
    *_cues(SINUS, 740, 760, 750, 730, 750, 470, 860, 460),  # the last but one is premature
    Cue(WIDE, 1020),
    Cue(SINUS, 750, SECOND_LOST),
    Cue(SINUS, 450),
    *_cues(WIDE, 360, 340, 350, 900),
    *_cues(SINUS, 520, 810, 430, 660, 390, 900, 480, 700, 560),
    Cue(FLAT, 300, FIRST_OFF),
    Cue(FLAT, 400, AT_RAIL),
    *_cues(SINUS, 750, 3300, 700),
    *_cues(FLUTTER, *[170, 200, 150, 185, 215, 160, 190] * 5),
    *_cues(SINUS, 800, 600),
)


class Act(NamedTuple):
    """A new stream, which takes the start of the script at some rate."""

    rate_millihertz: int
    frames: int


ACTS = (
    Act(128_000, 128),
    Act(512_000, 128),
    Act(2_000_000, 128),
    Act(1000 * RATE, sum(ms(cue.milliseconds) for cue in SCRIPT)),
)
"""The last is flushed. Each of its frames is one of the core's, which keeps the jobs apart."""
RESAMPLED_STEPS = sum(act.frames for act in ACTS[:-1])
"""A build without the resampler starts after these."""


def _waves() -> Array:
    """By wave, frame and lead."""
    time = np.arange(_WAVE_FRAMES) * 1000 / RATE - 190

    def bump(centre_ms: float, width_ms: float, first_mv: float, second_mv: float) -> Array:
        return np.outer(np.exp(-0.5 * ((time - centre_ms) / width_ms) ** 2), [first_mv, second_mv])

    sinus = bump(-140, 18, 0.14, 0.08) + bump(0, 10, 1.3, -0.5) + bump(26, 9, -0.3, -0.4)
    wide = bump(0, 30, -1.5, 1.2) + bump(60, 22, 0.4, 0.3) + bump(240, 45, 0.6, -0.5)
    flutter = bump(-90, 34, 0.8, 0.4) + bump(0, 38, -0.7, -0.5)
    millivolts = [sinus + bump(240, 42, 0.3, 0.15), wide, flutter]
    return np.rint(np.array(millivolts) * GAIN / 1000 / _UNIT).astype(np.int8)


def play(frames: int) -> tuple[Array, Array]:
    """The first frames' counts, and for each whether the first lead is off."""
    lengths = [ms(cue.milliseconds) for cue in SCRIPT]
    starts = [0, *itertools.accumulate(lengths)]
    waves, units = _waves(), np.zeros((starts[-1] + _WAVE_FRAMES, 2), np.int64)
    for cue, start in zip(SCRIPT, starts, strict=False):
        if cue.wave != FLAT:
            units[start : start + _WAVE_FRAMES] += waves[cue.wave]
    number = np.arange(2 * frames).reshape(-1, 2)
    counts = _OFFSET + _UNIT * units[:frames] + ((number * number * _SCRAMBLE & 0xFFFFFFFF) >> 25)
    faults = np.repeat([cue.fault for cue in SCRIPT], lengths)[:frames]
    counts[faults == SECOND_LOST, 1] = NO_COUNT
    counts[faults == AT_RAIL] = RAIL
    return counts, faults == FIRST_OFF


def script_header() -> str:
    constants = {"GAIN": GAIN, "RAIL": RAIL, "OFFSET": _OFFSET, "UNIT": _UNIT}
    constants |= {"SECOND_LOST": SECOND_LOST, "FIRST_OFF": FIRST_OFF, "AT_RAIL": AT_RAIL}
    constants["RESAMPLED_STEPS"] = RESAMPLED_STEPS
    cues = np.array([(cue.wave, cue.fault, ms(cue.milliseconds)) for cue in SCRIPT])
    lines = [f"#define SCRIPT_{name} {value}" for name, value in constants.items()]
    lines += [
        f"#define SCRIPT_SCRAMBLE {_SCRAMBLE:#x}u",
        f"static const int8_t waves[][{_WAVE_FRAMES}][2] = {c_text.initialiser(_waves())};",
        f"static const cue_t cues[] = {c_text.initialiser(cues)};",
        f"static const act_t acts[] = {c_text.initialiser(np.array(ACTS))};",
    ]
    return c_text.header("script", "The signal that the self-test plays.", lines)
