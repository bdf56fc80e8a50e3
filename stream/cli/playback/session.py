"""Turns the device loop's output into entries: the JSON lines of docs/monitor.md."""

from collections.abc import Callable
from typing import Any

from stream.events import Beat, Notice
from stream.io.plausibility import check_heart_rate
from stream.io.recording import Recording
from stream.report.episodes import FINAL_LABEL_S, TITLES
from stream.report.referee import Referee
from stream.report.rhythm import RhythmEvent, RhythmTracker
from stream.scoring.ec57 import CLASSES

__all__ = ["Entry", "Session"]

Entry = dict[str, Any]

_RATE_CHECK_BEATS = 30


class Session:
    """The loop's sink. It keeps beats only where there is a reference to score them against."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.emit: Callable[[Entry], None] = lambda entry: None
        self.counts = dict.fromkeys(CLASSES, 0)
        self.events = dict.fromkeys(TITLES, 0)
        self.ongoing: list[RhythmEvent] = []
        self.silent_s = {"pause": 0.0, "unusable": 0.0}
        self._fs = recording.fs
        self._rhythm = RhythmTracker(recording.fs)
        reference = recording.reference()
        self.referee = Referee(reference, recording.fs) if reference else None
        self._unusable: list[RhythmEvent] = []
        self._first_intervals: list[float] | None = [] if recording.fs_given else None

    def output(self, beats: list[Beat], notices: list[Notice], position: int) -> None:
        for beat in beats:
            self._beat(beat)
        for notice in notices:
            self._emit("notice", notice.sample, kind=notice.kind, emitted_at=notice.emitted_at)
        self._missed_before(position - round(FINAL_LABEL_S * self._fs))
        self._events(self._rhythm.push(beats, notices, now=position))
        self.ongoing = self._rhythm.ongoing(position)

    def overrun(self, first: int, count: int) -> None:
        self._emit("overrun", first, frames=count)

    def finish(self, position: int) -> None:
        self._missed_before(position)
        self._events(self._rhythm.flush(position))
        self._check_rate()

    def score(self, position: int) -> Entry | None:
        if not self.referee:
            return None
        score, start_s = self.referee.score(self._unusable, position)
        return {"start_s": start_s, **score.as_json()}

    def _beat(self, beat: Beat) -> None:
        fields: Entry = beat._asdict() | {
            "confidence": round(beat.confidence, 3),
            "rr": round(beat.rr, 4),
            "latency_ms": round(1000 * (beat.emitted_at - beat.sample) / self._fs, 1),
        }
        if beat.final:
            self.counts[beat.label] += 1
            if self._first_intervals is not None:
                self._first_intervals.append(beat.rr)
                if len(self._first_intervals) == _RATE_CHECK_BEATS:
                    self._check_rate()
        if beat.final and self.referee:
            self._missed_before(beat.sample)
            fields["reference"] = self.referee.judge(beat.sample, beat.label)
        self._emit("beat", **fields)

    def _missed_before(self, sample: int) -> None:
        for missed, label in self.referee.missed_before(sample) if self.referee else ():
            self._emit("missed", missed, reference=label)

    def _events(self, events: list[RhythmEvent]) -> None:
        for kind, start, end, beats, rate in events:
            self.events[kind] += 1
            if kind in self.silent_s:
                self.silent_s[kind] += (end - start) / self._fs
            if kind == "unusable" and self.referee:
                self._unusable.append(RhythmEvent(kind, start, end))
            self._emit(
                "rhythm", start, kind=kind, end=end, beats=beats, rate=rate and round(rate, 1)
            )

    def _check_rate(self) -> None:
        if self._first_intervals is not None:
            check_heart_rate(self.recording.name, self._fs, self._first_intervals)
            self._first_intervals = None

    def _emit(self, type_: str, /, sample: int, **fields: object) -> None:
        self.emit({"type": type_, "sample": sample, "time": round(sample / self._fs, 3), **fields})
