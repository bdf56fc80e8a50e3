"""Named records, such as `mitdb/208`: found on disk, or downloaded from PhysioNet.

A name may give the database's version, as in `ludb/1.0.1/data/1`. Without one it means the version
that the cache already holds, or else the newest.
"""

import fnmatch
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from stream.errors import InputError
from stream.io.downloads import DamagedDownloadError, DownloadError, download, download_text
from stream.io.formats.wfdb_header import NO_FILE, read_header
from stream.io.results.atomic import atomic_path

__all__ = [
    "Release",
    "data_folders",
    "database_records",
    "each_data_folder",
    "fetch_annotations",
    "find_record",
    "is_record_name",
    "training_folder",
]

_SERVER = "https://physionet.org/files"
_FIRST_VERSION = "1.0.0"
_VERSION_NOTE = ".version"  # in a database's cache folder, unless that holds the first
_VERSION = r"\d+\.\d+(?:\.\d+)?"
_CHECKSUMS = "SHA256SUMS.txt"
_USUAL_ANNOTATOR = "atr"
_PART = r"[A-Za-z0-9][\w.-]*"  # cannot climb out of the cache


def is_record_name(spec: str) -> bool:
    return re.fullmatch(rf"[a-z][a-z0-9-]*(/{_PART})+", spec, re.ASCII) is not None


def data_folders() -> list[Path]:
    """Where databases are looked for, in order. The last is the download cache."""
    return list(map(Path, each_data_folder()))


def each_data_folder() -> Iterator[str]:
    """Lazily, since asking where the cache is costs more than finding a record before it."""
    if own := os.environ.get("BEATSTREAM_DATA"):
        yield own
    import platformdirs

    yield os.environ.get("BEATSTREAM_CACHE") or platformdirs.user_cache_dir("beatstream")


def training_folder() -> Path:
    """Cut and renamed copies are kept apart, so that none passes for PhysioNet's record."""
    return data_folders()[-1].absolute() / "training"


def find_record(name: str) -> Path:
    """The header of `database/record`, downloaded with its signals and reference if need be."""
    header = data_folders()[-1] / f"{name}.hea"
    if not header.is_file():
        database, record = _split(name)
        _Database(database, wanted=f"{record}.*").download_record(record)
    return header


def fetch_annotations(header: Path, annotator: str) -> Path | None:
    """Download another annotator's file for a record in the cache, if its database has one."""
    cache, header = data_folders()[-1].absolute(), header.absolute()
    if annotator == _USUAL_ANNOTATOR or header.suffix != ".hea" or not header.is_relative_to(cache):
        return None  # the usual one came with the record, if there is one
    name = f"{header.relative_to(cache).with_suffix('').as_posix()}.{annotator}"
    if not is_record_name(name) or header.is_relative_to(training_folder()):
        return None
    database, file = _split(name)
    remote = _Database(database, wanted=file)
    return remote.keep(file) if remote.has(file) else None


def database_records(name: str) -> list[str]:
    """The names in PhysioNet's list of a database's records, and in its folders' lists."""
    database, folder = _split(f"{name}/")
    return [f"{database}/{each}" for each in _Database(database, "its records").records(folder)]


def _split(name: str) -> tuple[str, str]:
    """The database, with its version if the name has one, and the path within it."""
    parts = name.split("/")
    depth = 2 if len(parts) > 2 and re.fullmatch(_VERSION, parts[1]) else 1
    return "/".join(parts[:depth]), "/".join(parts[depth:])


def _parse_sums(listing: str, folder: str = "") -> dict[str, str]:
    entries = re.findall(r"^([0-9a-f]{64}) [ *]?(\S+)\s*?$", listing, re.MULTILINE)
    return {folder + name.removeprefix("./"): digest for digest, name in entries}


