"""The report's RMSSD against the reference's, on DS1, svdb and healthy people."""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bench.folds import unseen_by
from bench.publish import fill, save, table
from stream import BeatStream, open_recording
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.methods import DEFAULT
from stream.models import Model, shipped_model
from stream.report.analysis import analyse
from stream.report.measures import variability
from stream.scoring.spans import af_spans
from stream.training.corpus import Corpus, database

SETS = {"DS1 and svdb": ("ds1", "svdb"), "nsrdb, healthy": ("nsrdb",)}
_AF_SHARE = 0.05
_METHOD = """

From `python -m bench.variability`: each record whole, by a model that has not seen it. The
reference's RMSSD is of its intervals under 3 s between two N beats, unedited. Records have AF if
the reference marks it; in svdb, which marks no rhythms, if the stream finds it for over 5%
of the time."""


class Compared(NamedTuple):
    reference_ms: float
    reported_ms: float
    has_af: bool

    @property
    def agrees(self) -> bool:
        return abs(self.reported_ms - self.reference_ms) <= max(5, 0.25 * self.reference_ms)


def reference_rmssd(reference: Annotations, fs: float) -> float:
    beats = reference.beats()
    is_n = np.array([AAMI_CLASS[symbol] == "N" for symbol in beats.symbol])
    rr = np.diff(beats.sample) / fs
    nn = np.where(is_n[1:] & is_n[:-1] & (rr < 3), 1000 * rr, np.nan)
    return float(np.sqrt(np.nanmean(np.diff(nn) ** 2)))


def compare(spec: str, model: Model) -> Compared:
    recording = open_recording(spec)
    reference = recording.reference()
    assert reference is not None
    analysis = analyse(recording, BeatStream(recording.fs, model=model))
    has_af = len(af_spans(reference, analysis.length)) > 0
    if database(spec) == "svdb":
        has_af = analysis.seconds_in("afib") > _AF_SHARE * analysis.seconds
    real, reported = reference_rmssd(reference, recording.fs), variability(analysis).rmssd_ms
    return Compared(round(real, 1), round(reported, 1), has_af)


def measure(model_for: Callable[[str], Model]) -> tuple[dict[str, Compared], str]:
    results: dict[str, Compared] = {}
    rows = []
    for name, sets in SETS.items():
        compared = {spec: compare(spec, model_for(spec)) for spec in Corpus.of_sets(sets).specs}
        kept = [each for each in compared.values() if not each.has_af]
        agreeing = sum(each.agrees for each in kept)
        errors = [abs(each.reported_ms / each.reference_ms - 1) for each in kept]
        share = f"{agreeing} ({agreeing / len(kept):.0%})"
        rows.append([name, f"{len(kept)} of {len(compared)}", share, f"{np.nanmedian(errors):.1%}"])
        results |= compared
    heading = ["records", "without AF", "RMSSD within 25% or 5 ms", "median error"]
    return results, table(heading, rows)


def main(shipped: bool = False) -> None:
    results, text = measure((lambda spec: shipped_model(DEFAULT)) if shipped else unseen_by)
    if shipped:
        print(text, {spec: each for spec, each in results.items() if not each.agrees}, sep="\n")
    else:
        save("variability", {spec: each._asdict() for spec, each in results.items()})
        fill("monitor", "variability", text + _METHOD)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shipped", action="store_true", help="only print, by the shipped model")
    main(parser.parse_args().shipped)
