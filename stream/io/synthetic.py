"""A synthetic two-lead ECG with known N, S and V beats. It comes from no patient.

Each beat is a sum of Gaussian waves, seen with different weights by a limb and a chest lead.
The timing follows the sinus node: an S beat resets it, so the pause after one is short; a V
beat does not, so the pause after one is fully compensatory.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["LEAD_NAMES", "synthetic_ecg"]

LEAD_NAMES = ("II", "V1")


class _Wave(NamedTuple):
    centre_s: float  # from the R peak, at 60 beats a minute
    width_s: float  # standard deviation
    millivolts: tuple[float, float]
    follows_rate: bool = False  # repolarisation comes sooner after a short interval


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
_BEAT_SPAN_S = (-0.30, 0.55)


def synthetic_ecg(
    seconds: float, fs: float = 360, seed: int = 0
) -> tuple[NDArray[np.float32], NDArray[np.int64], list[str]]:
    """Return the signal in mV, shaped (n, 2), the R peaks' samples, and their labels.

    A seed gives the same heart at every sampling rate and length.
    """
    rhythm_rng, noise_rng = np.random.default_rng(seed).spawn(2)
    length = round(seconds * fs)
    signal = _interference(length, fs, noise_rng)
    samples, labels = [], []
    for time, rr, label in _beats(rhythm_rng):
        if time + _BEAT_SPAN_S[0] >= seconds:
            break
        first, last = (min(max(round((time + edge) * fs), 0), length) for edge in _BEAT_SPAN_S)
        size = 1 + 0.05 * math.sin(2 * math.pi * _BREATH_HZ * time) + rhythm_rng.normal(0, 0.01)
        signal[first:last] += size * _beat_shape(label, np.arange(first, last) / fs - time, rr)
        if round(time * fs) < length:
            samples.append(round(time * fs))
            labels.append(label)
    return signal, np.array(samples, dtype=np.int64), labels


def _beats(rng: np.random.Generator) -> Iterator[tuple[float, float, str]]:
    """Yield each beat's time, the interval before it, and its label, without end."""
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
        yield time, rr, label


def _sinus_cycle(time: float, rng: np.random.Generator) -> float:
    """The sinus interval, swayed by breathing, the baroreflex and a slow drift."""
    swings = ((0.025, _BREATH_HZ), (0.018, 0.095), (0.05, 1 / 170))
    sway = sum(depth * math.sin(2 * math.pi * hertz * time) for depth, hertz in swings)
    return _SINUS_RR_S * (1 + sway + rng.normal(0, 0.006))


def _beat_shape(label: str, time: NDArray[np.floating], rr: float) -> NDArray[np.float64]:
    shape = np.zeros((len(time), 2))
    for wave in _WAVES[label]:
        # Fridericia's cube root, on an interval that one odd beat moves only halfway.
        stretch = ((rr + _SINUS_RR_S) / 2) ** (1 / 3) if wave.follows_rate else 1.0
        bell = np.exp(-0.5 * ((time / stretch - wave.centre_s) / wave.width_s) ** 2)
        shape += np.outer(bell, wave.millivolts)
    return shape


def _interference(length: int, fs: float, rng: np.random.Generator) -> NDArray[np.float32]:
    """Amplifier noise, and baseline wander from breathing and the electrodes."""
    phases = rng.uniform(0, 2 * np.pi, (2, 2))
    signal = 0.008 * rng.standard_normal((length, 2), dtype=np.float32)
    time = np.arange(length)[:, None] / fs
    for (millivolts, hertz), phase in zip(((0.04, _BREATH_HZ), (0.07, 0.043)), phases, strict=True):
        signal += millivolts * np.sin(2 * np.pi * hertz * time + phase)
    return signal
