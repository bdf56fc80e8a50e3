"""The `beatstream` command: its subcommands, and how each kind of failure is told."""

import atexit
import functools
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

import typer

from stream.cli.common.help import tidy_help
from stream.cli.common.messages import say
from stream.cli.common.termination import Terminated, deferred_stop, unwinding_on_signals
from stream.errors import InputError, InputWarning
from stream.io.failures import describe_os_error
from stream.io.plausibility import recordings_judge_units

__all__ = ["app", "main"]

_COMMANDS = (
    "replay",
    "classify",
    "score",
    "evaluate",
    "train",
    "report",
    "review",
    "measure",
    "firmware",
)
_OBJECTS_A_COLLECTION = 200_000
_FAILED, _BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141
_SIGNALLED = 128  # plus the signal's number

app: typer.Typer
"""With every command. It is made on first use, since running one command imports no other."""


def __getattr__(name: str) -> typer.Typer:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _app_of(_COMMANDS)


@functools.cache
def _app_of(names: tuple[str, ...]) -> typer.Typer:
    made = typer.Typer(add_completion=False, callback=_root)
    for name in names:
        module = importlib.import_module(f"stream.cli.{name}")
        if hasattr(module, "app"):
            made.add_typer(module.app, name=name)
        else:
            made.command(name)(module.command)
    return made


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"beatstream {version('beatstream')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find and label heartbeats in ECG, sample by sample. Not a medical device."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. A failure that is not a bug takes one line."""
    if arguments is None:  # the process is ours
        # Searching the imported modules for garbage, then and at exit, took a fifth of a short run.
        gc.set_threshold(_OBJECTS_A_COLLECTION)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an accent need not fit the terminal
    with warnings.catch_warnings(), recordings_judge_units(), unwinding_on_signals():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            return _run(list(sys.argv[1:] if arguments is None else arguments))
        except InputError as error:
            return _fail(error, _BAD_INPUT)
        except typer.TyperException as error:
            command = getattr(getattr(error, "ctx", None), "command_path", "beatstream")
            cause = " ".join(error.format_message().split())
            return _fail(f"{cause} (see '{command} --help')", _BAD_INPUT)
        except BrokenPipeError:
            return _fail("the output was closed before the end; stopped", _PIPE_CLOSED)
        except OSError as error:
            return _fail(describe_os_error(error), _BAD_INPUT)
        except MemoryError:
            return _fail("out of memory; lower --jobs, or close other programs", _FAILED)
        except (KeyboardInterrupt, typer.Abort):
            return _fail("interrupted", _INTERRUPTED)
        except Terminated as stop:
            return _fail("terminated", _SIGNALLED + stop.args[0])


def _run(arguments: list[str]) -> int:
    # Not app(): it would answer a closed pipe and Ctrl-C itself, in silence.
    asked = tuple(name for name in arguments[:1] if name in _COMMANDS)
    command = typer.main.get_command(_app_of(asked or _COMMANDS))
    tidy_help(command)
    status = 0
    try:
        with command.make_context("beatstream", arguments or ["--help"]) as context:
            command.invoke(context)
    except typer.Exit as leaving:
        status = leaving.exit_code
    sys.stdout.flush()
    return _SIGNALLED + number if (number := deferred_stop()) else status


def _fail(message: object, status: int) -> int:
    with suppress(OSError):
        say(f"error: {message}")
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # or Python would flush again on exit, and print the failure its own way
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return status
