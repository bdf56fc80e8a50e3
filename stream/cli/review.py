"""`beatstream review`: correct a recording's labels in the browser."""

import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from stream.batch.settings import Settings
from stream.cli.common import options
from stream.cli.common.analysing import Annotator, NoHindsight, progress_bar
from stream.cli.common.messages import say
from stream.errors import InputError

if TYPE_CHECKING:
    from stream.review.session import Session

__all__ = ["command"]


def command(
    record: options.Record,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The folder for the edits and the results.")
    ],
    port: Annotated[
        int,
        typer.Option(
            "--port",
            metavar="PORT",
            min=0,
            max=65535,
            show_default=False,
            help="Default: any free one.",
        ),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
    fs: options.Fs = None,
    leads: options.Leads = None,
    units: options.Units = None,
    gain: options.Gain = None,
    raw: options.Raw = None,
    method: options.Method = None,
    model: options.ModelFile = None,
    reject_cost: options.RejectCost = None,
    no_hindsight: NoHindsight = False,
    annotator: Annotator = None,
) -> None:
    """Check and correct a recording's labels in the browser. Ctrl-C ends it."""
    from stream.review.server import serving
    from stream.review.session import open_session

    with Settings(fs=fs, leads=leads, units=units, gain=gain, raw=raw).open(record) as recording:
        if recording.live:
            raise InputError("a review needs all of the signal; save it to a file first")
        with open_session(recording, out) as session, serving(session, port) as gate:
            say(f"{recording.name}: {recording.describe()}")
            print(gate.address, flush=True)
            if not no_browser:  # on a thread, since some browsers return only when they are closed
                threading.Thread(target=_open_browser, args=[gate.ticket], daemon=True).start()
            _analyse(
                session,
                hindsight=not no_hindsight,
                annotator=annotator,
                method=method,
                model=model,
                reject_cost=reject_cost,
            )
            with suppress(KeyboardInterrupt):
                say(f"ready; each edit is saved in {session.edits_file}; Ctrl-C ends the review")
                while True:
                    time.sleep(3600)
    if session.unwritten:
        say("the edits are saved; to write the results from them, review again and press W")


def _open_browser(address: str) -> None:
    import webbrowser

    if not webbrowser.open(address):
        say("no browser could be started; open the address above in one")


def _analyse(session: "Session", **choices: Any) -> None:
    """With progress, and any warnings, in both the terminal and the page."""
    from stream.analysis.making import analyse
    from stream.io.warning import collecting_warnings, warn

    edits = session.edits_file if session.edits_file.exists() else None
    with progress_bar() as show, collecting_warnings() as session.warnings:

        def tell(stage: str, share: float) -> None:
            show(stage, share)
            session.tell(stage, share)

        analysis = analyse(session.recording, edits=edits, progress=tell, **choices)
    for warning in session.warnings:
        warn(warning)
    session.begin(analysis)
