"""Plays to the monitor, to plain lines or to JSON lines, and ends with the summary."""

import json
import sys
from contextlib import ExitStack

from stream.cli.monitor.feed import Monitor, terminal_can_draw
from stream.cli.playback.lines import format_entry, format_title, is_news
from stream.cli.playback.player import Player
from stream.cli.playback.session import Entry
from stream.cli.playback.stops import stopping
from stream.cli.playback.summary import format_summary
from stream.errors import InputError

__all__ = ["show"]


def show(player: Player, as_json: bool, plain: bool) -> int | None:
    """Return the signal that stopped the replay, if one did."""
    fs = player.session.recording.fs

    def write(entry: Entry) -> None:
        if as_json:
            text = json.dumps(entry)
        elif entry["type"] == "start":
            text = f"Replay: {format_title(entry)}"
        elif entry["type"] == "summary":
            text = format_summary(entry)
        elif is_news(entry):
            text = format_entry(entry, fs)
        else:
            return
        sys.stdout.write(text + "\n")
        sys.stdout.flush()

    with stopping(player.loop.adc.stop) as caught:
        try:
            with ExitStack() as stack:
                if as_json or plain or not terminal_can_draw():
                    write(player.opening())
                    player.play(write)
                else:
                    player.play(stack.enter_context(Monitor(player)).take)
        finally:
            # Input that fails part of the way still gets the summary of what was played.
            if player.loop.position or caught:
                write(player.summary(interrupted=bool(caught)))
    if not (player.loop.position or caught):
        raise InputError("the input ended before its first sample; check what feeds it")
    return caught[0] if caught else None
