"""Sends snapshots to the drawing process.

Drawing in a thread would hold the interpreter's lock for several sample periods at a time. Here
a thread only copies the state and writes it to a pipe, so a slow terminal just drops pictures.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from contextlib import ExitStack, suppress
from typing import IO

from stream.cli.common.messages import printable
from stream.cli.monitor.recent import Recent
from stream.cli.playback.player import Player
from stream.cli.playback.stops import handling_stops

__all__ = ["Monitor", "terminal_can_draw"]

_PICTURES_PER_S = 13


def terminal_can_draw() -> bool:
    return (
        sys.stdout.isatty()
        and os.environ.get("TERM") not in ("dumb", "unknown")
        and sys.stdout.encoding.lower().startswith("utf")
    )


def _start_screen() -> subprocess.Popen[bytes]:
    """It inherits deafness to Ctrl-C and SIGTERM: the replay decides when to stop."""
    command = [sys.executable, "-P", "-m", "stream.cli.monitor.screen"]
    with handling_stops(signal.SIG_IGN):
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=sys.stdout)


class Monitor:
    """While entered, shows `player` on standard output; pass `take` each entry."""

    def __init__(self, player: Player) -> None:
        self._recent = Recent(player)
        self.take = self._recent.take
        self._closing = threading.Event()
        self._stack = ExitStack()

    def __enter__(self) -> "Monitor":
        self._hold_warnings()
        screen = _start_screen()
        feeder = threading.Thread(target=self._feed, args=(screen.stdin,), daemon=True)
        feeder.start()
        for step in (screen.wait, feeder.join, self._closing.set):  # run last to first
            self._stack.callback(step)
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def _feed(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # the replay goes on if the screen is gone
            while not self._closing.wait(1 / _PICTURES_PER_S):
                pipe.write(pickle.dumps(self._recent.snapshot()))
                pipe.flush()

    def _hold_warnings(self) -> None:
        """Show warnings in the log, and again once the screen, which would erase them, is gone."""
        usual, held = warnings.showwarning, ExitStack()

        def hold(message: Warning | str, *details: object) -> None:
            self._recent.log.append(printable(f"warning: {message}"))
            held.callback(usual, message, *details)  # type: ignore[arg-type]

        self._stack.enter_context(held)
        self._stack.enter_context(warnings.catch_warnings())
        warnings.showwarning = hold  # type: ignore[assignment]
