"""The cost of `push`: for each method, one frame at a time, and on noise."""

import time
import timeit
from functools import partial
from typing import Any

import numpy as np

from bench.firmware.loads import STRESSES, record_frames
from bench.publish import fill, table
from stream import BeatStream
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.methods import DEFAULT, NAMES


def speed(frames: Array, method: str) -> int:
    def classify(stream: BeatStream) -> float:
        return timeit.timeit(partial(stream.push, frames), number=1)

    return round(
        len(frames) / RATE / min(classify(BeatStream(RATE, method=method)) for _ in range(5))
    )


def single_frame_us(frames: Array, method: str) -> list[float]:
    """The mean, median and 99th percentile, with the clock's own cost left in."""
    push, clock, times = BeatStream(RATE, 2, method=method).push, time.perf_counter_ns, []
    for frame in frames[: 300 * RATE, None]:
        start = clock()
        push(frame)
        times.append(clock() - start)
    return [round(float(ns) / 1000, 2) for ns in (np.mean(times), *np.percentile(times, [50, 99]))]


def measure_calls() -> dict[str, Any]:
    frames = record_frames()
    methods = {name: (speed(frames, name), single_frame_us(frames, name)) for name in NAMES}
    header = ["method", "times real time", "one frame: mean, µs", "median", "99%"]
    rows = [[f"`{name}`", f"{whole:,}", *single] for name, (whole, single) in methods.items()]
    fill("performance", "methods", table(header, rows))
    stresses = {name: speed(make(), DEFAULT) for name, make in STRESSES.items()}
    rows = [[name, f"{value:,}"] for name, value in stresses.items()]
    fill("performance", "stresses", table(["signal", "times real time"], rows))
    return {"methods": methods, "stresses": stresses}
