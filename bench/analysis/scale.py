"""Time and memory of `analyse` on a day and a week of two leads, and the time of each edit.

The signal is that of `bench.analysis.report`, with far more shapes and episodes than a patient has.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.analysis.report import write_day
from bench.publish import fill, hardware, save, table
from stream import analyse
from stream.io.recording import Recording
from stream.io.source import ArraySource
from stream.io.synthetic import synthetic_ecg


def repeated(day: Path, days: int) -> Path:
    """A multi-segment record, which needs no more room on the disk."""
    _, leads, fs, length = day.read_text().split()[:4]
    header = day.with_name(f"days{days}.hea")
    header.write_text(
        f"{header.stem}/{days} {leads} {fs} {days * int(length)}\n"
        + f"{day.stem} {length}\n" * days
    )
    return header


def measure(header: Path) -> dict[str, float]:
    """An edit is timed until it is on the disk, and episodes, counts and groups have followed."""
    began = time.perf_counter()
    analysis = analyse(header)
    episodes, largest = analysis.episodes, max(analysis.groups, key=len).samples
    results = {"beats": len(analysis.beats), "episodes": len(episodes)}
    ready_s, beat = time.perf_counter() - began, int(largest[len(largest) // 2])
    processor_s = time.process_time()
    edits: dict[str, Callable[[], object]] = {
        "relabel a beat": lambda: analysis.relabel(beat, "V"),
        "remove": lambda: analysis.remove(beat),
        "add": lambda: analysis.add(beat, "N"),
        "mark": lambda: analysis.mark(beat, beat + 100_000, "afib"),
        "relabel the largest group": lambda: analysis.relabel(largest, "S"),
        "undo": analysis.undo,
        "split it": lambda: analysis.split(max(analysis.groups, key=len).samples),
    }
    times = {}
    for name, edit in edits.items():
        began = time.perf_counter()
        with analysis.saving(header.with_suffix(".edits.json")):
            edit()
        _ = analysis.episodes, analysis.counts, analysis.groups
        times[name] = round(1000 * (time.perf_counter() - began))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return results | {
        "ready, s": round(ready_s, 1),
        "processor time until then, s": round(processor_s, 1),
        "peak memory, MB": round(peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)),
        "relabelling a beat, ms": times["relabel a beat"],
        "slowest edit, ms": max(times.values()),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--measure", type=Path, metavar="RECORD", help="Measure it, and print JSON."
    )
    if record := parser.parse_args(arguments).measure:
        print(json.dumps(measure(record)))
        return
    warming = Recording(ArraySource(synthetic_ecg(20)[0], 360, ["II", "V1"]), "compiling")
    _ = analyse(warming).episodes
    results = {}
    with TemporaryDirectory() as folder:
        day = write_day(Path(folder))
        for name, header in (("24 hours", day), ("7 days", repeated(day, 7))):
            command = [sys.executable, "-m", "bench.analysis.scale", "--measure", str(header)]
            results[name] = json.loads(subprocess.check_output(command))
    save("analysis", {"hardware": hardware(), **results})
    rows = [[name, *(f"{value:,}" for value in one.values())] for name, one in results.items()]
    figures = table(["two leads at 360 Hz", *results["24 hours"]], rows)
    fill("analysis", "scale", f"{figures}\n\n`python -m bench.analysis.scale` on {hardware()}.")


if __name__ == "__main__":
    main()
