"""What the operating system refused, as one line with a remedy."""

import errno

__all__ = ["describe_os_error"]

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
