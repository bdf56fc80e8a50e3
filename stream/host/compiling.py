"""Compiling entry points once, and keeping them in the user's cache.

Numba's own cache will not do. It notices changes only in an entry point's file, falls back on
`__pycache__` when its folder cannot be written, and runs whatever a damaged file holds.
"""

import functools
import gc
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import config, serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock

from stream.core.arithmetic.kernels import OPTIONS, WholeProgram
from stream.errors import InputError

_PACKAGE = Path(__file__).parents[1]
_SUM_BYTES = hashlib.sha256().digest_size
_KEEP_ALIVE: list[Any] = []


def compile_entry(
    function: Callable[..., Any], signature: Any, announce: str | None = None
) -> Callable[..., Any]:
    """Load `function` from the cache, or compile it. The result does not check argument types."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        # Interpreted, the kernels' narrow integers would overflow where compiled ones widen.
        raise InputError("the kernels only run compiled: unset NUMBA_DISABLE_JIT")
    dispatcher: Any = numba.njit(**OPTIONS, nogil=True, pipeline_class=WholeProgram)(function)
    with global_compiler_lock:
        file = _cache_file(function, signature, dispatcher.targetctx)
        compiled = _load(file, dispatcher.targetctx)
        if compiled is None:
            if announce:
                _say(f"compiling {announce} (first run only, under a minute)")
            with collector_paused():
                dispatcher.compile(signature)
            (compiled,) = dispatcher.overloads.values()
            _save(file, compiled)
    _KEEP_ALIVE.append((dispatcher, compiled))
    entry: Callable[..., Any] = compiled.entry_point
    return entry


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many objects and no garbage worth the search for it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@functools.cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for folder in ("core", "methods"):
        for source in sorted((_PACKAGE / folder).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _cache_file(function: Callable[..., Any], signature: Any, context: Any) -> Path:
    """Named for all that the machine code depends on, so that it cannot be stale."""
    tools = sys.version, numba.__version__, np.__version__, context.codegen().magic_tuple()
    options = config.BOUNDSCHECK, config.OPT  # type: ignore[attr-defined]
    digest = hashlib.sha256(repr((tools, options, signature)).encode())
    digest.update(Path(inspect.getfile(function)).read_bytes())
    digest.update(serialize.dumps([cell.cell_contents for cell in function.__closure__ or ()]))
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("beatstream")
    name = function.__qualname__.rpartition(".")[2]
    return Path(root, "kernels", _source_digest(), f"{name}-{digest.hexdigest()[:16]}.bin")


def _load(file: Path, context: Any) -> Any:
    """None if the file is missing or damaged."""
    try:
        content = file.read_bytes()
    except OSError:
        return None
    checksum, body = content[:_SUM_BYTES], content[_SUM_BYTES:]
    if hashlib.sha256(body).digest() != checksum:
        return None
    return CompileResult._rebuild(context, *pickle.loads(body))


def _save(file: Path, compiled: Any) -> None:
    """The checksum also shields readers from a write that is under way or was cut short."""
    if compiled.library.has_dynamic_globals:
        return  # it holds addresses of this process
    body = serialize.dumps(compiled._reduce())
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.unlink(missing_ok=True)
        file.write_bytes(hashlib.sha256(body).digest() + body)
    except OSError as error:
        _say_unwritable(file.parents[2], error.strerror)


@functools.cache
def _say_unwritable(root: Path, cause: str) -> None:
    _say(f"no writable cache folder ({root}: {cause}); set NUMBA_CACHE_DIR to one")


def _say(message: str) -> None:
    print(f"beatstream: {message}", file=sys.stderr, flush=True)
