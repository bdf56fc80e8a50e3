"""Bytes as they arrive on a pipe or a serial port."""

import errno
import math
import os
import queue
import re
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from weakref import WeakSet

from stream.errors import InputError
from stream.io.warning import warn

__all__ = [
    "Port",
    "end_live_input",
    "is_reading_live",
    "is_serial_port",
    "open_pipe",
    "open_serial",
]

_READ_BYTES = 1 << 16
_PIPE_READS = 64  # held unread; a full pipe makes its writer wait
_SERIAL_READS = 4096  # a device cannot wait, and each read is a few bytes
_POLL_S = 0.25
_STALL_POLLS = 4
# COM3, COM3: or \\.\COM10, to which Path may add a backslash.
_WINDOWS_PORT = re.compile(r"(?:[\\/]{2}[.?][\\/])?(COM\d+):?[\\/]?", re.IGNORECASE)

_in_use: "WeakSet[Port]" = WeakSet()


class Port:
    """Reads on a thread, the one way to wait with a time limit that works on every system.

    `read` gives bytes, b"" if none came in time, or None at the end. If it is `timed`, it never
    waits for long, and `close` waits for the release.
    """

    def __init__(
        self,
        read: Callable[[], bytes | None],
        release: Callable[[], None],
        depth: int,
        timed: bool = False,
    ) -> None:
        self.stalls = 0
        self.cut_short = False
        """Whether it ended before its source did, and so perhaps in the middle of a line."""
        self._arrived: queue.Queue[bytes | OSError | None] = queue.Queue(depth)
        self._closed = threading.Event()
        self._begun = self._ended = False
        self._silent_polls = 0
        self._reads_until = math.inf
        self._timed = timed
        self._reader = threading.Thread(target=self._pump, args=(read, release), daemon=True)
        _in_use.add(self)
        self._reader.start()

    def receive(self) -> bytes | None:
        """The next bytes; b"" after a quarter of a second without any; None at the end."""
        if self._ended or self._closed.is_set():
            return None
        try:
            data = self._arrived.get(timeout=_POLL_S)
        except queue.Empty:
            self._ended = self.cut_short
            self._silent_polls += self._begun and not self._ended
            self.stalls += self._silent_polls == _STALL_POLLS and not self._ended
            return b""
        if not isinstance(data, bytes):
            self._ended = True
            if data is not None:
                self.cut_short = True
                warn(f"the input was disconnected ({data}); ending with what has arrived")
            return None
        self._silent_polls = 0
        return data

    def close(self) -> None:
        self._closed.set()
        _in_use.discard(self)
        if self._timed:  # so that the port can be opened again at once
            self._reader.join(4 * _POLL_S)

    def end(self) -> None:
        """Take only what is on its way already."""
        self._reads_until = min(self._reads_until, time.monotonic() + _POLL_S)
        self.cut_short = True

    def _pump(self, read: Callable[[], bytes | None], release: Callable[[], None]) -> None:
        last: OSError | None = None
        try:
            while not self._closed.is_set() and time.monotonic() < self._reads_until:
                if (data := read()) is None:
                    break
                if data:
                    self._begun = True
                    self._hand_over(data)
        except OSError as error:
            last = error
        finally:
            release()
        self._hand_over(last)

    def _hand_over(self, item: bytes | OSError | None) -> None:
        while not self._closed.is_set():
            with suppress(queue.Full):
                return self._arrived.put(item, timeout=_POLL_S)


def is_reading_live() -> bool:
    """Whether input has arrived on a port that has not been closed since."""
    return any(port._begun for port in _in_use)


def end_live_input() -> None:
    """Make every port end after what has arrived. Safe in a signal's handler."""
    for port in list(_in_use):
        port.end()


def open_pipe(path: Path | None) -> Port:
    """A named pipe, or standard input for None."""
    if path is None and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("nothing is piped in; use it as in `cat ecg.csv | beatstream replay -`")
    descriptor = os.dup(sys.stdin.fileno()) if path is None else os.open(path, os.O_RDONLY)
    return Port(
        lambda: os.read(descriptor, _READ_BYTES) or None, lambda: os.close(descriptor), _PIPE_READS
    )


def is_serial_port(path: Path) -> bool:
    if sys.platform == "win32":
        return _WINDOWS_PORT.fullmatch(str(path)) is not None
    return path.is_char_device()


def open_serial(path: Path, baud: int) -> Port:
    try:
        import serial
    except ImportError:
        raise InputError("a serial port needs pyserial: pip install 'beatstream[serial]'") from None
    windows = _WINDOWS_PORT.fullmatch(str(path))  # pyserial adds the prefix itself
    name = windows[1].upper() if windows else str(path)
    try:
        # Two readers would each get some of the samples.
        device = serial.Serial(name, baud, timeout=_POLL_S, exclusive=True)
    except (OSError, ValueError, OverflowError) as error:
        if getattr(error, "errno", None) in (errno.EAGAIN, errno.EBUSY):
            raise InputError("another program is using this port; close that first") from None
        raise InputError(
            f"cannot open it as a serial port ({error}); check the cable, permissions and --baud"
        ) from None
    return Port(
        lambda: device.read(device.in_waiting or 1), device.close, _SERIAL_READS, timed=True
    )
