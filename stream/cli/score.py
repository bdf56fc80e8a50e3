"""`beatstream score`."""

from pathlib import Path
from typing import Annotated

import typer

from stream.batch.naming import name_records
from stream.cli.common import options
from stream.cli.common.cohort import end_with_failures, print_scores
from stream.errors import InputError
from stream.io.results.stamp import ANNOTATOR
from stream.scoring.ec57 import START_S
from stream.scoring.records import score_records

__all__ = ["command"]


def command(
    records: options.Records,
    test: Annotated[
        Path, typer.Option("--test", metavar="DIR", help="Folder of the annotations to score.")
    ],
    annotator: Annotated[
        str, typer.Option("--annotator", metavar="EXT", help="Their extension.")
    ] = ANNOTATOR,
    reference: options.Reference = "atr",
    start: options.Start = START_S,
    as_json: options.Json = False,
    fs: options.Fs = None,
) -> None:
    """Compare annotation files with the reference: beats, runs and episodes (EC57)."""
    if not test.is_dir():
        raise InputError(f"{test} is not a folder; give --test the one with NAME.{annotator} in it")
    named = name_records(records)
    scores, errors = score_records(named, test, annotator, reference, start, fs)
    print_scores(scores, errors, as_json, start_s=start)
    end_with_failures(errors.values(), len(named))
