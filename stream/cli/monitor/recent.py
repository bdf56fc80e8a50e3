"""Remembers the last seconds of a replay, and takes snapshots of them from any thread."""

from collections import deque

from stream.cli.common.messages import printable
from stream.cli.monitor.snapshot import TRACE_S, Mark, Snapshot
from stream.cli.playback.lines import format_entry, format_title, is_news
from stream.cli.playback.player import Player
from stream.cli.playback.session import Entry
from stream.report.wording import TITLES
from stream.scoring.comparison import NO_BEAT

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

    def take(self, entry: Entry) -> None:
        if entry["type"] == "missed":
            self._marks.append(Mark(entry["sample"], "", True, entry["reference"]))
        elif entry["type"] == "beat":
            self._beat(entry)
        elif is_news(entry):
            self.log.append(format_entry(entry, self._recording.fs))

    def snapshot(self) -> Snapshot:
        loop, session, recording = self._player.loop, self._player.session, self._recording
        fs = recording.fs
        statistics, ring = loop.statistics, loop.adc.ring
        position = loop.position
        ongoing = [kind for kind, lasts in session.ongoing.items() if lasts]
        if "afib" in ongoing and "irregular" in ongoing:
            ongoing.remove("irregular")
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
            heart_rate=loop.stream.heart_rate,
            counts=dict(session.counts),
            rhythm=[TITLES[kind] for kind in ongoing],
            quality=loop.stream.quality,
            latency_ms=(1000 * early / fs, 1000 * final / fs) if early and final else None,
            buffer=(len(ring), ring.high_water, ring.capacity),
            lost_frames=statistics.lost_frames,
            missed_deadlines=statistics.missed_deadlines,
            input_faults=(recording.torn_lines, recording.stalls) if recording.live else None,
            disagreements=session.comparison.disagreements if session.comparison else None,
            log=list(self.log),
        )

    def _beat(self, entry: Entry) -> None:
        truth = entry.get("reference") or entry["label"]
        differing = "" if truth == entry["label"] else truth.replace(NO_BEAT, "-")
        self._marks.append(Mark(entry["sample"], entry["label"], entry["final"], differing))
