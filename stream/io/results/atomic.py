"""Files that appear under their final name only once they are complete."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from stream.errors import InputError
from stream.io.results.partials import partial_file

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
    try:
        with partial_file(final.parent) as partial:
            yield partial
            with partial.open("rb+") as written:
                os.fsync(written.fileno())  # some file systems report a full disk only now
            partial.replace(final)
    except OSError as error:
        if error.errno and (error.filename is None or str(error.filename).endswith(".part")):
            error.filename = str(final)
        raise


def refuse_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError if `output` is one of `inputs`, under whatever name or link."""
    if output.exists() and any(file.exists() and output.samefile(file) for file in inputs):
        raise InputError(f"{output} is an input and would be overwritten; write elsewhere")
