"""`beatstream classify`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from stream.batch.library import grow_library
from stream.batch.naming import name_records
from stream.batch.outcome import Outcome
from stream.batch.settings import Settings
from stream.cli.common import options
from stream.cli.common.cohort import classify_with_progress, end_with_failures
from stream.cli.common.messages import printable, say
from stream.errors import InputError

__all__ = ["command"]


def command(
    records: options.Records,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Folder for NAME.bst and NAME.csv.")
    ],
    jobs: options.Jobs = 1,
    resume: Annotated[
        bool, typer.Option("--resume", help="Keep results made from the same input and options.")
    ] = False,
    as_json: options.Json = False,
    method: options.Method = None,
    model: options.ModelFile = None,
    reject_cost: options.RejectCost = None,
    hindsight: options.Hindsight = False,
    teach: options.Teach = None,
    save_library: Annotated[
        Path | None,
        typer.Option(
            "--save-library",
            metavar="FILE",
            help="With --teach: save the library grown by every record, for use as --model.",
            rich_help_panel="Classifier",
        ),
    ] = None,
    fs: options.Fs = None,
    leads: options.Leads = None,
    units: options.Units = None,
    gain: options.Gain = None,
    raw: options.Raw = None,
    baud: options.Baud = 115_200,
) -> None:
    """Label every beat of some recordings, into WFDB annotations and CSV."""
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
        raw=raw,
        baud=baud,
    )
    if save_library and not teach:
        raise InputError("--save-library has nothing to save; add --teach atr")
    outcomes = classify_with_progress(name_records(records), out, settings, jobs, resume)
    finished = [outcome for outcome in outcomes if outcome.status != "failed"]
    if save_library and finished:
        grow_library([outcome.record for outcome in finished], settings, save_library)
        say(f"saved the library as {save_library}")
    if as_json:
        by_name = {outcome.name: asdict(outcome) for outcome in outcomes}
        print(json.dumps({"version": 1, "records": by_name}, default=str))
    else:
        for outcome in finished:
            print(printable(_summary(outcome)))
    end_with_failures([outcome.error for outcome in outcomes if outcome.error], len(outcomes))


def _summary(outcome: Outcome) -> str:
    classes = ", ".join(f"{label} {count}" for label, count in outcome.beats.items())
    files = " and ".join(map(str, outcome.files))
    verb = "kept" if outcome.status == "kept" else "wrote"
    return f"{outcome.name}: {sum(outcome.beats.values())} beats ({classes}); {verb} {files}"
