"""A stream and a sink that only take notes, for tests of timing."""

import numpy as np

from firmware_sim.adc import Adc, Schedule
from firmware_sim.loop import DeviceLoop
from firmware_sim.ring import RingBuffer

MS = 1_000_000


class Notebook:
    fs = 100

    def __init__(self):
        self.seen = []

    def push(self, frame):
        self.seen.append(int(frame[0, 0]))
        return []

    def skip(self, count):
        self.seen += [None] * count
        return []

    def notices(self):
        return []


class Collector:
    def __init__(self):
        self.beats, self.overruns = [], []

    def output(self, beats, notices, position):
        self.beats += beats

    def overrun(self, first, count):
        self.overruns.append((first, count))


def run_numbered(frames, clock, capacity=64, schedule=None):
    """Play frames that hold their own number, by default one every 10 ms."""
    blocks = np.array_split(np.arange(frames, dtype=np.float32)[:, None], 7)
    loop = DeviceLoop(
        Notebook(), Adc(blocks, schedule or Schedule(100), RingBuffer(capacity)), clock
    )
    loop.run(sink := Collector())
    return loop, sink
