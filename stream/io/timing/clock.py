"""One account of a recording's times, for tables and MATLAB alike."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from stream.io.timing.column import TimeColumn, Times
from stream.io.timing.packets import Losses, Packets, keeps_time
from stream.io.timing.timeline import Timeline, TimelineError, find_pace
from stream.io.warning import warn

__all__ = ["Clock"]

Parts = Callable[[], Iterable[tuple[Times, NDArray]]]
"""Gives all the times part by part, with the number of each one's line."""

_MOST_DISAGREEMENT = 0.05


class Clock:
    """Stamps that keep time place each row as it is read. Others are first fitted as a whole.

    With `given_fs`, the user's, times that cannot be followed get a warning and not an error.
    Without `whole` the input is live, and only `first_times` are known.
    `in_blocks`, times may start again, and are always the samples' own.
    """

    def __init__(
        self,
        column: TimeColumn | None,
        first_times: Times,
        whole: Parts | None,
        given_fs: float | None = None,
        stated_fs: float | None = None,
        in_blocks: bool = False,
    ) -> None:
        self._column, self._live, self._lenient = column, whole is None, given_fs is not None
        self._pace = find_pace(first_times, column) if column else None
        self.losses: Losses | None = None
        if column and not in_blocks and not keeps_time(first_times, self._pace, column):
            packets = Packets(first_times, column)
            for times, lines in whole() if whole else [(first_times, np.arange(len(first_times)))]:
                packets.add(times, lines)
            self._fit(packets, given_fs, stated_fs)
        self.fs = self._pace.fs if self._pace else None

    def timeline(self) -> Timeline:
        """It places rows as if nothing were lost where `losses` tells what is."""
        pace = None if self.losses else self._pace
        return Timeline(pace, self._column, strict=not self._live, lenient=self._lenient)

    def _fit(self, packets: Packets, given_fs: float | None, stated_fs: float | None) -> None:
        self._pace = None
        try:
            losses = packets.fit(given_fs or stated_fs, strict=not self._live)
        except TimelineError as error:
            if not (self._lenient or self._live):
                raise
            warn(error.passed_over())
            return
        fitted = losses.pace.fs if losses else None
        if given_fs and fitted and abs(fitted / given_fs - 1) > _MOST_DISAGREEMENT:
            warn(
                f"the time stamps give {fitted:.4g} Hz; using --fs {given_fs:g} as asked, "
                "and taking the rows one after another"
            )
        elif losses:
            self._pace, self.losses = losses.pace, None if self._live else losses
