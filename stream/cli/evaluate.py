"""`beatstream evaluate`."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from stream.batch.naming import name_records
from stream.batch.settings import Settings
from stream.cli.common import options
from stream.cli.common.cohort import classify_with_progress, end_with_failures, print_scores
from stream.io.results.stamp import ANNOTATOR
from stream.scoring.ec57 import START_S
from stream.scoring.records import score_records

__all__ = ["command"]


def command(
    sets: Annotated[
        list[str],
        typer.Argument(
            metavar="SET...", help="ds1, ds2, paced, mitdb, svdb, nstdb, folders or records."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Keep the labelled beats here.")
    ] = None,
    jobs: options.Jobs = 1,
    reference: options.Reference = "atr",
    start: options.Start = START_S,
    as_json: options.Json = False,
    method: options.Method = None,
    model: options.ModelFile = None,
    reject_cost: options.RejectCost = None,
    hindsight: options.Hindsight = False,
    teach: options.Teach = None,
    fs: options.Fs = None,
    leads: options.Leads = None,
    units: options.Units = None,
    gain: options.Gain = None,
) -> None:
    """Classify a set of records and score the result (EC57)."""
    settings = Settings(
        method=method,
        model=model,
        reject_cost=reject_cost,
        teach=teach,
        hindsight=hindsight,
        fs=fs,
        leads=leads,
        units=units,
        gain=gain,
    )
    named = name_records(sets)
    with TemporaryDirectory(prefix="beatstream-") as scratch:
        folder = out or Path(scratch)
        outcomes = classify_with_progress(named, folder, settings, jobs)
        finished = {each.name: each.record for each in outcomes if each.status != "failed"}
        scores, errors = score_records(finished, folder, ANNOTATOR, reference, start, fs)
    errors |= {each.name: each.error for each in outcomes if each.error}
    used = settings.load_model().method
    if scores and not as_json:
        taught = ", taught each patient's own labels for the first five minutes" if teach else ""
        looked = ", with hindsight" if hindsight else ""
        print(f"{used}{looked}{taught}; EC57 from second {start:g}, in percent\n")
    how = {"method": used, "taught": teach is not None, "hindsight": hindsight}
    print_scores(scores, errors, as_json, start_s=start, **how)
    end_with_failures(errors.values(), len(named))
