"""Compiling entry points once, and keeping them in the user's cache."""

import functools
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

from stream.core.arithmetic.kernels import OPTIONS

_PACKAGE = Path(__file__).parent


@functools.cache
def _cache_folder() -> Path:
    """A folder for this very source: Numba itself notices changes only in an entry point's file."""
    digest = hashlib.sha256()
    for folder in ("core", "methods"):
        for source in sorted((_PACKAGE / folder).rglob("*.py")):
            digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("beatstream")
    return Path(root) / "kernels" / digest.hexdigest()[:16]


def compile_entry(
    function: Callable[..., Any], signature: Any, announce: str | None = None
) -> Callable[..., Any]:
    """Load `function` from the cache, or compile it. The result does not check argument types."""
    dispatcher = numba.njit(**OPTIONS, nogil=True)(function)
    folder = _cache_folder()
    users_choice = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        print("beatstream: no writable cache folder; set NUMBA_CACHE_DIR to one", file=sys.stderr)
    finally:
        numba.config.CACHE_DIR = users_choice  # type: ignore[attr-defined]

    with _Announcement(announce):
        try:
            dispatcher.compile(signature)
        except OSError:
            # A full disk loses the cached copy, not the compiled one.
            if not dispatcher.overloads:
                raise
    entry: Callable[..., Any] = dispatcher.get_overload(signature)
    _KEEP_ALIVE.append(dispatcher)
    return entry


_KEEP_ALIVE: list[Any] = []


class _Announcement(numba.core.event.Listener):
    """Says what is being compiled, if anything is: a cache hit raises no compile event."""

    def __init__(self, subject: str | None) -> None:
        self._subject = subject

    def __enter__(self) -> None:
        numba.core.event.register("numba:compile", self)

    def __exit__(self, *details: object) -> None:
        numba.core.event.unregister("numba:compile", self)

    def on_start(self, event: Any) -> None:
        if self._subject:
            message = f"beatstream: compiling {self._subject} (first run only, about 20 s)"
            print(message, file=sys.stderr, flush=True)
        self._subject = None

    def on_end(self, event: Any) -> None:
        """Nothing to add."""
