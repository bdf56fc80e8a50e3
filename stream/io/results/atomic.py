"""Files that appear under their final name only once they are complete."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from stream.errors import InputError

__all__ = ["atomic_path", "refuse_overwrite"]


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it to `path` if the block succeeds.

    Missing folders are made. A device or a pipe, such as /dev/stdout, is written directly.
    """
    final = Path(path)
    if final.is_dir():
        raise InputError(f"{final} is a folder; name a file to write")
    if final.exists() and not final.is_file():
        yield final
        return
    final.parent.mkdir(parents=True, exist_ok=True)
    partial = final.with_name(f".{secrets.token_hex(8)}.part")
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())  # some file systems report a full disk only now
        partial.replace(final)
    except OSError as error:
        if error.errno and error.filename in (None, partial, str(partial)):
            error.filename = str(final)
        raise
    finally:
        partial.unlink(missing_ok=True)


def refuse_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError if `output` is one of `inputs`, under whatever name or link."""
    if output.exists() and any(file.exists() and output.samefile(file) for file in inputs):
        raise InputError(f"{output} is an input and would be overwritten; write elsewhere")
