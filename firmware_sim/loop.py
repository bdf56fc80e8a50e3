"""The firmware's main loop: take a frame from the ring buffer, classify, pass on what comes out."""

from time import perf_counter_ns
from typing import TYPE_CHECKING, Protocol

from firmware_sim.adc import Adc
from firmware_sim.clocks import Clock
from firmware_sim.ring import Frame
from firmware_sim.statistics import LoopStatistics
from stream.events import Beat, Notice

if TYPE_CHECKING:
    from stream.beatstream import BeatStream

__all__ = ["DeviceLoop", "Sink"]

_TICK_S = 0.25


class Sink(Protocol):
    def output(self, beats: list[Beat], notices: list[Notice], position: int) -> None:
        """Called with each result, and four times a second of signal even with none."""

    def overrun(self, first: int, count: int) -> None:
        """`count` frames from number `first` on were lost."""


class DeviceLoop:
    """Runs `stream` one frame at a time on what `adc` delivers."""

    def __init__(self, stream: "BeatStream", adc: Adc, clock: Clock) -> None:
        self.stream = stream
        self.adc = adc
        self.statistics = LoopStatistics()
        self.position = 0
        """The number of the next frame: those processed and those lost."""
        self._clock = clock
        self._tick = round(_TICK_S * stream.fs)

    def run(self, sink: Sink) -> None:
        """Run until the ADC has stopped and the ring is empty. `finish` comes next."""
        adc, clock = self.adc, self._clock
        adc.start()
        start = clock.now()
        while adc.running or len(adc.ring):
            adc.catch_up(clock.now() - start)
            if item := adc.ring.get():
                self._process(*item, start, sink)
            elif adc.running:
                clock.wait_until(start + adc.next_arrival)
        self._skip_to(adc.converted, sink)

    def finish(self, sink: Sink) -> None:
        """End the stream, which settles the labels still open."""
        self._pass_on(self.stream.flush(), self.stream.notices(), sink)

    def _process(self, number: int, frame: Frame, start: int, sink: Sink) -> None:
        clock, schedule, statistics = self._clock, self.adc.schedule, self.statistics
        self._skip_to(number, sink)
        statistics.waiting_ns.add(clock.now() - start - schedule.arrival(number))
        before = perf_counter_ns()
        beats = self.stream.push(frame)
        statistics.processing_ns.add(clock.charge(number, perf_counter_ns() - before))
        if clock.now() - start > schedule.deadline(number):
            statistics.missed_deadlines += 1
        self.position = number + 1
        notices = self.stream.notices()
        if beats or notices or number % self._tick == 0:
            self._pass_on(beats, notices, sink)

    def _skip_to(self, number: int, sink: Sink) -> None:
        if lost := number - self.position:
            self.statistics.overruns += 1
            self.statistics.lost_frames += lost
            sink.overrun(self.position, lost)
            self.position = number
            self._pass_on(self.stream.skip(lost), self.stream.notices(), sink)

    def _pass_on(self, beats: list[Beat], notices: list[Notice], sink: Sink) -> None:
        statistics = self.statistics
        for beat in beats:
            latency = statistics.final_latency if beat.final else statistics.early_latency
            latency.add(beat.emitted_at - beat.sample)
        sink.output(beats, notices, self.position)
