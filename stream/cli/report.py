"""`beatstream report`: write a recording's Holter report."""

from pathlib import Path
from typing import Annotated

import typer

from stream.batch.settings import Settings
from stream.cli.common import options
from stream.cli.common.analysing import Annotator, Edits, NoHindsight, progress_bar
from stream.cli.common.messages import say

__all__ = ["command"]

_ANALYSING_SHARE = 0.5


def command(
    record: options.Record,
    out: Annotated[Path, typer.Option("--out", metavar="FILE.html", help="The page to write.")],
    fs: options.Fs = None,
    leads: options.Leads = None,
    units: options.Units = None,
    gain: options.Gain = None,
    raw: options.Raw = None,
    method: options.Method = None,
    model: options.ModelFile = None,
    reject_cost: options.RejectCost = None,
    no_hindsight: NoHindsight = False,
    edits: Edits = None,
    annotator: Annotator = None,
) -> None:
    """Write a Holter report as one self-contained, printable page."""
    from stream.analysis.making import analyse
    from stream.report.page import refuse_inputs, write_report

    with Settings(fs=fs, leads=leads, units=units, gain=gain, raw=raw).open(record) as recording:
        refuse_inputs(out, recording, filter(None, [model, edits]))
        say(f"{recording.name}: {recording.describe()}")
        with progress_bar() as tell:
            analysis = analyse(
                recording,
                hindsight=not no_hindsight,
                edits=edits,
                annotator=annotator,
                progress=lambda stage, share: tell(stage, _ANALYSING_SHARE * share),
                method=method,
                model=model,
                reject_cost=reject_cost,
            )
            tell("Measuring and drawing", _ANALYSING_SHARE)
            write_report(analysis, out)
    say(f"wrote {out}" + ", with hindsight" * analysis.hindsight)
