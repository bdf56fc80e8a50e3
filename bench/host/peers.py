"""Throughput and detection on DS2, beside three open detectors."""

import ctypes
import os
import platform
import time
from collections.abc import Callable
from statistics import median
from typing import Any, NamedTuple

import neurokit2
import numpy as np
import sleepecg
from wfdb import processing

from bench.accuracy.labelled import figures
from bench.publish import fill, hardware, save, table
from stream import BeatStream, open_recording
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.io.annotations import Annotations
from stream.io.datasets import DS2
from stream.scoring.ec57 import Score, compare

ROUNDS = 7
RIVAL = "SleepECG, detection"
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


class Program(NamedTuple):
    marks: Callable[[Array], Any]
    leads: int
    rounds: int = ROUNDS


def marks_of_objects(signal: Array) -> list[int]:
    stream = BeatStream(RATE)
    return [beat.sample for beat in stream.push(signal) + stream.flush() if beat.final]


def marks_of_array(signal: Array) -> Array:
    stream = BeatStream(RATE)
    beats = np.concatenate([stream.push_array(signal), stream.flush_array()])
    return beats["sample"][beats["final"]]


def neurokit_marks(lead: Array) -> Array:
    return neurokit2.ecg_peaks(neurokit2.ecg_clean(lead, RATE), RATE)[1]["ECG_R_Peaks"]


def xqrs_marks(lead: Array) -> Array:
    return processing.xqrs_detect(lead, RATE, verbose=False)


PROGRAMS = {
    "beatstream, `push`": Program(marks_of_objects, 2),
    "beatstream, `push_array`": Program(marks_of_array, 2),
    "beatstream, one lead, `push`": Program(marks_of_objects, 1),
    "beatstream, one lead, `push_array`": Program(marks_of_array, 1),
    RIVAL: Program(lambda lead: sleepecg.detect_heartbeats(lead, RATE), 1),
    "NeuroKit2, detection": Program(neurokit_marks, 1, rounds=1),
    "wfdb XQRS, detection": Program(xqrs_marks, 1, rounds=1),
}


def keep_freed_memory() -> None:
    """Else glibc may give each large array back to the system, which can halve SleepECG's speed."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)  # the most that it takes
        mallopt(_M_TRIM_THRESHOLD, 1 << 30)


def race(signal: Array) -> tuple[dict[str, Array], dict[str, Any]]:
    """Each program's CPU seconds in each round, and its marks. The order turns with the rounds."""
    inputs = {2: signal, 1: np.ascontiguousarray(signal[:, 0])}
    seconds = {name: np.zeros(program.rounds) for name, program in PROGRAMS.items()}
    marks = {}
    for program in PROGRAMS.values():  # warms it
        program.marks(inputs[program.leads][: None if program.rounds > 1 else 20 * RATE])
    for turn in range(ROUNDS):
        running = [name for name, program in PROGRAMS.items() if turn < program.rounds]
        for name in np.roll(running, turn).tolist():
            program, start = PROGRAMS[name], time.process_time()
            marks[name] = program.marks(inputs[program.leads])
            seconds[name][turn] = time.process_time() - start
    return seconds, marks


def spread(values: list[float], form: str) -> str:
    ends = f" ({min(values):{form}} to {max(values):{form}})" if len(values) > 1 else ""
    return f"{median(values):{form}}{ends}"


def main() -> None:
    keep_freed_memory()
    seconds = {name: np.zeros(program.rounds) for name, program in PROGRAMS.items()}
    scores, duration = dict.fromkeys(PROGRAMS, Score()), 0.0
    for spec in DS2:
        recording = open_recording(spec)
        signal, reference = recording.read().astype(float), recording.reference()
        assert reference is not None
        duration += len(signal) / RATE
        times, marks = race(signal)
        for name in PROGRAMS:
            seconds[name] += times[name]
            found = Annotations.of((int(mark), "N") for mark in marks[name])
            scores[name] += compare(reference, found, RATE, len(signal))
    results, rows = {}, []
    for name, program in PROGRAMS.items():
        speeds = (duration / seconds[name]).round().tolist()
        ratios = (seconds[RIVAL][: program.rounds] / seconds[name]).round(3).tolist()
        results[name] = {"speeds": speeds, "ratios": ratios, "matrix": scores[name].matrix}
        ratio = "1" if name == RIVAL else spread(ratios, ".2f")
        rows.append(
            [name, program.leads, spread(speeds, ",.0f"), ratio, *figures(scores[name])[:2]]
        )
    header = ["program", "leads", "times real time", "over SleepECG's", "QRS Se, %", "QRS +P, %"]
    machine = f"{hardware()}, at a load average of {os.getloadavg()[1]:.1f}"
    note = f"SleepECG {sleepecg.__version__}. {machine}."
    fill("performance", "peers", f"{table(header, rows)}\n\n{note}")
    save("peers", {"hardware": machine, "programs": results})


if __name__ == "__main__":
    main()
