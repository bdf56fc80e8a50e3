"""A minute of mitdb/208 in real time, with and without the monitor: time, jitter and loss."""

import os
import subprocess
import termios
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from bench.publish import fill, hardware, save, table
from firmware_sim.ring import DEFAULT_CAPACITY
from stream import BeatStream
from stream.cli.playback.outputs import show
from stream.cli.playback.player import Player
from stream.cli.playback.session import Entry
from stream.io.sources import open_recording

RECORD = "mitdb/208"
SECONDS = 60


@contextmanager
def on_a_terminal() -> Iterator[None]:
    """Standard output goes to an 80x24 pseudo-terminal that another process empties."""
    far, near = os.openpty()
    termios.tcsetwinsize(near, (24, 80))
    os.environ["TERM"] = "xterm"
    quiet = subprocess.DEVNULL
    with (
        subprocess.Popen(["cat"], stdin=far, stdout=quiet, stderr=quiet),
        os.fdopen(near, "w", encoding="utf-8") as terminal,
        redirect_stdout(terminal),
    ):
        yield
    os.close(far)


def play(plain: bool) -> Entry:
    recording = open_recording(RECORD)
    player = Player(recording, BeatStream(recording.fs, 2), 1.0, DEFAULT_CAPACITY, SECONDS)
    with on_a_terminal():
        if show(player, as_json=False, plain=plain):
            raise SystemExit("interrupted")
    return player.summary()


def main() -> None:
    runs = {"plain lines": play(plain=True), "live monitor": play(plain=False)}
    save("paced", {"hardware": hardware(), "runs": runs})
    header = [
        "output",
        "samples",
        "lost",
        "late",
        "buffer peak",
        "time per sample, µs",
        "jitter, µs",
    ]
    rows = [
        [
            name,
            *(
                run[key]
                for key in ("frames", "lost_frames", "missed_deadlines", "buffer_high_water")
            ),
            *(
                " / ".join(f"{value:,.0f}" for value in run[key].values())
                for key in ("processing_us", "jitter_us")
            ),
        ]
        for name, run in runs.items()
    ]
    note = (
        f"`python -m bench.paced` plays {SECONDS} s of {RECORD} in real time, on {hardware()}.\n"
        "Times are median / 99th percentile / worst. Jitter runs from a sample's arrival to the\n"
        "start of its processing; a late sample was finished after the next had arrived. Both\n"
        "depend on the host's scheduler. A call after a sleep is slower than one in a tight loop."
    )
    fill("performance", "paced", f"{table(header, rows)}\n\n{note}")
    if any(run["lost_frames"] for run in runs.values()):
        raise SystemExit("samples were lost")


if __name__ == "__main__":
    main()
