"""Measures that are kept up to date while the person is looking, and give way when they act."""

import threading
from collections.abc import Callable
from contextlib import suppress

from stream.analysis.measures import Measures
from stream.errors import InputError
from stream.review.state import State

__all__ = ["Measuring"]

_QUIET_S = 0.7


class _Disturbed(Exception):
    """The segments that were measured stay in the analysis's cache."""


class Measuring:
    def __init__(self, latest: Callable[[], State], tell: Callable[[float], None]) -> None:
        self.lock = threading.Lock()
        """Hold it to measure: the states of one analysis share a cache."""
        self._latest, self._tell = latest, tell
        self._kept: tuple[State, Measures] | None = None
        self._disturbed, self._stopped = threading.Event(), False
        threading.Thread(target=self._work_when_quiet, daemon=True).start()

    def disturb(self) -> None:
        """Tell it of each request, which then has the interpreter to itself."""
        self._disturbed.set()

    def stop(self) -> None:
        """Returns once nothing holds the lock, so that the recording can be closed."""
        self._stopped = True
        self.disturb()
        with self.lock:
            pass

    def measures(self) -> Measures:
        return self._measure(self._report)

    def _measure(self, advance: Callable[[float], None]) -> Measures:
        with self.lock:
            state = self._latest()
            if not self._kept or self._kept[0] is not state:
                self._kept = state, state.analysis.measures(advance=advance)
            return self._kept[1]

    def _work_when_quiet(self) -> None:
        while self._disturbed.wait() and not self._stopped:
            self._disturbed.clear()
            if not self._disturbed.wait(_QUIET_S) and not self._stopped:
                with suppress(_Disturbed, InputError, OSError):  # the view's request will report it
                    self._measure(self._give_way)

    def _report(self, share: float) -> None:
        if self._stopped:
            raise InputError("the review has ended")
        self._tell(share)

    def _give_way(self, share: float) -> None:
        if self._disturbed.is_set():
            raise _Disturbed
