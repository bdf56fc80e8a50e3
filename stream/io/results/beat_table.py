"""The CSV of final beats that `classify` writes. Its heading identifies the format."""

from collections.abc import Container, Iterable
from pathlib import Path

from stream.events import Beat

__all__ = ["format_beats", "heading", "is_beat_table", "symbols_in"]

_COLUMNS = "sample,time_s,label,symbol,confidence,rr_s"


def heading(corrected: bool) -> str:
    return f"{_COLUMNS},edited\n" if corrected else f"{_COLUMNS}\n"


def format_beats(beats: Iterable[Beat], fs: float, edited: Container[int] | None = None) -> str:
    """`rr_s` is empty where no interval is known: at the start, and after a gap."""
    return "".join(
        f"{beat.sample},{beat.sample / fs:.3f},{beat.label},{beat.symbol},{beat.confidence:.3f},"
        + (f"{beat.rr:.3f}" if beat.rr else "")
        + ("\n" if edited is None else f",{beat.sample in edited:d}\n")
        for beat in beats
    )


def symbols_in(rows: Iterable[bytes]) -> Iterable[str]:
    return (row.split(b",", 4)[3].decode() for row in rows)


def is_beat_table(path: Path) -> bool:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.readline(len(heading(True))) in (heading(False), heading(True))
    except OSError:
        return False
