"""`beatstream report`: write a recording's Holter report."""

from pathlib import Path
from typing import Annotated

import typer

from stream.batch.settings import Settings
from stream.cli.common import options
from stream.cli.common.messages import say
from stream.errors import InputError

__all__ = ["command"]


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
) -> None:
    """Write a Holter report as one self-contained, printable page."""
    from rich.console import Console
    from rich.progress import Progress

    from stream.io.annotations import find_annotations
    from stream.io.plausibility import check_findings, check_heart_rate
    from stream.io.results.atomic import atomic_path, refuse_overwrite
    from stream.report.analysis import analyse
    from stream.report.page import render_page

    settings = Settings(
        method=method,
        model=model,
        reject_cost=reject_cost,
        fs=fs,
        leads=leads,
        units=units,
        gain=gain,
        raw=raw,
    )
    with settings.open(record) as recording:
        if recording.live:
            raise InputError("a report reads its input twice; save the signal to a file first")
        reference = recording.path and find_annotations(recording.path, "atr")
        refuse_overwrite(out, [*recording.files, *filter(None, [reference, model])])
        stream = settings.stream(recording)
        say(f"{recording.name}: {recording.describe()}")
        classifier = stream.method + (f", model {model.name}" if model else "")
        classifier += "" if reject_cost is None else f", reject cost {reject_cost:g}"
        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task("Labelling beats", total=recording.length)
            analysis = analyse(recording, stream, lambda frames: bar.advance(task, frames))
            if recording.fs_given:
                check_heart_rate(recording.name, recording.fs, analysis.rr.tolist())
            check_findings(
                recording.name,
                analysis.seconds,
                len(analysis.sample),
                unusable_s=analysis.seconds_in("unusable"),
                fibrillation_s=analysis.seconds_in("vf"),
                fs_given=recording.fs_given,
            )
            bar.update(task, visible=False)
            bar.add_task("Drawing", total=None)
            page = render_page(recording, analysis, classifier)
    with atomic_path(out) as partial:
        partial.write_text(page, encoding="utf-8", errors="replace")
    say(f"wrote {out}")
