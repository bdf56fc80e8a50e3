"""What `classify` costs beyond its signal: to start, and for each short record of a cohort."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bench.publish import fill, hardware, save, table
from stream import open_recording
from stream.io.datasets import resolve_set

SETS = ("ptb-xl", "chapman")
STARTS, REPEATS = 9, 3
CLASSIFY = (Path(sys.executable).with_name("beatstream"), "classify")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float


def cost_of(scratch: Path, *command: object) -> Cost:
    """Of a whole process and its workers, with bytecode cached as an installation has it."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(scratch / "bytecode")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    before, start = os.times(), time.perf_counter()
    subprocess.run(list(map(str, command)), env=environment, check=True, capture_output=True)
    seconds, after = time.perf_counter() - start, os.times()
    return Cost(seconds, sum(after[2:4]) - sum(before[2:4]))


def medians(scratch: Path, commands: dict[str, list[Any]], repeats: int) -> dict[str, Cost]:
    """The commands take turns, each into an empty folder unless it resumes."""
    costs = defaultdict(list)
    for _ in range(repeats):
        for name, command in commands.items():
            if "--resume" not in command:
                shutil.rmtree(scratch / "out", ignore_errors=True)
            costs[name].append(cost_of(scratch, *command))
    return {
        name: Cost(*(round(statistics.median(each), 2) for each in zip(*runs, strict=True)))
        for name, runs in costs.items()
    }


def join(records: list[str], path: Path) -> Path:
    """Their leads end to end, as one WFDB record. They share a rate."""
    recordings = [open_recording(record) for record in records]
    counts = np.rint(1000 * np.concatenate([each.read() for each in recordings]))
    np.nan_to_num(counts, nan=-32768).astype("<i2").tofile(path.with_suffix(".dat"))
    lines = [f"{path.name} 2 {recordings[0].fs:g} {len(counts)}"]
    lines += [f"{path.name}.dat 16 1000/mV 16 0 0 0 0 {lead}" for lead in ("II", "V1")]
    path.with_suffix(".hea").write_text("\n".join(lines) + "\n")
    return path


def measure_start(scratch: Path, record: str) -> dict[str, Cost]:
    commands: dict[str, list[Any]] = {
        '`python -c "import numba"`': [sys.executable, "-c", "import numba"],
        "`classify`, ten seconds of two leads": [*CLASSIFY, record, "--out", scratch / "out"],
    }
    medians(scratch, commands, 1)  # fills the caches
    costs = medians(scratch, commands, STARTS)
    floor = next(iter(costs.values())).seconds
    rows = [[name, *cost, f"{cost.seconds / floor:.2f}"] for name, cost in costs.items()]
    fill("results", "start", table(["command", "seconds", "CPU seconds", "ratio"], rows))
    return costs


def measure_cohort(scratch: Path, sets: dict[str, list[str]]) -> dict[str, Cost]:
    count, out = sum(map(len, sets.values())), ["--out", scratch / "out"]
    joined = [join(records, scratch / name) for name, records in sets.items()]
    cohort = [*CLASSIFY, *sets, *out]
    commands = {
        "the same signal, joined into two long records": [*CLASSIFY, *joined, *out],
        f"{count:,} records": cohort,
        "with `--jobs 2`": [*cohort, "--jobs", 2],
        "again, with `--resume`": [*cohort, "--resume"],
    }
    costs = medians(scratch, commands, REPEATS)
    costs |= medians(scratch, {"with `--hindsight`": [*cohort, "--hindsight"]}, 1)
    rows = [[name, *cost, f"{1000 * cost.seconds / count:.1f}"] for name, cost in costs.items()]
    text = table(["`classify` of", "seconds", "CPU seconds", "ms a record"], rows)
    fill(
        "results",
        "cohort",
        f"{text}\n\n{hardware()}, at a load average of {os.getloadavg()[0]:.1f}.",
    )
    return costs


def main() -> None:
    sets = {name: resolve_set(name) for name in SETS}
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        costs = measure_start(scratch, sets["chapman"][0]) | measure_cohort(scratch, sets)
    save("cohort", {"hardware": hardware(), **{name: c._asdict() for name, c in costs.items()}})


if __name__ == "__main__":
    main()
