"""The kinds of rhythm event, and one small detector for each that beats alone define."""

from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

__all__ = [
    "FINAL_LABEL_S",
    "PAUSE_S",
    "RATE_INTERVALS",
    "TITLES",
    "Detector",
    "Mark",
    "RhythmEvent",
    "beat_detectors",
]

TITLES = {
    "unusable": "Unusable signal",
    "pause": "Pause",
    "v-run": "V run",
    "v-couplet": "V couplet",
    "s-run": "S run",
    "bigeminy": "Bigeminy",
    "trigeminy": "Trigeminy",
    "irregular": "Irregular rhythm",
    "tachycardia": "Tachycardia",
    "bradycardia": "Bradycardia",
}
"""Every kind of event. Where two overlap, the one listed first names the rhythm."""

PAUSE_S = 3.0
FINAL_LABEL_S = 2.5  # a stream gives every final label within this time of its R peak
_VENTRICULAR = "VF"  # EC57 counts fusion beats in couplets and runs
_CONDUCTED = "NS"
RATE_INTERVALS = 8
_SUSTAINED_S = 15.0
_IRREGULAR_STEPS = 32
_IRREGULAR_STEP = 0.08  # of the mean of the two intervals
_IRREGULAR_ENTER, _IRREGULAR_LEAVE = 20, 12  # uneven steps among the last 32


class RhythmEvent(NamedTuple):
    """An episode from sample `start` to sample `end`: its first and last beat, if it has any."""

    kind: str
    start: int
    end: int
    beats: int = 0
    rate: float | None = None
    """Mean beats a minute; None for a pause or unusable signal."""


class Mark(NamedTuple):
    """A beat's place in the signal, and among the beats."""

    sample: int
    number: int


@dataclass
class _Span:
    first: Mark
    last: Mark

    @property
    def beats(self) -> int:
        return self.last.number - self.first.number + 1


class Detector(ABC):
    """Follows an unbroken sequence of beats and holds at most one open episode."""

    def __init__(self, fs: float) -> None:
        self._fs = fs
        self._span: _Span | None = None

    @abstractmethod
    def step(self, mark: Mark, label: str) -> RhythmEvent | None:
        """Take the next beat; return the episode that it ends."""

    def interrupt(self) -> RhythmEvent | None:
        """Forget the beats so far; return the episode that was open."""
        return self._close()

    @property
    def ongoing(self) -> RhythmEvent | None:
        """The open episode, once it is long enough to count."""
        span = self._span
        if span is None or span.last.sample == span.first.sample or not (kind := self._kind(span)):
            return None
        rate = 60 * self._fs * (span.beats - 1) / (span.last.sample - span.first.sample)
        return RhythmEvent(kind, span.first.sample, span.last.sample, span.beats, rate)

    @abstractmethod
    def _kind(self, span: _Span) -> str | None:
        """What the span amounts to, if anything."""

    def _extend(self, first: Mark, last: Mark) -> None:
        if self._span is None:
            self._span = _Span(first, last)
        self._span.last = last

    def _close(self) -> RhythmEvent | None:
        if self._span is None:
            return None
        event, self._span = self.ongoing, None
        return event


class _Run(Detector):
    """Consecutive beats of one origin."""

    def __init__(self, fs: float, labels: str, run: str, couplet: str | None = None) -> None:
        super().__init__(fs)
        self._labels, self._run, self._couplet = labels, run, couplet

    def step(self, mark: Mark, label: str) -> RhythmEvent | None:
        if label not in self._labels:
            return self._close()
        self._extend(mark, mark)
        return None

    def _kind(self, span: _Span) -> str | None:
        return self._run if span.beats > 2 else self._couplet


