"""Failures worded as one line: which input, what cause, what remedy."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from stream.errors import InputError

__all__ = ["blaming", "describe_os_error"]

_REMEDIES = {
    errno.ENOSPC: "free some space or write elsewhere",
    errno.EDQUOT: "free some space or write elsewhere",
    errno.EFBIG: "raise the limit on file size or write elsewhere",
    errno.EROFS: "write elsewhere",
    errno.EACCES: "check its permissions",
    errno.EPERM: "check its permissions",
    errno.EEXIST: "a file is where a folder is needed",
    errno.EIO: "check the disk or device",
}


def describe_os_error(error: OSError) -> str:
    subject = f"{error.filename}: " if error.filename else ""
    remedy = _REMEDIES.get(error.errno or 0, "check the path")
    return f"{subject}{(error.strerror or str(error)).lower()}; {remedy}"


@contextmanager
def blaming(culprit: object) -> Iterator[None]:
    """Put the name of the input before an InputError raised inside, unless it has one."""
    try:
        yield
    except InputError as error:
        if not hasattr(error, "culprit"):
            vars(error)["culprit"] = culprit
            error.args = (f"{culprit}: {error}",)
        raise
