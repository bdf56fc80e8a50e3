"""Remembers the last seconds of a replay, and takes snapshots of them from any thread."""

from collections import deque

import numpy as np

from stream.cli.messages import printable
from stream.cli.monitor.snapshot import TRACE_S, Mark, Snapshot
from stream.cli.playback.lines import format_entry, format_title
from stream.cli.playback.player import Player
from stream.cli.playback.session import Entry
from stream.report.episodes import PAUSE_S, RATE_INTERVALS, TITLES
from stream.report.referee import NO_BEAT

__all__ = ["Recent"]

_MARKS = 2 * 5 * TRACE_S  # two labels a beat, at 300 beats a minute
_LOG_LINES = 3


class Recent:
    def __init__(self, player: Player) -> None:
        self.log: deque[str] = deque(maxlen=_LOG_LINES)
        self._player = player
        self._recording = player.session.recording
        self._title = format_title(player.opening())
        self._marks: deque[Mark] = deque(maxlen=_MARKS)
        self._intervals: deque[float] = deque(maxlen=RATE_INTERVALS)
        self._last_beat = 0

    def take(self, entry: Entry) -> None:
        if entry["type"] == "missed":
            self._marks.append(Mark(entry["sample"], "", True, entry["reference"]))
        elif entry["type"] == "beat":
            self._beat(entry)
        else:
            self.log.append(format_entry(entry, self._recording.fs))

    def snapshot(self) -> Snapshot:
        loop, session, recording = self._player.loop, self._player.session, self._recording
        fs = recording.fs
        statistics, ring = loop.statistics, loop.adc.ring
        position, intervals = loop.position, list(self._intervals)
        beating = intervals and position - self._last_beat < PAUSE_S * fs
        early, final = (
            statistics.early_latency.quantile(0.5),
            statistics.final_latency.quantile(0.5),
        )
        return Snapshot(
            title=self._title,
            fs=fs,
            lead_names=tuple(map(printable, recording.lead_names)),
            position=position,
            length=self._player.length,
            trace=self._player.trace.before(position),
            marks=list({mark.sample: mark for mark in list(self._marks)}.values()),
            heart_rate=60 / float(np.mean(intervals)) if beating else None,
            counts=dict(session.counts),
            rhythm=[TITLES[event.kind] for event in session.ongoing],
            quality=loop.stream.quality,
            latency_ms=(1000 * early / fs, 1000 * final / fs) if early and final else None,
            buffer=(len(ring), ring.high_water, ring.capacity),
            lost_frames=statistics.lost_frames,
            missed_deadlines=statistics.missed_deadlines,
            input_faults=(recording.torn_lines, recording.stalls) if recording.live else None,
            disagreements=session.referee.disagreements if session.referee else None,
            log=list(self.log),
        )

    def _beat(self, entry: Entry) -> None:
        truth = entry.get("reference") or entry["label"]
        differing = "" if truth == entry["label"] else truth.replace(NO_BEAT, "-")
        self._marks.append(Mark(entry["sample"], entry["label"], entry["final"], differing))
        if not entry["final"]:
            self._last_beat = entry["sample"]
            if entry["rr"]:
                self._intervals.append(entry["rr"])
            else:
                self._intervals.clear()
