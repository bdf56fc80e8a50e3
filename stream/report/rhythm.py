"""Rhythm events from final labels, online and in fixed memory."""

from collections.abc import Iterable

from stream.events import Beat, Notice
from stream.report.episodes import FINAL_LABEL_S, PAUSE_S, Mark, RhythmEvent, beat_detectors

__all__ = ["RhythmEvent", "RhythmTracker"]


class RhythmTracker:
    """Reports each event once, when it has ended. docs/monitor.md defines the events."""

    def __init__(self, fs: float) -> None:
        self._fs = fs
        self._detectors = beat_detectors(fs)
        self._last_beat: int | None = None
        self._count = 0
        self._open: dict[str, int] = {}  # where a pause or an unusable stretch began
        self._silence_reported_to = -1

    def push(
        self, beats: Iterable[Beat], notices: Iterable[Notice] = (), now: int | None = None
    ) -> list[RhythmEvent]:
        """Take a stream's output, in which early labels are ignored.

        `now`, the stream's position, ends an episode after which no beat comes. It changes when
        events are reported, not which.
        """
        items: list[Beat | Notice] = [*(beat for beat in beats if beat.final), *notices]
        items.sort(key=lambda item: (item.emitted_at, item.sample))
        events = []
        for item in items:
            events += self._beat(item) if isinstance(item, Beat) else self._notice(item)
        if now is not None and self._seconds_since_beat(now) > PAUSE_S + FINAL_LABEL_S:
            events += self._interrupt()
        return events

    def flush(self, end_sample: int) -> list[RhythmEvent]:
        """End whatever is still open at the end of the signal."""
        silences = self._close("pause", end_sample) + self._close("unusable", end_sample)
        return self._interrupt() + silences

    def ongoing(self, now: int) -> list[RhythmEvent]:
        """The events that have begun and not ended, as far as they have come."""
        silences = [RhythmEvent(kind, start, now) for kind, start in self._open.items()]
        return silences + [event for each in self._detectors if (event := each.ongoing)]

    def _beat(self, beat: Beat) -> list[RhythmEvent]:
        if self._last_beat is not None and beat.sample <= self._last_beat:
            return []
        events = []
        paused = self._seconds_since_beat(beat.sample) >= PAUSE_S
        if paused or beat.rr == 0:
            events += self._interrupt()
        if paused and beat.rr > 0 and self._last_beat is not None:
            self._begin_pause(self._last_beat)
        if beat.sample > self._open.get("pause", beat.sample):
            events += self._close("pause", beat.sample)
        self._last_beat = beat.sample
        self._count += 1
        mark = Mark(beat.sample, self._count)
        for detector in self._detectors:
            if event := detector.step(mark, beat.label):
                events.append(event)
        return events

    def _notice(self, notice: Notice) -> list[RhythmEvent]:
        if notice.kind == "usable":
            return self._close("unusable", notice.sample)
        if notice.kind == "pause":
            self._begin_pause(notice.sample)
            return []
        self._open.setdefault("unusable", notice.sample)
        return self._close("pause", notice.sample)

    def _begin_pause(self, sample: int) -> None:
        if sample >= self._silence_reported_to and "unusable" not in self._open:
            self._open.setdefault("pause", sample)

    def _close(self, kind: str, end: int) -> list[RhythmEvent]:
        start = self._open.pop(kind, None)
        # A pause can fall short after all: search-back finds a beat in it, or the signal is lost.
        if start is None or end - start < (PAUSE_S * self._fs if kind == "pause" else 1):
            return []
        self._silence_reported_to = end
        return [RhythmEvent(kind, start, end)]

    def _interrupt(self) -> list[RhythmEvent]:
        return [event for each in self._detectors if (event := each.interrupt())]

    def _seconds_since_beat(self, sample: int) -> float:
        return 0.0 if self._last_beat is None else (sample - self._last_beat) / self._fs
