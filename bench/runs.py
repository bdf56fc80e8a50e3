"""Couplets and runs against the reference on DS2, by EC57's run-by-run comparison."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.publish import fill, save, table
from stream import classify_records
from stream.io.datasets import DS1, DS2
from stream.io.results.stamp import ANNOTATOR
from stream.scoring.ec57 import START_S, Score
from stream.scoring.records import score_records
from stream.scoring.runs import RUNS
from stream.scoring.tables import format_percent

_METHOD = """

From `python -m bench.runs`: DS2 of the MIT-BIH Arrhythmia Database (PhysioNet), from minute 5,
default method, own detector, by [EC57's rules](rhythms.md#scoring)."""


def measure(records: tuple[str, ...]) -> Score:
    with TemporaryDirectory() as folder:
        named = {each.name: each.record for each in classify_records(records, folder)}
        scores, errors = score_records(named, Path(folder), ANNOTATOR, "atr", START_S, None)
    if errors:
        raise RuntimeError(errors)
    return sum(scores.values(), Score())


def main(training_set: bool = False) -> None:
    """On DS1, which the model was trained on, the table is printed and not published."""
    found = measure(DS1 if training_set else DS2).rhythms
    results = {
        kind: {
            "sensitivity": found[f"{kind} sensitivity"],
            "predictivity": found[f"{kind} positive predictivity"],
        }
        for kind in RUNS
    }
    rows = [
        [kind, *(f"{format_percent(ratio)} ({ratio[0]}/{ratio[1]})" for ratio in ratios.values())]
        for kind, ratios in results.items()
    ]
    text = table(["beats in a row", "Se, %", "+P, %"], rows)
    if training_set:
        print(text)
    else:
        save("runs", results)
        fill("accuracy.md", "runs", text + _METHOD)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ds1", action="store_true", help="leave DS2 alone")
    main(parser.parse_args().ds1)
