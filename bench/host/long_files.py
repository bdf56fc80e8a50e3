"""Time and peak memory of `beatstream classify` on files of up to ten days.

The files repeat the first half hour of mitdb/208, and take up to 1 GB in the temporary folder.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from bench.publish import fill, hardware, save, table
from stream.io.sources import open_recording

FS = 360
HALF_HOUR_S = 1800
RUNS = 3
Counts = NDArray[np.int16]


def _write(path: Path, parts: Iterable[bytes]) -> Path:
    with path.open("wb") as file:
        file.writelines(parts)
    return path


def _wfdb(folder: Path, counts: Counts, repeats: int) -> Path:
    first, second = (counts & 0xFFF).T
    packed = np.column_stack([first, first >> 8 | second >> 8 << 4, second]).astype(np.uint8)
    _write(folder / "long.dat", repeat(packed.tobytes(), repeats))
    sums = counts.sum(axis=0, dtype=np.int64) * repeats % (1 << 16)
    lines = [f"long 2 {FS} {len(counts) * repeats}\n"]
    lines += [f"long.dat 212 200 12 0 0 {sums[i]} 0 ECG{i + 1}\n" for i in range(2)]
    return _write(folder / "long.hea", map(str.encode, lines))


def _edf(folder: Path, counts: Counts, repeats: int) -> Path:
    header = f"{0:<168}01.01.2400.00.00{768:<52}{HALF_HOUR_S * repeats:<8}{1:<8}{2:<4}"
    header += f"{'ECG II':<16}{'ECG V1':<16}{'':<160}"
    for value, width in [("mV", 8), (-10, 8), (10, 8), (-2000, 8), (2000, 88), (FS, 8), ("", 32)]:
        header += f"{value:<8}" * 2 + " " * 2 * (width - 8)
    records = counts.reshape(-1, FS, 2).transpose(0, 2, 1).tobytes()
    return _write(folder / "long.edf", chain([header.encode()], repeat(records, repeats)))


def _npy(folder: Path, counts: Counts, repeats: int) -> Path:
    path, shape = folder / "long.npy", (len(counts) * repeats, 2)
    with path.open("wb") as file:
        npy.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": shape})
        file.writelines(repeat((counts / 200).astype("<f4").tobytes(), repeats))
    return path


def _csv(folder: Path, counts: Counts, repeats: int) -> Path:
    path = folder / "long.csv"
    np.savetxt(path, counts / 200, fmt="%.3f", delimiter=",")
    return _write(path, chain([b"MLII,V1\n"], repeat(path.read_bytes(), repeats)))


CASES: list[tuple[str, Callable[[Path, Counts, int], Path], str, int]] = [
    ("WFDB", _wfdb, "30 minutes", 1),
    ("WFDB", _wfdb, "24 hours", 48),
    ("WFDB", _wfdb, "10 days", 480),
    ("EDF", _edf, "24 hours", 48),
    (".npy", _npy, "24 hours", 48),
    ("CSV", _csv, "24 hours", 48),
]


def _classify(path: Path) -> dict[str, float]:
    """One run of the command in a process of its own, start-up included."""
    program = str(Path(sys.executable).with_name("beatstream"))
    command = [program, "classify", str(path), "--fs", str(FS), "--json"]
    began = time.perf_counter()
    with subprocess.Popen(
        [*command, "--out", path.parent / "out"], stdout=subprocess.PIPE
    ) as child:
        assert child.stdout is not None
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        raise SystemExit(f"classify failed on {path.name}")
    return {
        "beats": sum(json.loads(printed)["records"]["long"]["beats"].values()),
        "seconds": round(seconds, 2),
        "cpu_seconds": round(usage.ru_utime + usage.ru_stime, 2),
        "peak_mb": round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6),
    }


def main() -> None:
    signal = open_recording("mitdb/208").read(0, HALF_HOUR_S * FS)
    counts = np.rint(signal * 200).astype("<i2")
    results: list[dict[str, Any]] = []
    for name, write, length, repeats in CASES:
        with TemporaryDirectory() as folder:
            path = write(Path(folder), counts, repeats)
            runs = [_classify(path) for _ in range(RUNS if repeats < 100 else 1)]
        # The median leaves out a first run that has to compile.
        median = sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]
        results.append({"format": name, "length": length, **median})
    machine = f"{hardware()}, at a load average of {os.getloadavg()[1]:.1f}"
    save("long_files", {"hardware": machine, "cases": results})
    header = ["format", "length", "beats", "seconds", "CPU seconds", "peak MB"]
    rows = table(header, (list(result.values()) for result in results))
    fill("inputs", "long_files", f"{rows}\n\n{machine}.")


if __name__ == "__main__":
    main()
