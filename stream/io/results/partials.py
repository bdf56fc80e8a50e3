"""The hidden `.part` files that outputs are written to, and clearing up after a killed writer.

A writer holds a lock on its file, which the system drops however the process ends. Windows needs
none: it does not delete a file that is open.
"""

import os
import platform
import re
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

__all__ = ["discard_own_partials", "partial_file", "sweep_partials"]

_NAME = re.compile(r"\.[0-9a-f]{16}\.part")
_HOST = f".{zlib.crc32(os.fsencode(platform.node())) & 0xFFFFFF:06x}"
_ABANDONED_S = 3600  # for another host's file, whose lock a shared disk may not show

_own: set[Path] = set()
_swept: set[Path] = set()


@contextmanager
def partial_file(folder: Path, mode: int) -> Iterator[Path]:
    """A new empty file in `folder`, which is deleted afterwards unless it has been renamed."""
    if folder.absolute() not in _swept:
        sweep_partials(folder)
    while True:
        partial = folder / f"{_HOST}{os.urandom(5).hex()}.part"
        _own.add(partial)
        held = None
        try:
            held = os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
            if sys.platform == "win32":
                os.close(held)  # or it could not be renamed
                held = None
            else:
                with suppress(OSError):  # a file system without locks is not swept either
                    fcntl.flock(held, fcntl.LOCK_EX)
            if partial.exists():  # a sweep may have come just before the lock
                yield partial
                return
        finally:
            with suppress(OSError):
                partial.unlink()
            if held is not None:
                os.close(held)
            _own.discard(partial)


def sweep_partials(folder: Path) -> None:
    """Delete those in `folder` whose writer is gone."""
    _swept.add(folder.absolute())
    with suppress(OSError):
        for file in folder.iterdir():
            if _NAME.fullmatch(file.name):
                with suppress(OSError):
                    _delete_if_abandoned(file)


def discard_own_partials() -> None:
    """For a process that is about to end without unwinding."""
    for partial in list(_own):
        with suppress(OSError):
            partial.unlink()


def _delete_if_abandoned(file: Path) -> None:
    lock_tells = file.name.startswith(_HOST) and sys.platform != "win32"
    if not file.is_file() or not (lock_tells or time.time() - file.stat().st_mtime > _ABANDONED_S):
        return
    if sys.platform == "win32":
        file.unlink()
    else:
        with file.open("rb+") as held:
            fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
            file.unlink()
