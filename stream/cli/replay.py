"""`beatstream replay`: play a recording through the device loop."""

import math
from typing import Annotated

import typer

from firmware_sim.ring import DEFAULT_CAPACITY
from stream.batch.settings import Settings
from stream.cli.common import options
from stream.cli.common.messages import say
from stream.errors import InputError

__all__ = ["command"]

_DEMO_S = 60
_SPEEDS = (0.01, 10_000)
_PANEL = "Device loop"


def command(
    record: Annotated[
        str | None,
        typer.Argument(
            metavar="[RECORD]",
            help="A file, a name such as mitdb/208, a serial port, or - for standard input. "
            "Default: a synthetic ECG.",
        ),
    ] = None,
    speed: Annotated[
        str | None,
        typer.Option(
            metavar="X|max",
            help="Multiple of real time. Default: 1; live input is taken as it arrives.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    duration: Annotated[
        float | None,
        typer.Option(metavar="S", help="Stop after this much signal.", rich_help_panel=_PANEL),
    ] = None,
    buffer: Annotated[
        int,
        typer.Option(
            min=1, max=1 << 20, metavar="N", help="Ring buffer size.", rich_help_panel=_PANEL
        ),
    ] = DEFAULT_CAPACITY,
    device: Annotated[
        str | None,
        typer.Option(
            metavar="PROFILE",
            help="Run on a modelled device's clock: m4, m0 or holter, with any of mhz, cpi, "
            "wait_states, dma, "
            "stall_ms and stall_every_s changed, as in m4,mhz=2,dma=32.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON lines.")] = False,
    plain: Annotated[
        bool, typer.Option("--plain", help="Print lines, even in a terminal.")
    ] = False,
    fs: options.Fs = None,
    leads: options.Leads = None,
    units: options.Units = None,
    gain: options.Gain = None,
    raw: options.Raw = None,
    baud: options.Baud = 115_200,
    method: options.Method = None,
    model: options.ModelFile = None,
    reject_cost: options.RejectCost = None,
    teach: options.Teach = None,
) -> None:
    """Play ECG through the ring-buffer loop and show each beat's label as it is decided."""
    from firmware_sim.device import Device, load_costs
    from firmware_sim.profiles import parse_profile
    from stream.beatstream import BeatStream
    from stream.cli.playback.outputs import show
    from stream.cli.playback.player import Player
    from stream.io.sources import open_recording
    from stream.io.synthetic import synthetic_recording

    if duration is not None and not 0 < duration < 1e9:
        raise InputError(f"--duration {duration:g} is not usable; give seconds above 0")
    if device is not None and speed not in (None, "max"):
        raise InputError("--device keeps its own time; leave --speed out")
    if device is not None:
        parse_profile(device)  # so that a mistake in it is refused before anything is opened
    pace: float | Device | None = _parse_speed(speed or "1")
    settings = Settings(method=method, model=model, teach=teach)
    chosen = settings.load_model()
    if record is None:
        recording = synthetic_recording(duration or _DEMO_S, 360 if fs is None else fs, leads)
    else:
        recording = open_recording(
            record, fs=fs, leads=leads, units=units, gain=gain, raw=raw, baud=baud
        )
    with recording:
        chosen = settings.taught(chosen, recording)
        lead_count = len(recording.lead_names)
        stream = BeatStream(recording.fs, lead_count, model=chosen, reject_cost=reject_cost)
        if device is not None:
            profile = parse_profile(device, stream.method)
            pace = Device(profile, load_costs(profile.board, stream.method), recording.fs)
        elif recording.live and speed is None:
            pace = None
        say(f"{recording.name}: {recording.describe()}")
        player = Player(recording, stream, pace, buffer, duration, taught=bool(teach))
        stopped_by = show(player, as_json, plain)
    if stopped_by:
        raise typer.Exit(128 + stopped_by)


def _parse_speed(text: str) -> float | None:
    if text == "max":
        return None
    try:
        speed = float(text.removesuffix("x"))
    except ValueError:
        speed = math.nan
    if not _SPEEDS[0] <= speed <= _SPEEDS[1]:
        raise InputError(
            f"--speed {text!r} is not usable; give max, or {_SPEEDS[0]} to {_SPEEDS[1]}"
        )
    return speed
