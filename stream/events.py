"""What a stream reports. Positions count samples at the input's own rate, from 0."""

from typing import Literal, NamedTuple

__all__ = ["Beat", "Notice"]


class Beat(NamedTuple):
    """A labelled beat. Each is reported twice at the same `sample`: early, then final."""

    sample: int
    """The R peak."""
    label: str
    """N, S, V, F, or Q for "cannot tell"."""
    confidence: float
    """From 0 to 1."""
    final: bool
    emitted_at: int
    """The input sample that produced this event."""
    symbol: str
    """The WFDB beat code: `label`, unless the method tells finer types apart (L, R, A, /)."""
    rr: float
    """Seconds since the previous beat; 0 for the first, and after a gap or unusable signal."""


class Notice(NamedTuple):
    """A change in the signal that is not a beat.

    `unusable` and `usable` open and close a stretch in which beats cannot be found. `pause` is
    raised once when readable signal has held no beat for 3 s; its `sample` is in the last QRS, or
    at the start of the readable signal.
    """

    sample: int
    kind: Literal["unusable", "usable", "pause"]
    emitted_at: int
