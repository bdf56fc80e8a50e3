"""A synthetic two-lead ECG with known N, S and V beats. It comes from no patient.

Each beat is a sum of Gaussian waves, seen with different weights by a limb and a chest lead.
The timing follows the sinus node: an S beat resets it, so the pause after one is short; a V
beat does not, so the pause after one is fully compensatory.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

LEAD_NAMES = ("II", "V1")


class _Wave(NamedTuple):
    centre_s: float  # from the R peak, at 60 beats a minute
    width_s: float  # standard deviation
    millivolts: tuple[float, float]
    follows_rate: bool = False  # repolarisation comes sooner after a short interval


class _Beat(NamedTuple):
    time: float
    rr: float
    label: str
    size: float


_CONDUCTED = (
    _Wave(-0.026, 0.007, (-0.11, 0.20)),
    _Wave(0.0, 0.010, (1.30, -0.30)),
    _Wave(0.012, 0.013, (0.0, -0.62)),
    _Wave(0.027, 0.009, (-0.27, -0.10)),
    _Wave(0.225, 0.058, (0.12, 0.05), follows_rate=True),
    _Wave(0.285, 0.036, (0.22, -0.15), follows_rate=True),
)
_WAVES = {
    "N": (_Wave(-0.175, 0.018, (0.09, 0.06)), _Wave(-0.148, 0.018, (0.09, -0.05)), *_CONDUCTED),
    # A low atrial focus: the P wave is inverted and closer to an unchanged QRS.
    "S": (_Wave(-0.125, 0.018, (-0.11, 0.07)), *_CONDUCTED),
    # No P wave, a slurred QRS of about 150 ms, and a T wave that points the other way.
    "V": (
        _Wave(-0.034, 0.020, (-0.38, 0.28)),
        _Wave(0.0, 0.020, (-1.55, 1.15)),
        _Wave(0.044, 0.020, (-0.50, 0.48)),
        _Wave(0.200, 0.075, (0.22, -0.18), follows_rate=True),
        _Wave(0.300, 0.050, (0.42, -0.30), follows_rate=True),
    ),
}

# (sinus beats, then these), repeated for as long as asked: about 100 s a round.
_SCRIPT = (
    (11, "V"),
    (5, "S"),
    (6, "V"),
    (6, "S"),
    (8, "VV"),
    (10, "SSSSS"),
    (11, "VNVNVNV"),
    (9, "S"),
    (9, "VVVV"),
    (11, "VNNVNNV"),
    (6, "S"),
)
_SINUS_RR_S = 0.83
_BREATH_HZ = 0.24
_FIRST_BEAT_S = 0.6
_BEAT_SPAN_S = 0.55  # either side of the R peak
_NOISE_PAGE = 4096


def synthetic_ecg(
    seconds: float, fs: float = 360, seed: int = 0
) -> tuple[NDArray[np.float32], NDArray[np.int64], list[str]]:
    """Return the signal in mV, shaped (n, 2), the R peaks' samples, and their labels.

    A seed gives the same heart at every sampling rate and length.
    """
    heart = Heart(seconds, fs, seed)
    return heart.read((0, 1), 0, heart.length), heart.samples, heart.labels


class Heart:
    """Its beats are laid out at once; the signal is made a stretch at a time."""

    def __init__(self, seconds: float, fs: float, seed: int) -> None:
        self.length, self._fs, self._seed = round(seconds * fs), fs, seed
        beats = _beats(np.random.default_rng(seed))
        self._beats = list(itertools.takewhile(lambda b: b.time < seconds + _BEAT_SPAN_S, beats))
        self._times = np.array([beat.time for beat in self._beats])
        self.samples = np.rint(self._times * fs).astype(np.int64)
        self.samples = self.samples[self.samples < seconds * fs - 0.5]
        self.labels = [beat.label for beat in self._beats[: len(self.samples)]]

    def read(self, picks: Sequence[int], start: int, stop: int) -> NDArray[np.float32]:
        time = np.arange(start, stop) / self._fs
        signal = _wander(time, self._seed) + _noise(start, stop, self._seed)
        reach = (start / self._fs - _BEAT_SPAN_S, stop / self._fs + _BEAT_SPAN_S)
        for beat in self._beats[slice(*np.searchsorted(self._times, reach))]:
            span = slice(*np.searchsorted(time, beat.time + _BEAT_SPAN_S * np.array([-1, 1])))
            signal[span] += _beat_shape(beat, time[span] - beat.time)
        return np.ascontiguousarray(signal[:, picks], dtype=np.float32)


def _beats(rng: np.random.Generator) -> Iterator[_Beat]:
    """The script's beats, without end."""
    labels = itertools.cycle("".join("N" * count + ectopy for count, ectopy in _SCRIPT))
    time, previous = _FIRST_BEAT_S - _SINUS_RR_S, "N"
    sinus_due = _FIRST_BEAT_S
    for label in labels:
        cycle = _sinus_cycle(time, rng)
        if label == "N":
            while sinus_due < time + 0.6 * cycle:  # blocked: the ventricles are refractory
                sinus_due += cycle
            rr = sinus_due - time
            sinus_due += cycle
        else:
            coupling = 0.54 if label == previous else {"S": 0.66, "V": 0.62}[label]
            rr = cycle * (coupling + rng.normal(0, 0.012))
            if label == "S":
                sinus_due = time + rr + 1.1 * cycle
        time, previous = time + rr, label
        size = 1 + 0.05 * math.sin(2 * math.pi * _BREATH_HZ * time) + rng.normal(0, 0.01)
        yield _Beat(time, rr, label, size)


def _sinus_cycle(time: float, rng: np.random.Generator) -> float:
    """The sinus interval, swayed by breathing, the baroreflex and a slow drift."""
    swings = ((0.025, _BREATH_HZ), (0.018, 0.095), (0.05, 1 / 170))
    sway = sum(depth * math.sin(2 * math.pi * hertz * time) for depth, hertz in swings)
    return _SINUS_RR_S * (1 + sway + rng.normal(0, 0.006))


def _beat_shape(beat: _Beat, time: NDArray[np.floating]) -> NDArray[np.float64]:
    shape = np.zeros((len(time), 2))
    for wave in _WAVES[beat.label]:
        # Fridericia's cube root, on an interval that one odd beat moves only halfway.
        stretch = ((beat.rr + _SINUS_RR_S) / 2) ** (1 / 3) if wave.follows_rate else 1.0
        bell = np.exp(-0.5 * ((time / stretch - wave.centre_s) / wave.width_s) ** 2)
        shape += np.outer(bell, wave.millivolts)
    return beat.size * shape


def _wander(time: NDArray[np.floating], seed: int) -> NDArray[np.float64]:
    """The baseline, moved by breathing and by the electrodes."""
    phase = np.random.default_rng(seed).uniform(0, 2 * np.pi, (2, 2))
    angle = 2 * np.pi * time[:, None]
    return 0.04 * np.sin(_BREATH_HZ * angle + phase[0]) + 0.07 * np.sin(0.043 * angle + phase[1])


def _noise(start: int, stop: int, seed: int) -> NDArray[np.float64]:
    """Amplifier noise, seeded by the page so that it does not depend on how it is read."""
    first, offset = divmod(start, _NOISE_PAGE)
    pages = [
        np.random.default_rng([seed, page]).normal(0, 0.008, (_NOISE_PAGE, 2))
        for page in range(first, stop // _NOISE_PAGE + 1)
    ]
    return np.concatenate(pages)[offset : offset + stop - start]
