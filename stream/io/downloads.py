"""Fetching one file over HTTP, again if the server is busy or the transfer is cut."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep

__all__ = ["DamagedDownloadError", "DownloadError", "download", "download_text"]

_TIMEOUT_S = 20
_WAITS_S = (0.5, 1.0, 2.0, 4.0)
_LONGEST_WAIT_S = 30  # whatever Retry-After asks for
_BUSY = (408, 429, 500, 502, 503, 504)


class DownloadError(Exception):
    """Its text is the cause, in a few words."""

    def __init__(self, cause: str, status: int = 0, retry_after_s: float | None = None) -> None:
        super().__init__(cause)
        self.status = status
        self.retry_after_s = retry_after_s
        """None if trying again would not help."""


class DamagedDownloadError(DownloadError):
    """What arrived does not have the expected SHA-256 sum."""


def download(url: str, target: Path, label: str | None = None, sha256: str | None = None) -> None:
    """Write the file at `url` to `target`, showing progress under `label`."""
    for wait in _WAITS_S:
        try:
            return _attempt(url, target, label, sha256)
        except DownloadError as error:
            if error.retry_after_s is None:
                raise
            wait = min(max(wait, error.retry_after_s), _LONGEST_WAIT_S)
            print(f"{label or url}: {error}; trying again in {wait:g} s", file=sys.stderr)
            sleep(wait)
    return _attempt(url, target, label, sha256)


def download_text(url: str, label: str | None = None) -> str:
    with TemporaryDirectory() as scratch:
        download(url, Path(scratch, "text"), label)
        return Path(scratch, "text").read_text("utf-8", errors="replace")


def _attempt(url: str, target: Path, label: str | None, sha256: str | None) -> None:
    import requests
    from urllib3.exceptions import ProtocolError

    digest, answered = hashlib.sha256(), False
    try:
        with requests.get(url, stream=True, timeout=_TIMEOUT_S) as response:
            answered, status = True, response.status_code
            if status != 200:
                asked = _number(response.headers.get("Retry-After"))
                raise DownloadError(f"HTTP {status}", status, asked if status in _BUSY else None)
            size = _number(response.headers.get("Content-Length"))
            with target.open("wb") as file, _progress(label, size) as advance:
                for chunk in response.iter_content(1 << 16):
                    file.write(chunk)
                    digest.update(chunk)
                    advance(len(chunk))
    except requests.RequestException as error:
        hung_up = any(isinstance(cause, ProtocolError) for cause in error.args)
        if answered or hung_up or isinstance(error, requests.ReadTimeout):
            raise DownloadError("the transfer was cut", retry_after_s=0) from None
        raise DownloadError("no connection") from None
    if sha256 not in (None, digest.hexdigest()):
        raise DamagedDownloadError("wrong SHA-256", retry_after_s=0)


def _number(header: str | None) -> int:
    return int(header) if header and header.isdecimal() and len(header) < 19 else 0


@contextmanager
def _progress(label: str | None, size: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and a plain line elsewhere."""
    if not (label and sys.stderr.isatty()):
        if label:
            print(f"downloading {label}", file=sys.stderr)
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

    columns = TextColumn(f"downloading {label}", markup=False), BarColumn(), DownloadColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=size or None)
        yield lambda count: bar.advance(task, count)
