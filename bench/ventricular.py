"""Ventricular fibrillation and tachycardia through the public stream, on unseen patients."""

import argparse
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bench.folds import fold_of, unseen_by
from bench.publish import fill, save, table
from stream import BeatStream, Episode, open_recording
from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.io.datasets import resolve_set
from stream.io.manifest.listings import verdict_on
from stream.scoring.ec57 import pair_beats
from stream.scoring.spans import (
    Spans,
    covered,
    duration,
    episode_spans,
    merge,
    rhythm_spans,
    subtract,
    vf_spans,
)
from stream.training.examples import load_example, read_frames
from stream.training.parts.ventricular_truth import spans_of

SHORTEST_EPISODE, ALARM_WINDOW, RECOVERY = 8, 16, 10
"""Seconds."""
QUIET_SETS = {
    "svdb": ("svdb",),
    "nsrdb": ("nsrdb",),
    "nstdb, 118 and 119 in noise": ("nstdb",),
    "DS1 outside its flutter": ("ds1",),
    "mitdb, paced": ("paced",),
}


class Heard(NamedTuple):
    """What a stream reported."""

    marks: Array
    labels: Array
    episodes: list[Episode]

    def spans(self, *kinds: str) -> Spans:
        return episode_spans(self.episodes, *kinds)


def listen(spec: str, signal: Array, fs: float) -> Heard:
    stream = BeatStream(fs, model=unseen_by(spec))
    finals = [beat for beat in stream.push(signal) + stream.flush() if beat.final]
    marks = np.array([beat.sample for beat in finals], np.int64)
    return Heard(marks, np.array([beat.label for beat in finals], "U1"), stream.episodes())


def percent(part: float, whole: float) -> str:
    return f"{100 * part / whole:.1f}" if whole else "-"


def malignant(specs: Iterable[str], leads: slice) -> dict[str, str]:
    """cudb and vfdb. Noise is vfdb's `(NOISE`; VT is what either database marks `(VT`."""
    sums: Counter[str] = Counter()
    delays = []
    for spec in specs:
        recording = open_recording(spec)
        signal, fs, reference = recording.read()[:, leads], recording.fs, recording.reference()
        assert reference is not None
        heard, real = listen(spec, signal, fs), vf_spans(reference, len(signal))
        vt, noise = (rhythm_spans(reference, name, len(signal)) for name in ("(VT", "(NOISE"))
        found, either = heard.spans("vf"), merge([*real, *vt])
        for start, end in real[real[:, 1] - real[:, 0] >= SHORTEST_EPISODE * fs]:
            onsets = found[(found[:, 0] < end) & (found[:, 1] > start), 0]
            told = [e.emitted_at for e in heard.episodes if e.kind == "vf" and e.start in onsets]
            delays += [max(min(told) - start, 0) / fs] if told else []
            sums["episodes"] += 1
        sums["real"] += duration(real)
        sums["both"] += int(covered(real, found).sum())
        sums["found"] += duration(subtract(found, subtract(merge([*vt, *noise]), real)))
        sums["either"] += duration(either)
        sums["unusable"] += int(covered(either, subtract(heard.spans("unusable"), found)).sum())
        sums["beats"] += int(covered(heard.marks[:, None] + [0, 1], found).sum())
        if spec.startswith("vfdb"):
            sums["vt"] += duration(vt)
            sums["vt marked"] += int(covered(vt, heard.spans("vf", "v-run")).sum())
    return {
        "VF episodes of 8 s or more found": f"{len(delays)} of {sums['episodes']}",
        "median time to report them, s": f"{np.median(delays):.1f}",
        "VF by time, Se": percent(sums["both"], sums["real"]),
        "VF by time, +P, leaving out VT and noise": percent(sums["both"], sums["found"]),
        "vfdb, VT time marked VT or VF, %": percent(sums["vt marked"], sums["vt"]),
        "VT and VF time called unusable, %": percent(sums["unusable"], sums["either"]),
        "beats reported inside a VF episode": str(sums["beats"]),
    }


def false_findings(specs: Iterable[str]) -> list[str]:
    """A run is false if it touches no reference flutter and no three V or F beats in a row."""
    seconds, false_vf, false_vt = 0.0, 0, 0
    for spec in specs:
        recording = open_recording(spec)
        if (reference := recording.reference()) is None:
            continue
        signal, beats = recording.read(), reference.beats()
        heard, flutter = listen(spec, signal, recording.fs), vf_spans(reference, len(signal))
        runs = spans_of(np.isin(beats.symbol, list("VEF!")))
        runs = beats.sample[runs[runs[:, 1] - runs[:, 0] >= 3] - [0, 1]]
        seconds += len(signal) / recording.fs
        false_vf += int((covered(heard.spans("vf"), flutter) == 0).sum())
        false_vt += int((covered(heard.spans("v-run"), merge([*runs, *flutter])) == 0).sum())
    rates = (f"{count} ({count * 86400 / seconds:.1f})" for count in (false_vf, false_vt))
    return [f"{seconds / 3600:.1f}", *rates] if seconds else ["-"] * 3


