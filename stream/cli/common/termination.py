"""Ctrl-C and SIGTERM: as exceptions, so that workers and unfinished files are cleared up, or as
the end of live input, which cannot be read again."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from stream.io.live.ports import end_live_input, is_reading_live

__all__ = ["Terminated", "deferred_stop", "unwinding_on_signals"]

_ECHO_S = 1  # `timeout` and some wrappers deliver one signal twice
_USUAL: dict[int, Any] = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
if hasattr(signal, "SIGHUP"):  # the terminal was closed
    _USUAL[signal.SIGHUP] = signal.SIG_DFL

_deferred: list[int] = []


class Terminated(BaseException):
    """Like KeyboardInterrupt, it passes every `except Exception`. Its argument is the signal."""


def deferred_stop() -> int | None:
    """The signal that ended live input. The command should save, and begin nothing new."""
    return _deferred[0] if _deferred else None


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """A program that embeds the commands keeps any handler of its own."""
    deaf_until = 0.0

    def stop(number: int, _frame: object) -> None:
        nonlocal deaf_until
        if time.monotonic() < deaf_until:
            return
        deaf_until = time.monotonic() + _ECHO_S
        if _deferred or not is_reading_live():
            raise KeyboardInterrupt if number == signal.SIGINT else Terminated(number)
        _deferred.append(number)
        end_live_input()

    on_main_thread = threading.current_thread() is threading.main_thread()
    ours = [n for n, usual in _USUAL.items() if on_main_thread and signal.getsignal(n) == usual]
    for number in ours:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, _USUAL[number])
        _deferred.clear()
