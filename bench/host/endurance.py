"""One stream fed the same record for ten days: time should be linear and memory flat."""

import time
from typing import Any

import psutil

from bench.firmware.loads import record_frames
from bench.publish import fill, table
from stream import BeatStream
from stream.core.arithmetic.fixed import RATE

HALF_HOURS = {"30 minutes": 1, "24 hours": 48, "10 days": 480}


def measure_endurance() -> dict[str, Any]:
    frames, stream, results = record_frames()[: 1800 * RATE], BeatStream(RATE), {}
    start, done = time.perf_counter(), 0
    for name, count in HALF_HOURS.items():
        for _ in range(count - done):
            stream.push(frames)
        done = count
        megabytes = psutil.Process().memory_info().rss / 1e6
        results[name] = [round(time.perf_counter() - start, 3), round(megabytes, 1)]
    rows = [[name, *values] for name, values in results.items()]
    fill("performance", "endurance", table(["signal", "seconds", "process memory, MB"], rows))
    return results
