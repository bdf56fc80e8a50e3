"""`beatstream firmware export` and `beatstream firmware run`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from stream.batch.results import Results
from stream.batch.settings import Settings
from stream.cli.common import options
from stream.cli.common.messages import printable, say
from stream.io.failures import blaming

__all__ = ["app"]

app = typer.Typer(help="Export the C port, or run it on an emulated microcontroller.")


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write.")],
    method: options.Method = None,
    model: options.ModelFile = None,
    ecosystem: Annotated[
        str | None,
        typer.Option(
            "--for",
            metavar="arduino|zephyr|esp-idf",
            help="That ecosystem's layout in place of plain CMake; arduino serves PlatformIO too.",
        ),
    ] = None,
) -> None:
    """Write the C99 port with its model, its build files, an example and a self-test."""
    from firmware_sim.toolchain.export import export as export_port

    chosen = Settings(method=method, model=model).load_model()
    files = export_port(chosen, folder, ecosystem)
    print(printable(f"wrote {chosen.method} to {folder} ({len(files)} files)"))
    if ecosystem:
        say(f"its README.md says how to use it with {ecosystem}")
    else:
        say("to test it there: cmake -B build && cmake --build build && build/selftest")


@app.command()
def run(
    record: options.Record,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Folder for NAME.bst and NAME.csv.")
    ],
    board: Annotated[
        str,
        typer.Option("--board", metavar="m0|m4|rv32", help="A Cortex-M0, a Cortex-M4 or a RISC-V."),
    ] = "m4",
    as_json: options.Json = False,
    method: options.Method = None,
    model: options.ModelFile = None,
    fs: options.Fs = None,
    leads: options.Leads = None,
    units: options.Units = None,
    gain: options.Gain = None,
    raw: options.Raw = None,
) -> None:
    """Build the port, classify a recording with it under QEMU, and count what that took."""
    from firmware_sim.toolchain.emulated import emulated_stream
    from firmware_sim.toolchain.emulation.boards import get_board

    settings = Settings(
        method=method, model=model, fs=fs, leads=leads, units=units, gain=gain, raw=raw
    )
    target, chosen = get_board(board), settings.load_model()
    target.tools.require()
    with blaming(record):
        recording = settings.open(record)
    lead_count = len(recording.lead_names)
    with recording, emulated_stream(recording.fs, lead_count, chosen, target) as stream:
        results = Results(recording, settings, out, recording.name)
        say(f"{recording.name}: {recording.describe()}; emulating a {target.processor}")
        with blaming(record):
            beats = results.write(stream)
        costs = stream.costs().summary()
    if as_json:
        about = {"record": recording.name, "board": board, "method": chosen.method}
        about["annotations"] = str(results.annotations)
        print(json.dumps({"version": 1, **about, "leads": lead_count, "beats": beats, **costs}))
    else:
        wrote = f"wrote {results.annotations} and {results.table}"
        print(printable(f"{recording.name}: {sum(beats.values())} beats; {wrote}"))
        print(_COSTS.format(**costs))


_COSTS = """\
RAM           {ram_bytes:>9,} bytes ({state_bytes:,} of state, {stack_bytes:,} of stack)
flash         {flash_bytes:>9,} bytes ({code_bytes:,} of code, {constant_bytes:,} of constants)
instructions  {instructions_per_second:>9,} a second of ECG (emulated; not cycles)
worst call    {worst_call_instructions:>9,} instructions"""
