"""One replay: a recording, a stream and a clock wired into the device loop."""

import gc
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from firmware_sim.adc import Adc, Schedule
from firmware_sim.clocks import Clock, RealClock, VirtualClock
from firmware_sim.device import Device
from firmware_sim.loop import DeviceLoop
from firmware_sim.ring import RingBuffer
from stream.beatstream import BeatStream
from stream.cli.monitor.snapshot import TRACE_S
from stream.cli.playback.session import Entry, Session
from stream.cli.playback.trace import Trace
from stream.io.recording import Recording

__all__ = ["Player"]

_ENTRIES_VERSION = 1


class Player:
    """`pace` is a multiple of real time, a modelled device, or None for as fast as possible."""

    def __init__(
        self,
        recording: Recording,
        stream: BeatStream,
        pace: float | Device | None,
        buffer_frames: int,
        duration: float | None = None,
        taught: bool = False,
    ) -> None:
        self.session = Session(recording, stream)
        self._pace, self._taught = pace, taught
        limit = None if duration is None else math.ceil(duration * recording.fs)
        self.length = min(filter(None, (limit, recording.length)), default=None)
        self.trace = Trace(round(TRACE_S * recording.fs), len(recording.lead_names))
        blocks = self.trace.tap(recording.blocks())
        clock: Clock
        if isinstance(pace, Device):
            clock, schedule = pace.clock(), pace.schedule
        elif pace is None:
            clock, schedule = VirtualClock(), Schedule(recording.fs)
        else:
            clock, schedule = RealClock(), Schedule(recording.fs * pace)
            if recording.live:
                blocks = clock.stopped_while_reading(blocks)
        self.loop = DeviceLoop(
            stream, Adc(blocks, schedule, RingBuffer(buffer_frames), limit), clock
        )
        _warm_up(stream)

    def play(self, emit: Callable[[Entry], None]) -> None:
        """Emit entries until the input ends, fails, or is stopped through the ADC."""
        self.session.emit = emit
        gc.freeze()  # a full collection over the imported modules would take many sample periods
        try:
            self.loop.run(self.session)
        finally:
            gc.unfreeze()
            self.loop.finish(self.session)
            self.session.finish(self.loop.position)

    def opening(self) -> Entry:
        recording, pace = self.session.recording, self._pace
        return {
            "type": "start",
            "version": _ENTRIES_VERSION,
            "record": recording.name,
            "synthetic": recording.path is None and not recording.live,
            "fs": recording.fs,
            "leads": list(recording.lead_names),
            "method": self.loop.stream.method,
            "taught": self._taught,
            "clock": "device" if isinstance(pace, Device) else "real" if pace else "unpaced",
            "speed": None if isinstance(pace, Device) else pace,
        }

    def summary(self, interrupted: bool = False) -> Entry:
        loop, session, recording = self.loop, self.session, self.session.recording
        statistics, paced = loop.statistics, self._pace is not None
        return self.opening() | {
            "type": "summary",
            "interrupted": interrupted,
            "frames": loop.position,
            "beats": session.counts,
            "rhythm_events": dict(session.events),
            **{f"{kind}_s": round(seconds, 1) for kind, seconds in session.seconds_in.items()},
            "early_latency_ms": statistics.early_latency.summary(recording.fs / 1000),
            "final_latency_ms": statistics.final_latency.summary(recording.fs / 1000),
            "processing_us": statistics.processing_ns.summary(1000),
            "jitter_us": statistics.waiting_ns.summary(1000) if paced else None,
            "buffer_capacity": loop.adc.ring.capacity,
            "buffer_high_water": loop.adc.ring.high_water,
            "overruns": statistics.overruns,
            "lost_frames": statistics.lost_frames,
            "missed_deadlines": statistics.missed_deadlines if paced else None,
            "live": recording.live,
            "torn_lines": recording.torn_lines,
            "stalls": recording.stalls,
            "device": self._device_summary(),
            "ec57": session.score(loop.position),
        }

    def _device_summary(self) -> dict[str, Any] | None:
        device = self._pace
        if not isinstance(device, Device) or not self.loop.position:
            return None
        sizing = device.size(self.loop.position, self.loop.adc.ring.capacity)
        source = {"costs_source": device.costs.source, "costs_leads": device.costs.leads}
        return vars(device.profile) | source | sizing._asdict()


def _warm_up(stream: BeatStream) -> None:
    """Load or compile the kernels on a copy, before the clock starts."""
    spare = BeatStream.restore(stream.save())
    spare.push(np.zeros((1, stream.leads or 1), dtype=np.float32))
    spare.skip(1)
    spare.flush()
