"""Episodes of rhythm, as a stream reports them."""

from collections.abc import Iterable
from typing import NamedTuple

__all__ = ["EndedEpisode", "Episode", "ended"]


class Episode(NamedTuple):
    """A stretch of one rhythm, reported when it begins and again, with the same `start`, ended.

    Positions count samples at the input's own rate, from 0.
    """

    kind: str
    """vf, v-run, unusable, pause, v-couplet, afib, s-run, bigeminy, trigeminy, irregular,
    tachycardia or bradycardia."""
    start: int
    end: int | None
    """None while it lasts."""
    emitted_at: int
    """The input sample that produced this report."""
    beats: int
    """So far; 0 for a kind that beats do not define."""
    rate: float | None
    """Beats a minute from `start` to `end`; None while it lasts, or with fewer than two beats."""


class EndedEpisode(NamedTuple):
    """An episode of a finished recording, or of the part played so far."""

    kind: str
    start: int
    end: int
    beats: int = 0
    rate: float | None = None


def ended(reports: Iterable[Episode]) -> list[EndedEpisode]:
    return [
        EndedEpisode(kind, start, end, beats, rate)
        for kind, start, end, _, beats, rate in reports
        if end is not None
    ]


def episode_rate(beats: int, seconds: float) -> float | None:
    """Of an ended episode, which runs from its first beat to its last."""
    return 60 * (beats - 1) / seconds if beats > 1 and seconds > 0 else None
