"""Warnings for input that can be processed but is probably mislabelled."""

from collections.abc import Sequence

import numpy as np

from stream.io.source import Frames
from stream.io.warning import warn

__all__ = ["AmplitudeCheck", "check_heart_rate"]

_WINDOW_S = 2  # holds a beat at any likely rate
_WINDOWS = 5
_LEAST_MV, _MOST_MV = 0.03, 30.0
_LEAST_BPM, _MOST_BPM = 38, 170
_LEAST_INTERVALS = 5


class AmplitudeCheck:
    """Judges the swing of the first ten seconds that are neither flat nor missing."""

    def __init__(self, name: str, fs: float) -> None:
        self._name = name
        self._window = round(_WINDOW_S * fs)
        self._pending: list[Frames] = []
        self._swings: list[float] = []
        self._done = False

    def push(self, block: Frames) -> None:
        if self._done:
            return
        self._pending.append(block)
        if sum(map(len, self._pending)) < self._window:
            return
        signal = np.concatenate(self._pending)
        whole = len(signal) - len(signal) % self._window
        self._pending = [signal[whole:]]
        windows = signal[:whole].astype(float).reshape(-1, self._window, signal.shape[1])
        by_lead = np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1)
        swings = np.fmax.reduce(by_lead, axis=1)
        self._swings += swings[swings > 0][:_WINDOWS].tolist()
        if len(self._swings) >= _WINDOWS:
            self.finish()

    def finish(self) -> None:
        if self._done or not self._swings:
            return
        self._done = True
        swing = float(np.median(self._swings[:_WINDOWS]))
        if swing < _LEAST_MV:
            cause = "are probably volts: give --units V"
        elif swing > _MOST_MV:
            cause = "are probably microvolts or ADC counts: give --units uV, or --gain"
        else:
            return
        warn(f"{self._name} swings {swing:.3g} mV, where ECG is about 1 mV; the values {cause}")


def check_heart_rate(name: str, fs: float, intervals: Sequence[float]) -> None:
    """Warn if RR `intervals`, in seconds, suggest that the `--fs` the user gave is wrong."""
    known = [interval for interval in intervals if interval > 0]
    if len(known) < _LEAST_INTERVALS:
        return
    bpm = 60 / float(np.median(known))
    if not _LEAST_BPM <= bpm <= _MOST_BPM:
        warn(
            f"{name} has a median heart rate of {bpm:.0f} a minute; unless that is real, "
            f"--fs {fs:g} is too {'low' if bpm < _LEAST_BPM else 'high'}"
        )
