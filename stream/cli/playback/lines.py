"""Entries as plain lines."""

from stream.cli.messages import printable
from stream.cli.playback.session import Entry
from stream.report.episodes import PAUSE_S, RhythmEvent
from stream.report.referee import NO_BEAT
from stream.report.wording import describe, elapsed

__all__ = ["format_entry", "format_title"]

_NOTICES = {
    "unusable": "Signal unusable",
    "usable": "Signal usable again",
    "pause": f"No beat for {PAUSE_S:g} s",
}


def format_title(opening: Entry) -> str:
    name = "SYNTHETIC ECG (no patient)" if opening["synthetic"] else printable(opening["record"])
    pace = {"device": "modelled device", "unpaced": "unpaced"}.get(opening["clock"])
    pace = pace or f"{opening['speed']:g}x real time"
    method = opening["method"] + " (taught by its labels)" * opening["taught"]
    return f"{name}, {method}, {opening['fs']:g} Hz, {pace}"


def format_entry(entry: Entry, fs: float) -> str:
    """Any entry between the start and the summary."""
    return f"{elapsed(entry['time'], 3)}  {_text(entry, fs)}"


def _text(entry: Entry, fs: float) -> str:
    match entry["type"]:
        case "beat":
            return _beat(entry)
        case "missed":
            return f"Missed beat, reference {entry['reference']}"
        case "notice":
            return _NOTICES[entry["kind"]]
        case "overrun":
            return f"Buffer overrun, {entry['frames']} samples lost"
    fields = (entry[name] for name in ("kind", "sample", "end", "beats", "rate"))
    return describe(RhythmEvent(*fields), fs)


def _beat(entry: Entry) -> str:
    label, truth = entry["label"], entry.get("reference")
    text = (
        f"{label}  {'final' if entry['final'] else 'early'}  confidence {entry['confidence']:.2f}"
        f"  after {entry['latency_ms']:4.0f} ms"
    )
    if entry["symbol"] != label:
        text += f"  type {entry['symbol']}"
    if truth not in (None, label):
        text += f"  reference {'has no beat' if truth == NO_BEAT else truth}"
    return text
