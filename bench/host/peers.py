"""Throughput and detection on DS2, beside three open detectors, record by record in one run."""

import time
from collections.abc import Callable
from typing import Any

import neurokit2
import numpy as np
import sleepecg
from wfdb import processing

from bench.accuracy.labelled import figures
from bench.publish import fill, table
from stream import BeatStream, open_recording
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.io.annotations import Annotations
from stream.io.datasets import DS2
from stream.scoring.ec57 import Score, compare


def beatstream_marks(signal: Array) -> list[int]:
    stream = BeatStream(RATE)
    return [beat.sample for beat in stream.push(signal) + stream.flush() if beat.final]


def neurokit_marks(lead: Array) -> Array:
    return neurokit2.ecg_peaks(neurokit2.ecg_clean(lead, RATE), RATE)[1]["ECG_R_Peaks"]


# Each with its number of leads, and of timed runs, of which the fastest counts.
PROGRAMS: dict[str, tuple[Callable[[Array], Any], int, int]] = {
    "beatstream, detection and labels": (beatstream_marks, 2, 3),
    "beatstream, one lead": (beatstream_marks, 1, 3),
    "SleepECG, detection": (lambda lead: sleepecg.detect_heartbeats(lead, RATE), 1, 3),
    "NeuroKit2, detection": (neurokit_marks, 1, 1),
    "wfdb XQRS, detection": (lambda lead: processing.xqrs_detect(lead, RATE, verbose=False), 1, 1),
}


def measure_peers() -> dict[str, Any]:
    seconds, scores, duration = dict.fromkeys(PROGRAMS, 0.0), dict.fromkeys(PROGRAMS, Score()), 0.0
    for spec in DS2:
        recording = open_recording(spec)
        signal, reference = recording.read().astype(float), recording.reference()
        assert reference is not None
        duration += len(signal) / RATE
        for name, (program, leads, repeats) in PROGRAMS.items():
            given, times = signal if leads == 2 else np.ascontiguousarray(signal[:, 0]), []
            for _ in range(repeats):
                start = time.perf_counter()
                marks = program(given)
                times.append(time.perf_counter() - start)
            seconds[name] += min(times)
            found = Annotations.of((int(mark), "N") for mark in marks)
            scores[name] += compare(reference, found, RATE, len(signal))
    speeds = {name: round(duration / seconds[name]) for name in PROGRAMS}
    rows = [
        [name, leads, f"{speeds[name]:,}", *figures(scores[name])[:2]]
        for name, (_, leads, _) in PROGRAMS.items()
    ]
    header = ["program", "leads", "times real time", "QRS Se, %", "QRS +P, %"]
    fill("performance", "peers", table(header, rows))
    return {name: {"speed": speeds[name], "matrix": scores[name].matrix} for name in PROGRAMS}
