"""Warnings for input that can be processed but is probably mislabelled."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stream.io.warning import warn

__all__ = [
    "AmplitudeCheck",
    "ShapeCheck",
    "StreamUnitsCheck",
    "check_findings",
    "check_heart_rate",
    "recordings_judge_units",
]

_WINDOW_S = 2  # holds a beat at any likely rate
_WINDOWS = 5
_LEAST_MV, _MOST_MV = 0.03, 30.0
_LEAST_BPM, _MOST_BPM = 38, 170
_BANDS_HZ = 0.5, 3.5, 10, 22  # of the slope's power: a pulse, its harmonics, the QRS complex
_MOST_QRS, _LEAST_SLOW = 0.15, 0.3
_MOST_QRS_IF_FAST, _LEAST_SLOW_IF_FAST = 0.07, 0.1
_NOISE_HZ = 22, 100
_LEAST_RATE_FOR_NOISE = 100  # below it, the QRS complex fills that band
_MOST_NOISE = 3
_MEAN_OVER_MEDIAN = 1 / np.log(2)  # of noise's power in a bin
_SHARP_WINDOWS, _A_MINUTE = 3, 30
_LEAST_INTERVALS = 5
_MOSTLY = 0.5
_LONGEST_MEAN_INTERVAL_S = 6

_recordings_judge = ContextVar("recordings_judge", default=False)


class _WindowCheck:
    """Judges the start of a signal, two seconds at a time."""

    def __init__(self, fs: float) -> None:
        self.done = False
        """Once true, pushing does nothing, and a caller in a hurry can leave it out."""
        self._frames = round(_WINDOW_S * fs)
        self._window = np.empty((0, 0))
        self._filled = 0
        self._gain: float | None = None

    def push(self, block: NDArray[Any], gain: float | None = None) -> None:
        """Take (n, leads) samples: in mV, or in counts at `gain` a mV."""
        if self.done or not block.size:
            return
        if np.isnan(block[0, 0]) and np.isnan(block).all():  # a gap may last for days
            return
        if gain != self._gain or block.shape[1] != self._window.shape[1]:
            self._window = np.empty((self._frames, block.shape[1]), order="F")  # quick by lead
            self._gain, self._filled = gain, 0
        while len(block) >= (room := self._frames - self._filled):
            self._window[self._filled :] = block[:room]
            block, self._filled = block[room:], 0
            self._measure_window()
            if self.done:
                return
        end = self._filled + len(block)
        self._window[self._filled : end] = block
        self._filled = end

    def _measure_window(self) -> None:
        raise NotImplementedError


class ShapeCheck(_WindowCheck):
    """Warns if the first minute is slow and smooth in every lead, as no QRS complex is."""

    def __init__(self, name: str, fs: float) -> None:
        super().__init__(fs)
        self._name = name
        self._smooth = self._sharp = 0

    def finish(self) -> None:
        if not self.done and self._smooth >= max(_SHARP_WINDOWS, 2 * self._sharp):
            warn(
                f"{self._name} does not look like ECG: it is slow and smooth, like a pulse wave "
                "(PPG), pressure or breathing; choose the ECG with --leads, or if this is one "
                "with very wide complexes, check the labels against the trace"
            )
        self.done = True

    def _measure_window(self) -> None:
        leads = self._window.T[np.isfinite(self._window).all(axis=0)]
        slopes = np.diff(leads[np.ptp(leads, axis=1) > 0])
        if not len(slopes):
            return
        taper, response = _taper_and_response(slopes.shape[1])
        power = np.abs(np.fft.rfft(slopes * taper)) ** 2
        edges = [round(hertz * _WINDOW_S) for hertz in _BANDS_HZ]
        slow, middle, qrs, _ = np.add.reduceat(power, edges, axis=1).T
        noise, wave = self._white_noise(power, response, slice(*edges[2:])), slow + middle
        # Ventricular flutter and fibrillation are smooth too, but faster.
        smooth = (qrs - noise < _MOST_QRS * wave) & (slow > _LEAST_SLOW * (middle + qrs - noise))
        smooth &= noise < _MOST_NOISE * wave
        smooth |= (qrs < _MOST_QRS_IF_FAST * wave) & (slow > _LEAST_SLOW_IF_FAST * (middle + qrs))
        self._smooth += bool(smooth.all())
        self._sharp += not smooth.all()
        if self._sharp - self._smooth == _SHARP_WINDOWS or self._sharp + self._smooth == _A_MINUTE:
            self.finish()

    def _white_noise(
        self, power: NDArray[Any], response: NDArray[Any], band: slice
    ) -> NDArray[Any]:
        """Its share of each lead's power in `band`: a sensor's hiss would pass for sharpness."""
        if self._frames < _LEAST_RATE_FOR_NOISE * _WINDOW_S:
            return np.zeros(len(power))
        above = slice(*(hertz * _WINDOW_S for hertz in _NOISE_HZ))
        levels = np.sort(power[:, above] / response[above])
        return levels[:, levels.shape[1] // 2] * _MEAN_OVER_MEDIAN * response[band].sum()


@lru_cache(maxsize=8)
def _taper_and_response(count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """For the spectrum of `count` slopes: a window, and the power that white noise would have."""
    return np.hanning(count), np.sin(np.pi * np.fft.rfftfreq(count)) ** 2


class _SwingCheck(_WindowCheck):
    """Judges the swing of the first ten seconds that are neither flat nor missing."""

    def __init__(self, fs: float) -> None:
        super().__init__(fs)
        self._swings: list[float] = []

    def finish(self) -> None:
        """Judge what there is, if the input has ended before the ten seconds."""
        if self.done or not self._swings:
            return
        self.done = True
        swing = median(self._swings)
        if not _LEAST_MV <= swing <= _MOST_MV:
            self._warn(f"swings {swing:.3g} mV, where ECG is about 1 mV", swing < _LEAST_MV)

    def _measure_window(self) -> None:
        window = np.where(np.isfinite(self._window), self._window, np.nan)
        with np.errstate(over="ignore"):
            swing = float(np.fmax.reduce(np.fmax.reduce(window) - np.fmin.reduce(window)))
        if swing > 0:
            self._swings.append(swing / (self._gain or 1))
        if len(self._swings) == _WINDOWS:
            self.finish()

    def _warn(self, finding: str, too_small: bool) -> None:
        raise NotImplementedError


class AmplitudeCheck(_SwingCheck):
    """For a recording: names the flags that correct its units."""

    def __init__(self, name: str, fs: float) -> None:
        super().__init__(fs)
        self._name = name

    def _warn(self, finding: str, too_small: bool) -> None:
        cause = "volts: give --units V"
        if not too_small:
            cause = "microvolts or ADC counts: give --units uV, or --gain"
        warn(f"{self._name} {finding}; the values are probably {cause}")


class StreamUnitsCheck(_SwingCheck):
    """For `BeatStream`: names the arguments that correct its units."""

    def __init__(self, fs: float) -> None:
        super().__init__(fs)
        self.done = _recordings_judge.get()

    def _warn(self, finding: str, too_small: bool) -> None:
        if self._gain:
            remedy = f"gain={self._gain:g} is probably too {'high' if too_small else 'low'}"
            remedy += ": give the ADC's counts in a millivolt"
        elif too_small:
            remedy = "floats are taken as mV, and these are probably volts: multiply them by 1000"
        else:
            remedy = (
                "floats are taken as mV, and these are probably microvolts or ADC counts: "
                "divide microvolts by 1000, or push counts as integers and give gain="
            )
        warn(f"the stream's input {finding}; check its units: {remedy}")


@contextmanager
def recordings_judge_units() -> Iterator[None]:
    """Streams made in here are fed by recordings, which warn for themselves: they stay silent."""
    token = _recordings_judge.set(True)
    try:
        yield
    finally:
        _recordings_judge.reset(token)


def check_findings(
    name: str,
    seconds: float,
    beats: int,
    unusable_s: float,
    fibrillation_s: float = 0,
    fs_given: bool = False,
) -> None:
    """Warn if `seconds` of input gave no beats, hardly any, or were mostly unusable.

    Time in ventricular fibrillation is a finding, not a fault: `unusable_s` leaves it out.
    """
    if seconds <= 0:
        return
    share = min(unusable_s / seconds, 1)
    readable_s = seconds - unusable_s - fibrillation_s
    sparse = readable_s > _LONGEST_MEAN_INTERVAL_S * (beats + 1)
    if beats and share <= _MOSTLY and not sparse:
        return
    found = f"{beats or 'no'} beat{'' if beats == 1 else 's'} found in {round(seconds, 1):,g} s"
    remedy = (
        "if this is ECG, try another channel (--leads), "
        f"check {'--fs, ' * fs_given}--units and --gain, and check the electrodes' contact"
    )
    if fibrillation_s > _MOSTLY * seconds:
        remedy = f"{fibrillation_s / seconds:.0%} looks like ventricular flutter or fibrillation"
    elif seconds < _WINDOW_S:
        remedy = "give a longer recording" + ", or check --fs" * fs_given
    warn(f"{name}: {found}, and {share:.0%} of the signal is unusable; {remedy}")


def check_heart_rate(name: str, fs: float, intervals: Sequence[float]) -> None:
    """Warn if RR `intervals`, in seconds, suggest that the `--fs` the user gave is wrong."""
    known = [interval for interval in intervals if interval > 0]
    if len(known) < _LEAST_INTERVALS:
        return
    bpm = 60 / float(median(known))
    if not _LEAST_BPM <= bpm <= _MOST_BPM:
        warn(
            f"{name} has a median heart rate of {bpm:.0f} a minute; unless that is real, "
            f"--fs {fs:g} is too {'low' if bpm < _LEAST_BPM else 'high'}"
        )