class _Geminy(Detector):
    """A V beat as every `period`-th beat, at least three times."""

    def __init__(self, fs: float, kind: str, period: int) -> None:
        super().__init__(fs)
        self._name, self._period = kind, period

    def step(self, mark: Mark, label: str) -> RhythmEvent | None:
        ended = None
        if self._span:
            due = mark.number - self._span.last.number == self._period
            if label not in (_VENTRICULAR if due else _CONDUCTED):
                ended = self._close()
        if label in _VENTRICULAR:
            self._extend(mark, mark)
        return ended

    def _kind(self, span: _Span) -> str | None:
        return self._name if span.beats > 2 * self._period else None


class _Sustained(Detector):
    """A condition on a sliding window of beats that holds for 15 s or more."""

    def __init__(self, fs: float, kind: str, window: int) -> None:
        super().__init__(fs)
        self._name = kind
        self._window: deque[Mark] = deque(maxlen=window)
        self._floor = Mark(-1, 0)  # windows overlap, episodes must not

    def interrupt(self) -> RhythmEvent | None:
        self._window.clear()
        return self._close()

    def _judge(self, holds: bool, onset: Mark) -> RhythmEvent | None:
        if holds:
            self._extend(max(onset, self._floor), self._window[-1])
            return None
        if ended := self._close():
            self._floor = self._window[-1]
        return ended

    def _kind(self, span: _Span) -> str | None:
        lasted = (span.last.sample - span.first.sample) / self._fs
        return self._name if lasted >= _SUSTAINED_S else None


class _Rate(_Sustained):
    """The mean rate of 8 intervals passes `enter`, and has not yet come back past `leave`."""

    def __init__(self, fs: float, kind: str, enter: float, leave: float) -> None:
        super().__init__(fs, kind, RATE_INTERVALS + 1)
        self._enter, self._leave = enter, leave

    def step(self, mark: Mark, label: str) -> RhythmEvent | None:
        self._window.append(mark)
        if len(self._window) <= RATE_INTERVALS:
            return None
        rate = 60 * self._fs * RATE_INTERVALS / (mark.sample - self._window[0].sample)
        limit = self._leave if self._span else self._enter
        holds = rate > limit if self._enter > self._leave else rate < limit
        return self._judge(holds, self._window[0])


class _Irregular(_Sustained):
    """Most steps from one interval to the next are large, with no V beat to explain them.

    S beats count as conducted, since early beats in atrial fibrillation may be labelled S.
    """

    def __init__(self, fs: float) -> None:
        super().__init__(fs, "irregular", _IRREGULAR_STEPS)
        self._uneven: deque[bool] = deque(maxlen=_IRREGULAR_STEPS)
        self._conducted: deque[int] = deque(maxlen=3)

    def interrupt(self) -> RhythmEvent | None:
        self._uneven.clear()
        self._conducted.clear()
        return super().interrupt()

    def step(self, mark: Mark, label: str) -> RhythmEvent | None:
        if label not in _CONDUCTED:
            self._conducted.clear()
            return None
        self._conducted.append(mark.sample)
        if len(self._conducted) < 3:
            return None
        first, middle, last = self._conducted
        step = abs((last - middle) - (middle - first))
        self._uneven.append(step > _IRREGULAR_STEP * (last - first) / 2)
        self._window.append(mark)
        if sum(self._uneven) < (_IRREGULAR_LEAVE if self._span else _IRREGULAR_ENTER):
            return self._judge(False, mark)
        if not self._uneven[-1]:
            return None  # an episode starts and ends on an uneven step
        return self._judge(True, self._window[self._uneven.index(True)])


def beat_detectors(fs: float) -> list[Detector]:
    """A fresh detector for each kind of episode."""
    return [
        _Run(fs, _VENTRICULAR, "v-run", "v-couplet"),
        _Run(fs, "S", "s-run"),
        _Geminy(fs, "bigeminy", 2),
        _Geminy(fs, "trigeminy", 3),
        _Irregular(fs),
        _Rate(fs, "tachycardia", enter=100, leave=95),
        _Rate(fs, "bradycardia", enter=50, leave=55),
    ]
