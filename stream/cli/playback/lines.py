"""Entries as plain lines."""

from stream.cli.common.messages import printable
from stream.cli.playback.session import Entry
from stream.core.arithmetic.fixed import RATE
from stream.core.detection.signal_watch import PAUSE_TIME
from stream.episodes import EndedEpisode
from stream.report.wording import TITLES, describe, elapsed
from stream.scoring.comparison import NO_BEAT

__all__ = ["format_entry", "format_title", "is_news"]

_NOTICES = {
    "unusable": "Signal unusable",
    "usable": "Signal usable again",
    "pause": f"No beat for {PAUSE_TIME / RATE:g} s",
}


def format_title(opening: Entry) -> str:
    name = "SYNTHETIC ECG (no patient)" if opening["synthetic"] else printable(opening["record"])
    pace = {"device": "modelled device", "unpaced": "unpaced"}.get(opening["clock"])
    pace = pace or f"{opening['speed']:g}x real time"
    method = opening["method"] + " (taught by its labels)" * opening["taught"]
    return f"{name}, {method}, {opening['fs']:g} Hz, {pace}"


def is_news(entry: Entry) -> bool:
    """False for an onset that a notice has announced, or whose end comes with it."""
    return entry["type"] != "onset" or entry["kind"] not in (*_NOTICES, "v-couplet")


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
        case "onset":
            return f"{TITLES[entry['kind']]} began"
        case "overrun":
            return f"Buffer overrun, {entry['frames']} samples lost"
    fields = (entry[name] for name in ("kind", "sample", "end", "beats", "rate"))
    return describe(EndedEpisode(*fields), fs)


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
