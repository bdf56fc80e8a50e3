"""The CSV of final beats that `classify` writes. Its heading identifies the format."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from stream.errors import InputError
from stream.events import Beat

__all__ = ["HEADING", "format_beats", "is_beat_table", "read_marks"]

HEADING = "sample,time_s,label,symbol,confidence,rr_s\n"


def format_beats(beats: Iterable[Beat], fs: float) -> str:
    """`rr_s` is empty where no interval is known: at the start, and after a gap."""
    return "".join(
        f"{beat.sample},{beat.sample / fs:.3f},{beat.label},{beat.symbol},{beat.confidence:.3f},"
        + (f"{beat.rr:.3f}\n" if beat.rr else "\n")
        for beat in beats
    )


def read_marks(path: Path) -> Iterator[tuple[int, str]]:
    """Each beat's sample and symbol."""
    with path.open(encoding="utf-8", errors="replace") as file:
        file.readline()
        try:
            for line in file:
                sample, _, _, symbol, _ = line.split(",", 4)
                yield int(sample), symbol
        except ValueError:
            raise InputError(f"{path} has been edited; delete it or leave out --resume") from None


def is_beat_table(path: Path) -> bool:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.readline(len(HEADING)) == HEADING
    except OSError:
        return False
