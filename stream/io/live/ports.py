"""Bytes as they arrive on a pipe or a serial port."""

import os
import queue
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from stream.errors import InputError
from stream.io.warning import warn

__all__ = ["Port", "is_serial_port", "open_pipe", "open_serial"]

_READ_BYTES = 1 << 16
_PIPE_READS = 64  # held unread; a full pipe makes its writer wait
_SERIAL_READS = 4096  # a device cannot wait, and each read is a few bytes
_POLL_S = 0.25
_STALL_POLLS = 4
# COM3, COM3: or \\.\COM10, to which Path may add a backslash.
_WINDOWS_PORT = re.compile(r"(?:[\\/]{2}[.?][\\/])?(COM\d+):?[\\/]?", re.IGNORECASE)


class Port:
    """Reads on a thread, the one way to wait with a time limit that works on every system.

    `read` gives bytes, b"" if none came in time, or None at the end.
    """

    def __init__(
        self, read: Callable[[], bytes | None], release: Callable[[], None], depth: int
    ) -> None:
        self.stalls = 0
        self._arrived: queue.Queue[bytes | OSError | None] = queue.Queue(depth)
        self._closed = threading.Event()
        self._begun = False
        self._silent_polls = 0
        threading.Thread(target=self._pump, args=(read, release), daemon=True).start()

    def receive(self) -> bytes | None:
        """The next bytes; b"" after a quarter of a second without any; None at the end."""
        if self._closed.is_set():
            return None
        try:
            data = self._arrived.get(timeout=_POLL_S)
        except queue.Empty:
            self._silent_polls += self._begun
            self.stalls += self._silent_polls == _STALL_POLLS
            return b""
        if not isinstance(data, bytes):
            self.close()
            if data is not None:
                warn(f"the input was disconnected ({data}); ending with what has arrived")
            return None
        self._begun, self._silent_polls = True, 0
        return data

    def close(self) -> None:
        self._closed.set()

    def _pump(self, read: Callable[[], bytes | None], release: Callable[[], None]) -> None:
        try:
            while not self._closed.is_set() and (data := read()) is not None:
                if data:
                    self._hand_over(data)
            self._hand_over(None)
        except OSError as error:
            self._hand_over(error)
        finally:
            release()

    def _hand_over(self, item: bytes | OSError | None) -> None:
        while not self._closed.is_set():
            with suppress(queue.Full):
                return self._arrived.put(item, timeout=_POLL_S)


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
    try:
        device = serial.Serial(windows[1].upper() if windows else str(path), baud, timeout=_POLL_S)
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"cannot open it as a serial port ({error}); check the cable, permissions and --baud"
        ) from None
    return Port(lambda: device.read(device.in_waiting or 1), device.close, _SERIAL_READS)
