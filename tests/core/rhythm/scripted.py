"""The episodes' stage alone, given beats, findings and the watch's verdicts by hand."""

import numba
import numpy as np

from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.fixed import RATE
from stream.core.engine import FLUSH_FRAMES
from stream.core.events import EPISODE_KINDS, EVENT_EARLY, EVENT_FINAL, EVENT_USABLE, LASTING
from stream.core.rhythm.episodes import follow_episodes, note_beat
from stream.core.state import CORE

DELAY = 100
"""Samples from a scripted beat to its labels."""
KINDS = [kind.replace("_", "-") for kind in EPISODE_KINDS]


@numba.njit
def _run(memory, frames, ending, event, age, rows):
    core, count = memory[0], 0
    for frame in range(frames):
        core.now += 1
        core.seen = min(core.seen + 1, 32767)
        core.ending += ending
        core.phase = (core.phase + 1) % 3
        core.tick += core.phase == 0
        core.event_count, core.episode_count = int(event >= 0), 0
        core.events[0].kind, core.events[0].age = event, age
        core.events[0].previous_rr = core.beats[0].previous_rr
        if event == EVENT_FINAL:
            note_beat(core, core.beats[0])
        if core.event_count or core.phase == 2:
            follow_episodes(core)
        if core.episode_count:
            episode = core.episodes[0]
            rows[count, 0], rows[count, 1], rows[count, 2] = frame, episode.kind, episode.beats
            rows[count, 3], rows[count, 4] = episode.start_age, episode.end_age
            count += 1
    return count


class Script:
    """Times are samples from the first. `reports` holds (kind, start, end, beats)."""

    def __init__(self, clock=0):
        self._memory = np.zeros(1, CORE)
        self.core = self._memory[0]
        self.core["now"] = self._stamp_of(clock)
        self._clock, self._rows = clock, np.zeros((64, 5), np.int64)
        self.now, self.last, self.reports = -1, 0, []

    @property
    def heart_rate(self):
        return self.core["rhythm"]["heart_rate"] / 16

    @property
    def ongoing(self):
        return [kind for k, kind in enumerate(KINDS) if self.core["rhythm"]["ongoing"] >> k & 1]

    def wait(self, seconds):
        return self._step(round(seconds * RATE))

    def leap(self, seconds):
        """Move the clock, with no work done."""
        self.now += seconds * RATE
        self.core["now"], self.core["seen"] = self._stamp(self.now), 32767
        return self

    def beats(self, labels, rr=0.8, linked=True):
        """`rr` is the interval before each."""
        for label, interval in zip(labels, np.broadcast_to(rr, len(labels)), strict=True):
            samples = round(interval * RATE)
            self.last += samples
            self._step(max(self.last + DELAY - self.now, 4))
            beat = self.core["beats"][0]
            beat["mark"], beat["label"] = self._stamp(self.last), LABELS.index(label)
            beat["previous_rr"], linked = samples * linked, True
            self.core["watch"]["paused"] = 0
            for kind in (EVENT_EARLY, EVENT_FINAL):
                self._step(1, kind, self.now + 1 - self.last)
        return self

    def find(self, finding, present, at):
        self.core[finding]["present"], self.core[finding]["at"] = present, self._stamp(at)
        return self

    def watch(self, verdict, at):
        self.core["watch"][verdict], self.core["watch"]["last_at"] = 1, self._stamp(at)
        return self

    def usable(self, at):
        self.core["watch"]["unusable"] = self.core["watch"]["paused"] = 0
        return self._step(1, EVENT_USABLE, self.now + 1 - at)

    def flush(self):
        """The ended episodes by their starts, each of which must have begun and ended once."""
        self._step(FLUSH_FRAMES, ending=1)
        lasting = {}
        for kind, start, end, _ in self.reports:
            if end is None:
                assert kind not in lasting
                lasting[kind] = start
            else:
                assert 0 <= lasting.pop(kind) == start <= end <= self.now - FLUSH_FRAMES
        assert not lasting
        assert not self.ongoing
        return sorted((each for each in self.reports if each[2] is not None), key=lambda e: e[1])

    def _step(self, frames, event=-1, age=0, ending=0):
        count = _run(self._memory, frames, ending, event, age, self._rows)
        for frame, kind, beats, start_age, end_age in self._rows[:count].tolist():
            now = self.now + 1 + frame
            end = None if end_age == LASTING else now - end_age
            self.reports.append((KINDS[kind], now - start_age, end, beats))
        self.now += frames
        return self

    def _stamp(self, sample):
        return self._stamp_of(self._clock + sample + 1)

    @staticmethod
    def _stamp_of(clock):
        return (clock + 2**31) % 2**32 - 2**31
