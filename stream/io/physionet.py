"""Named records, such as `mitdb/208`: found on disk, or downloaded from PhysioNet."""

import os
import re
import sys
from pathlib import Path, PurePosixPath

from stream.errors import InputError
from stream.io.formats.wfdb_header import NO_FILE, read_header
from stream.io.results.atomic import atomic_path

__all__ = ["data_folders", "database_records", "find_record", "is_record_name"]

_SERVER = "https://physionet.org/files"
_VERSION = "1.0.0"  # of every classic ECG database
_CHECKSUMS = "SHA256SUMS.txt"
_TIMEOUT_S = 20
_PART = r"[A-Za-z0-9][\w.-]*"  # cannot climb out of the cache


def is_record_name(spec: str) -> bool:
    return re.fullmatch(rf"[a-z][a-z0-9-]*(/{_PART})+", spec, re.ASCII) is not None


def data_folders() -> list[Path]:
    """Where databases are looked for, in order. The last is the download cache."""
    import platformdirs

    cache = os.environ.get("BEATSTREAM_CACHE") or platformdirs.user_cache_dir("beatstream")
    return [Path(folder) for folder in (os.environ.get("BEATSTREAM_DATA"), cache) if folder]


def find_record(name: str) -> Path:
    """The header of `database/record`, downloaded with its signals and reference if need be."""
    header = data_folders()[-1] / f"{name}.hea"
    if not header.is_file():
        database, record = name.split("/", 1)
        _Database(database, wanted=f"{record}.*").download_record(record)
    return header


def database_records(database: str) -> list[str]:
    """The names in PhysioNet's list of a database's records."""
    remote = _Database(database, wanted="its records")
    listing = remote.folder / "RECORDS"
    if not listing.is_file():
        with atomic_path(listing) as partial:
            remote.fetch("RECORDS", partial)
    return [f"{database}/{record}" for record in listing.read_text(errors="replace").split()]


class _Database:
    def __init__(self, name: str, wanted: str) -> None:
        self._name, self._wanted = name, wanted
        self.folder = data_folders()[-1] / name
        server = os.environ.get("BEATSTREAM_MIRROR") or _SERVER
        self._url = f"{server.rstrip('/')}/{name}/{_VERSION}"
        self._sums: dict[str, str] = {}

    def download_record(self, record: str, segment: bool = False) -> None:
        """The header lands last, so a record that has one in the cache is complete."""
        beside = PurePosixPath(record).parent
        with atomic_path(self._checked(f"{record}.hea")) as partial:
            self.fetch(f"{record}.hea", partial)
            header = read_header(partial)
            for name in {name for name, _ in header.segments if not segment} - {NO_FILE}:
                self.download_record(str(beside / name), segment=True)
            files = {
                str(beside / signal.file) for signal in header.signals if signal.file != NO_FILE
            }
            for file in sorted(files | {f"{record}.atr"} & self._sums.keys()):
                with atomic_path(self._checked(file)) as target:
                    self.fetch(file, target)

    def fetch(self, file: str, target: Path) -> None:
        """Download `file` to `target` and check it against the database's checksums."""
        import pooch

        self._checked(file)
        self._download(file, target)
        if pooch.file_hash(str(target)) != self._sums[file]:
            raise InputError(f"{self._url}/{file} arrived damaged (wrong SHA-256); try again")

    def _checked(self, file: str) -> Path:
        """The place in the cache of a file that the database lists."""
        if not self._sums:
            import tempfile

            with tempfile.TemporaryDirectory() as scratch:
                self._download(_CHECKSUMS, Path(scratch, _CHECKSUMS))
                listing = Path(scratch, _CHECKSUMS).read_text(errors="replace")
            entries = re.findall(r"^([0-9a-f]{64}) [ *]?(\S+)\s*?$", listing, re.MULTILINE)
            self._sums = {name: digest for digest, name in entries}
        if file not in self._sums or not is_record_name(f"{self._name}/{file}"):
            raise InputError(f"PhysioNet's {self._name} has no {file!r}; check the record's name")
        return self.folder / file

    def _download(self, file: str, target: Path) -> None:
        import pooch
        import requests

        progress = _ProgressBar(f"{self._name}/{file}")
        download = pooch.HTTPDownloader(progress, chunk_size=1 << 16, timeout=_TIMEOUT_S)
        try:
            download(f"{self._url}/{file}", str(target), None)
        except requests.RequestException as error:
            status = None if error.response is None else error.response.status_code
            if status == 404 and file == _CHECKSUMS:
                raise InputError(
                    f"no such file, and PhysioNet has no database {self._name!r}; check the path"
                ) from None
            cause = f"HTTP {status}" if status else "no connection"
            raise InputError(
                f"not on disk, and {self._url}/ cannot be read ({cause}); put {self._wanted} in "
                f"{self.folder}, or set BEATSTREAM_DATA to the folder that holds {self._name}"
            ) from None
        finally:
            progress.close()


class _ProgressBar:
    """Rich's bar behind the four members of tqdm that Pooch uses; a plain line off a terminal."""

    def __init__(self, file: str) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

        self.total = 0
        self._label = f"downloading {file}"
        columns = TextColumn(self._label, markup=False), BarColumn(), DownloadColumn()
        self._bar = Progress(*columns, console=Console(stderr=True), transient=True)
        self._task = self._bar.add_task("")
        self._started = False

    def update(self, size: int) -> None:
        if not self._started:
            self._started = True
            if sys.stderr.isatty():
                self._bar.start()
            else:
                print(self._label, file=sys.stderr)
        self._bar.update(self._task, total=self.total or None, advance=size)

    def reset(self) -> None:
        self._bar.reset(self._task)

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