class _Database:
    def __init__(self, name: str, wanted: str) -> None:
        self._name, self._wanted = name, wanted
        self._folder = data_folders()[-1] / name
        self._server = (os.environ.get("BEATSTREAM_MIRROR") or _SERVER).rstrip("/")
        self._url = f"{self._server}/{name}"
        self._version: str | None = None
        """Set if the name gives none."""
        self._sums: dict[str, str] = {}

    def download_record(self, record: str, segment: bool = False) -> None:
        """The header lands last, so a record that has one in the cache is complete."""
        beside = PurePosixPath(record).parent
        with atomic_path(self._place(f"{record}.hea")) as partial:
            self._fetch(f"{record}.hea", partial, f"{self._name}/{record}.hea")
            header = read_header(partial)
            for name in {name for name, _ in header.segments if not segment} - {NO_FILE}:
                self.download_record(str(beside / name), segment=True)
            files = {
                str(beside / signal.file) for signal in header.signals if signal.file != NO_FILE
            }
            for file in sorted(files | {f"{record}.{_USUAL_ANNOTATOR}"} & self._sums.keys()):
                self.keep(file)

    def records(self, folder: str) -> list[str]:
        """An entry that ends in a slash is a folder, with a list of its own."""
        listing = self._folder / folder / "RECORDS"
        if not listing.is_file():
            self.keep(f"{folder}RECORDS")
        found = []
        for entry in listing.read_text(errors="replace").split():
            if is_record_name(f"{self._name}/{folder}{entry.removesuffix('/')}"):
                found += self.records(folder + entry) if entry[-1] == "/" else [folder + entry]
        return found

    def has(self, file: str) -> bool:
        if not self._sums:
            self._sums = self._read_sums()
        return file in self._sums and is_record_name(f"{self._name}/{file}")

    def keep(self, file: str) -> Path:
        """Download `file` into the cache."""
        with atomic_path(place := self._place(file)) as partial:
            self._fetch(file, partial, f"{self._name}/{file}")
        return place

    def _place(self, file: str) -> Path:
        if not self.has(file):
            raise InputError(f"PhysioNet's {self._name} has no {file!r}; check the record's name")
        if self._version not in (None, _FIRST_VERSION, self._cached_version()):
            with atomic_path(self._folder / _VERSION_NOTE) as partial:
                partial.write_text(f"{self._version}\n")
        return self._folder / file

    def _fetch(self, file: str, target: Path, label: str | None = None) -> None:
        try:
            download(f"{self._url}/{file}", target, label, self._sums.get(file))
        except DamagedDownloadError as error:
            raise InputError(f"{self._url}/{file} arrived damaged ({error}); try again") from None
        except DownloadError as error:
            raise self._unreachable(error) from None

    def _read_sums(self) -> dict[str, str]:
        try:
            if "/" not in self._name:
                self._version = self._cached_version() or self._newest_version()
                self._url = f"{self._server}/{self._name}/{self._version}"
            listing = download_text(f"{self._url}/{_CHECKSUMS}", f"{self._name}/{_CHECKSUMS}")
        except DownloadError as error:
            if error.status != 404:
                raise self._unreachable(error) from None
            raise InputError(
                f"no such file, and PhysioNet has no database {self._name!r}; check the path, "
                "or give the version, as in ludb/1.0.1/data/1"
            ) from None
        return _parse_sums(listing)

    def _cached_version(self) -> str | None:
        """A folder never mixes versions."""
        with suppress(OSError):
            noted = (self._folder / _VERSION_NOTE).read_text(errors="replace").strip()
            if re.fullmatch(_VERSION, noted):
                return noted
        files = (file.relative_to(self._folder) for file in self._folder.rglob("[!.]*.*"))
        unversioned = (file for file in files if not re.fullmatch(_VERSION, file.parts[0]))
        return _FIRST_VERSION if any(unversioned) or (self._folder / "RECORDS").exists() else None

    def _newest_version(self) -> str:
        """By the index of the database's folder, or else by its page on the site."""
        places = {f"{self._server}/{self._name}/": rf'href="(?:[^"]*/)?({_VERSION})/"'}
        if self._server.endswith("/files"):
            page = f"{self._server.removesuffix('/files')}/content/{self._name}/"
            places[page] = rf"Version:\s*({_VERSION})"
        for url, pattern in places.items():
            try:
                if versions := re.findall(pattern, download_text(url)):
                    return str(max(versions, key=lambda each: [*map(int, each.split("."))]))
            except DownloadError as error:
                if error.retry_after_s is not None or not error.status:
                    raise  # an outage must not choose the version
        return _FIRST_VERSION

    def _unreachable(self, error: DownloadError) -> InputError:
        return InputError(
            f"not on disk, and {self._url}/ cannot be read ({error}); put {self._wanted} in "
            f"{self._folder}, or set BEATSTREAM_DATA to the folder that holds {self._name}"
        )


class Release(_Database):
    """One version of a database, such as `ludb/1.0.1`, whose files go where the caller says.

    A challenge may list its sums in `training`, or not at all.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name, wanted="its files")
        self._sums = self._sums_in("", _CHECKSUMS) or self._sums_in("training/", "SHA256SUMS")
        self.has_checksums = bool(self._sums)
        self._by_name: dict[str, list[str]] = {}
        for file in self._sums:
            self._by_name.setdefault(file.rpartition("/")[2], []).append(file)

    def copy(self, file: str, target: Path) -> None:
        """A `*` in `file` stands for a folder, which the list of sums gives."""
        listed = fnmatch.filter(self._by_name.get(file.rpartition("/")[2], []), file)
        if not listed and "*" in file:
            raise InputError(f"{self._url}/{_CHECKSUMS} does not list {file}; check the mirror")
        self._fetch(listed[0] if listed else file, target)

    def _sums_in(self, folder: str, listing: str) -> dict[str, str]:
        try:
            return _parse_sums(download_text(f"{self._url}/{folder}{listing}"), folder)
        except DownloadError as error:
            if error.status != 404:
                raise self._unreachable(error) from None
            return {}
