"""Files that appear under their final name only once they are complete."""

import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stream.errors import InputError
from stream.io.results.partials import partial_file

__all__ = ["atomic_path", "is_stream", "refuse_overwrite"]

_OWNER_ONLY = 0o600


@contextmanager
def atomic_path(
    path: str | os.PathLike[str], durable: bool = False, expendable: bool = False
) -> Iterator[Path]:
    """Yield a temporary path, and rename it to `path` if the block succeeds.

    Missing folders are made. A symbolic link stays, and the file that it names is replaced. A file
    that is replaced keeps its permissions. A device or a pipe is written directly. `durable` also
    waits until the new name is on disk, so that a power cut cannot bring the old file back. A
    file that is `expendable`, as it can be checked and made again, is waited for only if it
    replaces another.
    """
    named = Path(path)
    try:
        taken = os.path.lexists(named)
        old = _status(named) if taken else None
        if old and stat.S_ISDIR(old.st_mode):
            raise InputError(f"{named} is a folder; name a file to write")
        if old and is_stream(named):
            yield named
            return
        final = named.resolve() if taken and named.is_symlink() else named
        if not (folder := final.parent).is_dir():
            folder.mkdir(parents=True, exist_ok=True)
        with partial_file(folder, _OWNER_ONLY if old else 0o666) as partial:
            yield partial
            if old or not expendable:
                with partial.open("rb+") as written:
                    os.fsync(written.fileno())  # some file systems report a full disk only now
            if old:
                _copy_permissions(final, old, partial)
            partial.replace(final)
        if durable:
            _sync_folder(folder)
    except OSError as error:
        if error.errno and (error.filename is None or str(error.filename).endswith(".part")):
            error.filename = str(named)
        raise


def is_stream(path: Path) -> bool:
    """Whether it is a device, a pipe or an open descriptor, as /dev/stdout is though redirected."""
    if not path.is_file():
        return path.exists() and not path.is_dir()
    while path.is_symlink():
        folder = path.parent.resolve()
        if folder.match("/proc/*/fd"):
            return True
        path = folder / path.readlink()
    return path.match("/dev/fd/*")


def refuse_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError if `output` is one of `inputs`, under whatever name or link."""
    if output.exists() and any(file.exists() and output.samefile(file) for file in inputs):
        raise InputError(f"{output} is an input and would be overwritten; write elsewhere")


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _copy_permissions(old: Path, status: os.stat_result, new: Path) -> None:
    """As far as the user and the file system may. What fails leaves the file more private."""
    with suppress(OSError):
        if sys.platform != "win32":
            with suppress(OSError):
                os.chown(new, status.st_uid, -1)
            if new.stat().st_gid != status.st_gid:
                os.chown(new, -1, status.st_gid)
        shutil.copystat(old, new)  # the mode, and on Linux the access control list
        os.utime(new)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows, and some file systems, cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
