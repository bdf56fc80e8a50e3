"""The drawing process: snapshots on standard input, pictures on standard output.

It owns the terminal and restores it when its input closes, however the replay ended.
"""

import contextlib
import os
import pickle
import signal
import sys
from collections.abc import Iterator

from rich.console import Console
from rich.control import Control
from rich.screen import Screen

from stream.cli.monitor.snapshot import Snapshot
from stream.cli.monitor.view import render

__all__ = ["main"]


def main() -> None:
    console = Console()
    if sys.platform != "win32":
        os.nice(10)
        signal.signal(signal.SIGTSTP, lambda *_: _suspend(console))
    with contextlib.suppress(OSError), console.screen():  # OSError: the terminal was closed
        for snapshot in _snapshots():
            console.print(Control.home(), Screen(render(snapshot, *console.size)), end="")


def _snapshots() -> Iterator[Snapshot]:
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(sys.stdin.buffer)


def _suspend(console: Console) -> None:
    """Ctrl-Z: give the shell its screen until the job is continued."""
    os.write(
        console.file.fileno(), f"{Control.alt_screen(False)}{Control.show_cursor(True)}".encode()
    )
    os.kill(os.getpid(), signal.SIGSTOP)
    os.write(
        console.file.fileno(), f"{Control.alt_screen(True)}{Control.show_cursor(False)}".encode()
    )


if __name__ == "__main__":
    main()
