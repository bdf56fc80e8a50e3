"""SIGTERM as an exception, so that workers and unfinished files are cleared up."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["Terminated", "unwinding_on_sigterm"]

_ECHO_S = 1  # `timeout` and some wrappers deliver one signal twice


class Terminated(BaseException):
    """Like KeyboardInterrupt, it passes every `except Exception`."""


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """A program that embeds the commands keeps a handler of its own."""
    deaf_until = 0.0

    def terminate(*_: object) -> None:
        nonlocal deaf_until
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _ECHO_S
            raise Terminated

    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
