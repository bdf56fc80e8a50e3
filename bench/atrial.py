"""Atrial fibrillation: what is found of it, and how often it is invented. Fills docs/atrial.md."""

import argparse
from collections.abc import Iterable
from typing import Any

import numpy as np

from bench.folds import unseen_by
from bench.publish import fill, save, table
from bench.timing_odds import timing_odds
from stream import BeatStream, open_recording
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Record, zeroed
from stream.core.events import FINDING
from stream.core.features.intervals import TIMING_ODDS
from stream.core.rhythm.atrial_verdict import AF_VERDICT, AfVerdict, pass_time, weigh_odds
from stream.io.datasets import resolve_set
from stream.io.manifest.listings import strip_class
from stream.scoring.ratios import Ratio, add_ratios
from stream.scoring.rhythms import compare_spans
from stream.scoring.spans import (
    Spans,
    af_spans,
    duration,
    episode_spans,
    merge,
    rhythm_spans,
    subtract,
)
from stream.training.beat_sequences import load_sequence

WHOLE_CHALLENGE = {"A": 758, "N": 5076, "O": 2415, "~": 279}
"""Strips of each class in the 2017 challenge's public set."""
Tally = dict[str, Ratio]


def in_stream(spec: str, leads: int = 2) -> tuple[Spans, int, float]:
    """The AF that the stream reports, in samples; the record's length; its rate."""
    with open_recording(spec) as recording:
        signal, fs = recording.read()[:, :leads], recording.fs
    stream = BeatStream(fs, model=unseen_by(spec))
    stream.push(signal)
    stream.flush()
    return episode_spans(stream.episodes(), "afib"), len(signal), fs


@kernel
def _changes(verdict: AfVerdict, af: Record, marks: Array, odds: Array, out: Array) -> int:
    """Write when AF begins and ends, by turns; return how often."""
    count = 0
    for beat in range(len(marks)):
        for weighing in range(2):
            if weighing:
                weigh_odds(verdict, af, odds[beat], 0)
            else:
                pass_time(verdict, af, marks[beat])
            if af.present != count & 1:
                out[count] = af.at
                count += 1
    return count


def from_timing(spec: str) -> tuple[Spans, Spans, float]:
    """The reference's AF and that found from its beats' times alone, at 360 Hz; and its days."""
    beats = load_sequence(spec)
    marks = np.rint(beats.times * RATE).astype(np.int64)
    intervals, none_odd = np.diff(marks, prepend=marks[0]), np.zeros(len(marks), bool)
    odds = timing_odds(unseen_by(spec).part("intervals"), intervals, none_odd)[:, TIMING_ODDS.af]
    changes = np.full(len(marks) + 2, marks[-1])
    count = _changes(zeroed(AF_VERDICT), zeroed(FINDING), marks, odds.copy(), changes)
    edges = np.flatnonzero(np.diff(beats.af, prepend=False, append=False))
    real = marks[np.minimum(edges, len(marks) - 1)].reshape(-1, 2)
    found = changes[: count + count % 2].reshape(-1, 2)
    return merge(real), merge(found), beats.times[-1] / 86400


def holter_rows(name: str, title: str) -> dict[str, Tally]:
    """Whole records. Flutter is an error in all but the second row."""
    rows: dict[str, list[Tally]] = {}
    for spec in resolve_set(name):
        found, length, _ = in_stream(spec)
        reference = open_recording(spec).reference()
        assert reference is not None
        for row, spans in (
            (title, found),
            (
                f"{title}, flutter left out",
                subtract(found, rhythm_spans(reference, "(AFL", length)),
            ),
            (f"{title}, first lead alone", in_stream(spec, 1)[0]),
        ):
            rows.setdefault(row, []).append(compare_spans(af_spans(reference, length), spans))
    return {row: add_ratios(tallies) for row, tallies in rows.items()}


def timing_row(name: str) -> dict[str, Tally]:
    tallies = (compare_spans(*from_timing(spec)[:2]) for spec in resolve_set(f"labels-only/{name}"))
    return {f"{name}, timing of reference beats alone": add_ratios(tallies)}


def strips() -> dict[str, float]:
    """The percentage of each class that is called AF, and the F1 at the whole set's mix."""
    called: dict[str, list[bool]] = {name: [] for name in WHOLE_CHALLENGE}
    for spec in resolve_set("challenge-2017"):
        found, length, _ = in_stream(spec)
        called[str(strip_class(spec))].append(3 * duration(found) >= length)
    shares = {name: 100 * float(np.mean(each)) for name, each in called.items()}
    counts = {name: share * WHOLE_CHALLENGE[name] / 100 for name, share in shares.items()}
    return shares | {"F1": 200 * counts["A"] / (WHOLE_CHALLENGE["A"] + sum(counts.values()))}


def false_episodes(runs: Iterable[tuple[Spans, float]]) -> dict[str, float]:
    found, days = zip(*runs, strict=True)
    counts = [len(spans) for spans in found]
    return {
        "records": len(counts),
        "hours": 24 * sum(days),
        "episodes": sum(counts),
        "records with any": int(np.count_nonzero(counts)),
        "per 24 hours": sum(counts) / sum(days),
    }


def without_af() -> dict[str, dict[str, float]]:
    def streamed(specs: Iterable[str]) -> dict[str, float]:
        runs = map(in_stream, specs)
        return false_episodes((found, length / fs / 86400) for found, length, fs in runs)

    timed = (from_timing(spec)[1:] for spec in resolve_set("labels-only/nsr2db"))
    return {
        "nsrdb, healthy": streamed(resolve_set("nsrdb")),
        "nsr2db, healthy, timing of reference beats alone": false_episodes(timed),
        "nstdb, sinus rhythm in noise and noise alone": streamed(resolve_set("nstdb")),
    }


def publish(results: dict[str, Any]) -> None:
    def pair(tally: Tally, kind: str) -> str:
        ratios = tally[f"{kind} sensitivity"], tally[f"{kind} positive predictivity"]
        return " / ".join("-" if r.percent is None else f"{r.percent:.1f}" for r in ratios)

    rows = [
        (name, pair(tally, "duration"), pair(tally, "episode"), tally["episode sensitivity"][1])
        for name, tally in results["by time"].items()
    ]
    header = ("data", "by time, Se / +P", "by episode, Se / +P", "reference episodes")
    fill("atrial", "af-time", table(header, rows))
    classes = ("AF strips called AF, %", "normal", "other rhythm", "noisy", "AF F1")
    fill("atrial", "af-strips", table(classes, [[f"{v:.1f}" for v in results["strips"].values()]]))
    healthy = results["without AF"]
    lines = [(name, *(f"{round(v, 2):g}" for v in row.values())) for name, row in healthy.items()]
    fill("atrial", "af-false", table(("data", *next(iter(healthy.values()))), lines))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", action="store_true", help="also score DS2 and afdb")
    held_out = parser.parse_args(arguments).held_out
    by_time = holter_rows("ds1", "DS1") | timing_row("ltafdb")
    if held_out:
        by_time |= holter_rows("ds2", "DS2") | timing_row("afdb")
    results = {"by time": by_time, "strips": strips(), "without AF": without_af()}
    save("atrial", results)
    publish(results)


if __name__ == "__main__":
    main()
