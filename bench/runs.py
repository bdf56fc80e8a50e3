"""V couplets and runs against the reference on DS2, after EC57's run-by-run comparison."""

from collections import Counter
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from bench.publish import fill, save, table
from stream import BeatStream
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.io.datasets import DS2
from stream.io.sources import open_recording
from stream.report.analysis import Analysis, analyse
from stream.scoring.ec57 import START_S, WINDOW_S, Ratio
from stream.scoring.tables import format_percent

Runs = list[NDArray[np.int64]]
"""The samples of each run's beats."""

KINDS = {"couplet": 2, "short run (3 to 5 beats)": 3, "long run (6 or more)": 6}
"""The fewest beats of each kind."""


def reference_runs(reference: Annotations) -> Runs:
    groups = groupby(reference.beats(), key=lambda beat: AAMI_CLASS[beat.symbol] in "VF")
    return [np.array([beat.sample for beat in run]) for ventricular, run in groups if ventricular]


def reported_runs(analysis: Analysis) -> Runs:
    events = analysis.of_kind("v-couplet") + analysis.of_kind("v-run")
    return [
        analysis.sample[(analysis.sample >= e.start) & (analysis.sample <= e.end)] for e in events
    ]


def confirm(runs: Runs, others: Runs, fs: float) -> Counter[tuple[str, bool]]:
    """Count `runs` by kind, and by whether one of `others` has enough beats within their span."""
    counts: Counter[tuple[str, bool]] = Counter()
    for run in runs:
        kinds = [kind for kind, fewest in KINDS.items() if len(run) >= fewest]
        if kinds and run[0] >= START_S * fs:
            first, last = run[0] - WINDOW_S * fs, run[-1] + WINDOW_S * fs
            longest = max((np.sum((o >= first) & (o <= last)) for o in others), default=0)
            counts[kinds[-1], bool(longest >= KINDS[kinds[-1]])] += 1
    return counts


def main() -> None:
    found: Counter[tuple[str, bool]] = Counter()
    real: Counter[tuple[str, bool]] = Counter()
    for spec in DS2:
        recording = open_recording(spec)
        reference = recording.reference()
        assert reference is not None
        truth = [run for run in reference_runs(reference) if len(run) > 1]
        ours = reported_runs(analyse(recording, BeatStream(recording.fs)))
        found += confirm(truth, ours, recording.fs)
        real += confirm(ours, truth, recording.fs)
    results = {
        kind: {
            name: Ratio(counts[kind, True], counts[kind, True] + counts[kind, False])
            for name, counts in (("sensitivity", found), ("predictivity", real))
        }
        for kind in KINDS
    }
    save("runs", results)
    rows = [
        [kind, *(f"{format_percent(ratio)} ({ratio[0]}/{ratio[1]})" for ratio in ratios.values())]
        for kind, ratios in results.items()
    ]
    fill("accuracy.md", "runs", table(["V or F beats in a row", "Se, %", "+P, %"], rows) + _METHOD)


_METHOD = """

From `python -m bench.runs`: DS2 of the MIT-BIH Arrhythmia Database (PhysioNet), from minute 5,
default method, own detector. A couplet or run counts as matched when the other side has a run with
at least its kind's fewest beats within 150 ms of its span."""

if __name__ == "__main__":
    main()
