"""Sets of records: de Chazal's split of MIT-BIH, whole databases, and folders."""

import os
import re
from pathlib import Path

from stream.errors import InputError
from stream.io.formats.wfdb_header import read_header
from stream.io.physionet import data_folders, database_records
from stream.io.results.beat_table import is_beat_table
from stream.io.sources import SUFFIXES, find_on_disk, parts_of
from stream.io.text.decoding import decode
from stream.io.warning import warn

__all__ = ["DATABASES", "DS1", "DS2", "PACED", "local_set", "resolve_set"]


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
DATABASES = (  # downloaded when not on disk
    *("svdb", "nstdb", "incartdb", "edb", "ltdb", "nsrdb"),
    *("afdb", "cudb", "vfdb", "ludb", "qtdb", "ltafdb"),
)
_is_folder = os.path.isdir  # Path.is_dir raises on a path that cannot be read
_NOT_RECORDINGS = ("sha256sums", "readme", "license", "licence", "notes")
_BIDS_TABLE = re.compile(r"sub-.*_((physio)?events|stim|beh|scans|sessions|channels)\.tsv(\.gz)?")


def resolve_set(name: str | os.PathLike[str]) -> list[str]:
    """The records of a split, a database or a folder; anything else stands for itself.

    A database in a data folder is what that folder holds, which may be a part of it.
    """
    name = os.fspath(name)
    return local_set(name) or (database_records(name) if name in DATABASES else [name])


def local_set(name: str) -> list[str]:
    """As `resolve_set`, but empty unless the name is a split's or is found on disk."""
    if _is_folder(name) and not Path(f"{name}.hea").is_file():
        return [part for file in _recordings_in(Path(name)) for part in parts_of(str(file), file)]
    if file := find_on_disk(name):
        return parts_of(name, file)
    if name.lower() in _SETS:
        return list(_SETS[name.lower()])
    *own, _cache = data_folders()
    for folder in own:
        if name and _is_folder(folder / name):
            files = _recordings_in(folder / name, nested=True)
            return [part for file in files for part in parts_of(_name_in(folder, file), file)]
    return []


def _name_in(data_folder: Path, file: Path) -> str:
    """Such as `ptbdb/patient001/s0010_re`, or the path where no such name would find the file."""
    name = Path(os.path.relpath(file, data_folder)).with_suffix("").as_posix()
    found = find_on_disk(name)
    return name if found and found.samefile(file) else str(file)


def _recordings_in(folder: Path, nested: bool = False) -> list[Path]:
    if files := _search(folder, nested, set()):
        return files
    raise InputError(f"{folder} holds no recordings; it needs {', '.join(SUFFIXES)} files")


def _search(folder: Path, nested: bool, seen: set[Path]) -> list[Path]:
    """Those its RECORDS file lists, as on PhysioNet; without one, all but hidden files.

    RECORDS may list folders. If `nested`, a folder with no records of its own is searched further.
    """
    if folder.resolve() in seen:
        return []
    seen.add(folder.resolve())
    listing = folder / "RECORDS"
    if listing.is_file():
        names = filter(None, map(str.strip, decode(listing.read_bytes()).splitlines()))
        found = {name: _listed(folder.absolute() / name, seen) for name in names}
        if listed := [file for files in found.values() for file in files]:
            if absent := [name for name, files in found.items() if not files]:
                warn(f"{listing} lists {len(absent)} records that are not there: {absent[0]}, ...")
            return listed
    if (folder / "dataset_description.json").is_file() and (physio := _physio_below(folder)):
        return physio
    entries = [
        entry for entry in sorted(folder.iterdir()) if not entry.name.startswith((".", "~$"))
    ]
    files = list(filter(_is_recording, entries))
    headers = [file for file in files if file.suffix == ".hea"]
    doubtful = headers if len(headers) < len(files) else filter(_has_segments, headers)
    parts = {part for header in doubtful for part in _parts(header)}
    files = [file for file in files if file.name not in parts]
    if headers:  # beside WFDB records, these are heart sounds and lists of patients
        files = [file for file in files if file.suffix.lower() not in (".wav", ".xlsx")]
    if nested and not headers:
        below = [file for sub in filter(_is_folder, entries) for file in _search(sub, True, seen)]
        # Beside folders of WFDB records, tables describe the patients.
        return below if any(file.suffix == ".hea" for file in below) else files + below
    return files


def _physio_below(root: Path) -> list[Path]:
    return sorted(file for file in root.glob("sub-*/**/*_physio.tsv*") if _is_recording(file))


def _listed(entry: Path, seen: set[Path]) -> list[Path]:
    if file := find_on_disk(str(entry)):
        return [file]
    return _search(entry, True, seen) if _is_folder(entry) else []


def _is_recording(file: Path) -> bool:
    return (
        file.name.lower().endswith(SUFFIXES)
        and not _BIDS_TABLE.fullmatch(file.name)
        and file.stem.lower() not in _NOT_RECORDINGS
        and file.is_file()
        and not _is_result(file)
    )


def _is_result(file: Path) -> bool:
    name = file.name.lower()
    return name.endswith(".csv") and (name.split(".")[-2] == "measures" or is_beat_table(file))


def _has_segments(header: Path) -> bool:
    """A guess that errs towards yes, at a tenth of the cost of parsing."""
    try:
        with header.open("rb") as file:
            return re.match(rb"[\w-]+ \d+ \d", file.read(128)) is None
    except OSError:
        return False


def _parts(header: Path) -> list[str]:
    """The files that belong to a WFDB record and could pass for recordings of their own."""
    own = f"{header.stem}.mat"
    try:
        record = read_header(header)
    except (InputError, OSError):
        return [own]  # the header stays in the set, and fails there under its own name
    signal_files = (signal.file for signal in record.signals)
    return [own, *signal_files, *(f"{name}.hea" for name, _ in record.segments)]
