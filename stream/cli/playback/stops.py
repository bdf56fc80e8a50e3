"""Ctrl-C and SIGTERM, taken as requests to stop."""

import math
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

__all__ = ["handling_stops", "stopping"]

_PATIENCE_S = 1  # `timeout` and some wrappers deliver one signal twice


@contextmanager
def handling_stops(handler: Any) -> Iterator[None]:
    usual = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, previous in usual.items():
            signal.signal(number, previous)


@contextmanager
def stopping(stop: Callable[[], None]) -> Iterator[list[int]]:
    """Call `stop` at the first signal, so that work ends between two samples; yield those caught.

    A later one interrupts at once, in case the first found the input or the output blocked.
    """
    caught: list[int] = []
    patient_until = math.inf

    def handle(number: int, _frame: object) -> None:
        nonlocal patient_until
        if time.monotonic() > patient_until:
            raise KeyboardInterrupt
        patient_until = min(patient_until, time.monotonic() + _PATIENCE_S)
        caught.append(number)
        stop()

    with handling_stops(handle):
        yield caught
