"""Sets of records: de Chazal's split of MIT-BIH, whole databases, and folders."""

import os
from pathlib import Path

from stream.errors import InputError
from stream.io.formats.wfdb_header import read_header
from stream.io.physionet import data_folders, database_records
from stream.io.results.beat_table import is_beat_table
from stream.io.sources import SUFFIXES, find_on_disk
from stream.io.text.decoding import decode
from stream.io.warning import warn

__all__ = ["DS1", "DS2", "PACED", "resolve_set"]


def _mitdb(numbers: str) -> tuple[str, ...]:
    return tuple(f"mitdb/{number}" for number in numbers.split())


DS1 = _mitdb(
    "101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230"
)
"""For training and tuning."""
DS2 = _mitdb(
    "100 103 105 111 113 117 121 123 200 202 210 212 213 214 219 221 222 228 231 232 233 234"
)
"""For reporting only."""
PACED = _mitdb("102 104 107 217")

_SETS = {"ds1": DS1, "ds2": DS2, "paced": PACED, "mitdb": tuple(sorted(DS1 + DS2 + PACED))}
_DATABASES = ("svdb", "nstdb", "incartdb", "edb", "ltdb", "nsrdb")  # downloaded when not on disk
_is_folder = os.path.isdir  # Path.is_dir raises on a path that cannot be read
_NOT_RECORDINGS = ("sha256sums", "readme", "license", "licence", "notes")


def resolve_set(name: str | os.PathLike[str]) -> list[str]:
    """The records of a split, a database or a folder; anything else stands for itself.

    A database in a data folder is what that folder holds, which may be a part of it.
    """
    name = os.fspath(name)
    if _is_folder(name) and not Path(f"{name}.hea").is_file():
        return [str(file) for file in _recordings_in(Path(name))]
    if find_on_disk(name):
        return [name]
    if name.lower() in _SETS:
        return list(_SETS[name.lower()])
    *own, _cache = data_folders()
    for folder in own:
        if name and _is_folder(folder / name):
            return [f"{name}/{file.stem}" for file in _recordings_in(folder / name)]
    return database_records(name) if name in _DATABASES else [name]


def _recordings_in(folder: Path) -> list[Path]:
    """Those its RECORDS file lists, as on PhysioNet; without one, all but hidden files."""
    listing = folder / "RECORDS"
    if listing.is_file():
        names = filter(None, map(str.strip, decode(listing.read_bytes()).splitlines()))
        found = {name: find_on_disk(str(folder.absolute() / name)) for name in names}
        if listed := [file for file in found.values() if file]:
            if absent := [name for name, file in found.items() if not file]:
                warn(f"{listing} lists {len(absent)} records that are not there: {absent[0]}, ...")
            return listed
    files = [file for file in sorted(folder.iterdir()) if _is_recording(file)]
    segments = {segment for file in files if file.suffix == ".hea" for segment in _segments(file)}
    files = [file for file in files if file.name not in segments]
    if not files:
        raise InputError(f"{folder} holds no recordings; it needs {', '.join(SUFFIXES)} files")
    return files


def _is_recording(file: Path) -> bool:
    return (
        file.suffix.lower() in SUFFIXES
        and not file.name.startswith(".")
        and file.stem.lower() not in _NOT_RECORDINGS
        and file.is_file()
        and not is_beat_table(file)
    )


def _segments(header: Path) -> list[str]:
    try:
        return [f"{name}.hea" for name, _ in read_header(header).segments]
    except (InputError, OSError):
        return []  # it stays in the set, and fails there under its own name
