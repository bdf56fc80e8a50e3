"""The summary entry as text."""

from collections.abc import Iterator

from stream.cli.playback.lines import format_title
from stream.cli.playback.session import Entry
from stream.report.wording import TITLES, duration
from stream.scoring.ec57 import Ratio
from stream.scoring.tables import format_percent

__all__ = ["format_summary"]

_Rows = Iterator[tuple[str, str]]
_TEXT_WIDTH = 61  # beside the rows' names, in 80 columns


def format_summary(summary: Entry) -> str:
    rows = [*_signal(summary), *_timing(summary), *_device(summary), *_score(summary)]
    return "\n".join([f"Summary: {format_title(summary)}", *(f"  {a:<17}{b}" for a, b in rows)])


def _signal(summary: Entry) -> _Rows:
    played = f"{duration(summary['frames'] / summary['fs'])}, {summary['frames']} samples"
    yield "played", played + (", interrupted" if summary["interrupted"] else "")
    counts = "  ".join(f"{label} {count}" for label, count in summary["beats"].items())
    yield "beats", f"{sum(summary['beats'].values())}:  {counts}"
    events = []
    for kind, count in summary["rhythm_events"].items():
        total = summary.get(f"{kind}_s")
        if count:
            events.append(f"{TITLES[kind]} {count}" + (f" ({duration(total)})" if total else ""))
    lines = [events.pop(0) if events else "none"]
    for event in events:
        if len(lines[-1]) + len(event) + 2 > _TEXT_WIDTH:
            lines.append(event)
        else:
            lines[-1] += f", {event}"
    for number, line in enumerate(lines):
        yield "" if number else "rhythm events", line
    if summary["live"] or summary["torn_lines"]:
        yield "input", f"torn lines {summary['torn_lines']}, stalls {summary['stalls']}"


def _timing(summary: Entry) -> _Rows:
    yield "R to early label", _spread(summary["early_latency_ms"], "ms", 0)
    yield "R to final label", _spread(summary["final_latency_ms"], "ms", 0)
    yield "time per sample", _spread(summary["processing_us"], "us", 1)
    if summary["jitter_us"]:
        yield "wait in buffer", _spread(summary["jitter_us"], "us", 0)
    yield (
        "buffer",
        f"high-water mark {summary['buffer_high_water']} of {summary['buffer_capacity']}",
    )
    yield "overruns", f"{summary['overruns']}, {summary['lost_frames']} samples lost"
    missed = summary["missed_deadlines"]
    yield "missed deadlines", "not counted when unpaced" if missed is None else str(missed)


def _spread(figures: dict[str, float] | None, unit: str, decimals: int) -> str:
    if figures is None:
        return "undefined"
    median, p99, worst = (f"{value:.{decimals}f} {unit}" for value in figures.values())
    return f"median {median}, 99% {p99}, worst {worst}"


def _device(summary: Entry) -> _Rows:
    if not (device := summary["device"]):
        return
    basis = "modelled, {wait_states} wait states" if device["cpi_estimated"] else "assumed"
    text = "{board} at {mhz:g} MHz, {cpi:g} cycles an instruction (" + basis + ")"
    yield "device", text.format(**device)
    if device["dma"] > 1:
        yield "", f"DMA blocks of {device['dma']} samples"
    if device["stall_ms"]:
        yield "", "stalled for {stall_ms:g} ms every {stall_every_s:g} s".format(**device)
    yield "costs", "emulated instructions, not timings of hardware, counted on"
    yield "", "{costs_source}, {costs_leads} leads".format(**device)
    yield "load", f"{device['load']:.1%}"
    needed = device["buffer_needed"]
    yield "buffer needed", str(needed) if needed else "none is enough at this clock"
    lossless, punctual = (device[f"slowest_mhz_without_{what}"] for what in ("loss", "miss"))
    yield "slowest clock", f"{_clock(lossless)} loses no sample with this buffer"
    yield "", f"{_clock(punctual)} meets every deadline"


def _clock(mhz: float | None) -> str:
    return "no clock" if mhz is None else f"{mhz:g} MHz"


def _score(summary: Entry) -> _Rows:
    if not (score := summary["ec57"]):
        return
    truth = "the generator's labels" if summary["synthetic"] else "the reference"
    start = "minute 5" if score["start_s"] else "0:00, not minute 5"
    yield "EC57 score", f"against {truth}, from {start}"
    for name, label in (("QRS", "QRS"), ("VEB", "V"), ("SVEB", "S")):
        sensitivity, predictivity = (
            Ratio(*score["statistics"][f"{name} {measure}"])
            for measure in ("sensitivity", "positive predictivity")
        )
        yield f"  {label}", f"Se {_ratio(sensitivity):<24}+P {_ratio(predictivity)}"


def _ratio(ratio: Ratio) -> str:
    return f"{format_percent(ratio)} ({ratio.numerator}/{ratio.denominator})"