def challenge(specs: Iterable[str], listing: str, last_s: float) -> dict[str, list[set[str]]]:
    """By the challenge's verdict, the kinds of episode in each record's last seconds."""
    kinds: dict[str, list[set[str]]] = {}
    for spec in specs:
        recording = open_recording(spec)
        signal = recording.read()
        since = len(signal) - last_s * recording.fs
        episodes = listen(spec, signal, recording.fs).episodes
        late = {e.kind for e in episodes if e.end is not None and e.end > since}
        kinds.setdefault(str(verdict_on(spec, listing)), []).append(late)
    return kinds


def share_with(records: list[set[str]], *kinds: str) -> str:
    count = sum(not found.isdisjoint(kinds) for found in records)
    return f"{count} of {len(records)} ({percent(count, len(records))}%)"


def recovery(specs: Iterable[str]) -> list[list[str]]:
    """Interrupt each record at minute 3, and score its beats from 10 to 40 s after it resumes."""
    decay = np.exp(-np.arange(3 * RATE) / RATE)[:, None] * [20, -20]
    fibrillation = read_frames("vfdb/422")[1780 * RATE : 1810 * RATE] / COUNTS_PER_MV
    breaks = {
        "nothing": np.zeros((0, 2)),
        "30 s of VF": fibrillation,
        "30 s of VF, then a shock": np.vstack([fibrillation, decay]),
        "a shock alone": decay,
        "2 minutes of VT": read_frames("vfdb/421")[1340 * RATE : 1460 * RATE] / COUNTS_PER_MV,
    }
    sums = {name: np.zeros(3, int) for name in breaks}
    cut, first, last = 180 * RATE, (180 + RECOVERY) * RATE, 220 * RATE
    for spec in specs:
        example = load_example(spec)
        signal = example.frames[: last + 3 * RATE] / COUNTS_PER_MV
        signal -= np.median(signal, axis=0)
        scored = (example.beats >= first) & (example.beats < last)
        truth = np.array(list(LABELS))[example.labels[scored]]
        for name, inserted in breaks.items():
            heard = listen(spec, np.vstack([signal[:cut], inserted, signal[cut:]]), RATE)
            pairs = pair_beats(example.beats[scored], heard.marks - len(inserted), ms(150))
            right = (truth[pairs[:, 0]] == heard.labels[pairs[:, 1]]).sum()
            sums[name] += len(truth), len(pairs), right
    return [[name, percent(n[1], n[0]), percent(n[2], n[0])] for name, n in sums.items()]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ds2", action="store_true", help="also score DS2, for reporting only")
    parser.add_argument("--folds", nargs="+", type=int, help="only these folds' patients")
    options = parser.parse_args(arguments)

    def records(*sets: str) -> list[str]:
        specs = (spec for name in sets for spec in resolve_set(name))
        return [s for s in specs if not options.folds or fold_of(s) in options.folds]

    both, first = (malignant(records("cudb", "vfdb"), slice(count)) for count in (2, 1))
    quiet = QUIET_SETS | ({"DS2": ("ds2",)} if options.ds2 else {})
    alarms = challenge(records("challenge-2015"), "ALARMS", ALARM_WINDOW)
    strips = challenge(records("challenge-2017"), "REFERENCE-v3.csv", np.inf)
    others = [found for verdict in "AO~" for found in strips[verdict]]
    by_record = {
        "challenge-2015, true VT alarms, last 16 s": (alarms["1"], ()),
        "challenge-2015, false VT alarms, last 16 s": (alarms["0"], ()),
        "challenge-2017, normal strips; a pause counts too": (strips["N"], ("pause",)),
        "challenge-2017, AF, other and noisy strips": (others, ()),
    }
    tables = {
        "found": (
            ["cudb and vfdb", "every lead", "first lead alone"],
            [[name, both[name], first[name]] for name in both],
        ),
        "false": (
            ["records", "hours", "false VF (per 24 h)", "false VT (per 24 h)"],
            [[name, *false_findings(records(*sets))] for name, sets in quiet.items()],
        ),
        "challenges": (
            ["records", "with VT or VF", "with VF"],
            [
                [name, share_with(found, "vf", "v-run", *also), share_with(found, "vf")]
                for name, (found, also) in by_record.items()
            ],
        ),
        "recovery": (["interruption", "found, %", "labelled right, %"], recovery(records("ds1"))),
    }
    for name, (header, rows) in tables.items():
        if options.folds:
            print(table(header, rows), end="\n\n")
        else:
            fill("ventricular", name, table(header, rows))
    if not options.folds:
        save("ventricular", tables)


if __name__ == "__main__":
    main()
