"""Turns the device loop's output into entries: the JSON lines of docs/monitor.md."""

from collections.abc import Callable
from typing import Any

from stream.beatstream import BeatStream
from stream.episodes import EndedEpisode
from stream.events import Beat, Notice
from stream.io.plausibility import check_findings, check_heart_rate
from stream.io.recording import Recording
from stream.report.wording import TITLES
from stream.scoring.comparison import RunningComparison
from stream.scoring.ec57 import CLASSES

__all__ = ["Entry", "Session"]

Entry = dict[str, Any]

_RATE_CHECK_BEATS = 30
_FINAL_LABEL_S = 2.5  # a stream gives every final label within this time of its R peak


class Session:
    """The loop's sink. It keeps beats only where there is a reference to score them against."""

    def __init__(self, recording: Recording, stream: BeatStream) -> None:
        self.recording = recording
        self.emit: Callable[[Entry], None] = lambda entry: None
        self.counts = dict.fromkeys(CLASSES, 0)
        self.events = dict.fromkeys(TITLES, 0)
        self.ongoing = dict.fromkeys(TITLES, False)
        self.seconds_in = dict.fromkeys(("pause", "unusable", "vf", "afib"), 0.0)
        self._fs = recording.fs
        self._stream = stream
        self.comparison = RunningComparison.of(recording.reference(), recording.fs)
        self._beatless: list[EndedEpisode] = []
        self._first_intervals: list[float] | None = [] if recording.fs_given else None

    def output(self, beats: list[Beat], notices: list[Notice], position: int) -> None:
        for beat in beats:
            self._beat(beat)
        for notice in notices:
            self._emit("notice", notice.sample, kind=notice.kind, emitted_at=notice.emitted_at)
        self._missed_before(position - round(_FINAL_LABEL_S * self._fs))
        self._episodes()

    def overrun(self, first: int, count: int) -> None:
        self._emit("overrun", first, frames=count)

    def finish(self, position: int) -> None:
        self._missed_before(position)
        self._check_rate()
        check_findings(
            self.recording.name,
            position / self._fs,
            sum(self.counts.values()),
            unusable_s=self.seconds_in["unusable"],
            fibrillation_s=self.seconds_in["vf"],
            fs_given=self.recording.fs_given,
        )

    def score(self, position: int) -> Entry | None:
        if not self.comparison:
            return None
        score, start_s = self.comparison.score(self._beatless, position)
        return {"start_s": start_s, **score.as_json()}

    def _beat(self, beat: Beat) -> None:
        fields: Entry = beat._asdict() | {
            "confidence": round(beat.confidence, 3),
            "rr": round(beat.rr, 4),
            "latency_ms": round(1000 * (beat.emitted_at - beat.sample) / self._fs, 1),
        }
        if beat.final:
            self.counts[beat.label] += 1
            rate = self._stream.heart_rate
            fields["heart_rate"] = rate and round(rate, 1)
            if self._first_intervals is not None:
                self._first_intervals.append(beat.rr)
                if len(self._first_intervals) == _RATE_CHECK_BEATS:
                    self._check_rate()
        if beat.final and self.comparison:
            self._missed_before(beat.sample)
            fields["reference"] = self.comparison.reference_class(beat.sample, beat.label)
        self._emit("beat", **fields)

    def _missed_before(self, sample: int) -> None:
        for missed, label in self.comparison.missed_before(sample) if self.comparison else ():
            self._emit("missed", missed, reference=label)

    def _episodes(self) -> None:
        for kind, start, end, emitted_at, beats, rate in self._stream.episodes():
            self.ongoing[kind] = end is None
            if end is None:
                self._emit("onset", start, kind=kind, emitted_at=emitted_at)
                continue
            self.events[kind] += 1
            if kind in self.seconds_in:
                self.seconds_in[kind] += (end - start) / self._fs
            if kind in ("unusable", "vf") and self.comparison:
                self._beatless.append(EndedEpisode(kind, start, end))
            fields = {"end": end, "beats": beats, "rate": rate and round(rate, 1)}
            self._emit("rhythm", start, kind=kind, **fields, emitted_at=emitted_at)

    def _check_rate(self) -> None:
        if self._first_intervals is not None:
            check_heart_rate(self.recording.name, self._fs, self._first_intervals)
            self._first_intervals = None

    def _emit(self, type_: str, /, sample: int, **fields: object) -> None:
        self.emit({"type": type_, "sample": sample, "time": round(sample / self._fs, 3), **fields})
