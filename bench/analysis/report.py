"""Time, memory and page size of `beatstream report` on 24 hours with reference annotations.

The day is DS1's records end to end, over and over, so it has far more shapes and events than one
patient's would.
"""

import resource
import subprocess
import sys
import time
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bench.publish import fill, hardware, save, table
from stream import BeatStream
from stream.io.annotations import Annotation, write_annotations
from stream.io.datasets import DS1
from stream.io.sources import open_recording

FS = 360
HALF_HOUR = 1800 * FS


def write_day(folder: Path) -> Path:
    marks: list[Annotation] = []
    with (folder / "day.dat").open("wb") as file:
        for index, spec in enumerate(islice(cycle(DS1), 48)):
            recording = open_recording(spec)
            file.write(np.rint(200 * recording.read(0, HALF_HOUR)).astype("<i2").tobytes())
            kept = (mark for mark in recording.reference() or () if mark.sample < HALF_HOUR)
            marks += [mark._replace(sample=mark.sample + index * HALF_HOUR) for mark in kept]
    write_annotations(folder / "day.atr", marks)
    header = folder / "day.hea"
    header.write_text(
        f"day 2 {FS} {48 * HALF_HOUR} 09:20:00 01/01/2000\n" + "day.dat 16 200/mV\n" * 2
    )
    return header


def main() -> None:
    BeatStream(FS)  # compiles, if nothing has yet
    with TemporaryDirectory() as folder:
        header, page = write_day(Path(folder)), Path(folder) / "day.html"
        program = Path(sys.executable).with_name("beatstream")
        began = time.perf_counter()
        subprocess.run([program, "report", header, "--out", page], check=True)
        seconds, size = time.perf_counter() - began, page.stat().st_size
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    results = {
        "seconds": round(seconds, 1),
        "page_mb": round(size / 1e6, 1),
        "peak_mb": round(peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)),
    }
    save("report", {"hardware": hardware(), **results})
    row = ["24 hours, two leads, with reference", *results.values()]
    figures = table(["recording", "seconds", "page, MB", "peak memory, MB"], [row])
    fill("monitor", "report", f"{figures}\n\n`python -m bench.analysis.report` on {hardware()}.")


if __name__ == "__main__":
    main()
