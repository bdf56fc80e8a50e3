"""From what the user names to a `Recording`: find the input, and pick its reader."""

import os
from pathlib import Path

from stream.errors import InputError
from stream.io.formats.wfdb_record import WfdbRecord
from stream.io.leads import LeadRequest
from stream.io.physionet import data_folders, find_record, is_record_name
from stream.io.recording import Recording, blaming
from stream.io.source import Source

__all__ = ["STDIN", "SUFFIXES", "find_on_disk", "open_recording", "record_name"]

STDIN = "-"
SUFFIXES = (".hea", ".edf", ".bdf", ".ecg", ".ishne", ".npy", ".csv", ".tsv", ".txt")
"""Of the files that are taken for recordings in a folder, or for a name with no extension."""

_WFDB_PARTS = (".dat", ".mat", ".atr", ".xyz")


def open_recording(
    spec: str | os.PathLike[str],
    *,
    fs: float | None = None,
    leads: LeadRequest = None,
    units: str | None = None,
    gain: float | None = None,
    raw: int | None = None,
    baud: int = 115_200,
) -> Recording:
    """Open a file, a named record such as `mitdb/208`, a serial port, or `-` for standard input.

    `fs` and `units` (V, mV, uV or counts) supply or overrule what the input says, and `gain` is
    counts per mV. `raw` says that the input is bare little-endian int16 with that many channels.
    """
    spec = os.fspath(spec)
    with blaming(spec):
        path = _locate(spec)
        source = _open_source(path)
        return Recording(
            source, record_name(spec), path, fs=fs, leads=leads, units=units, gain=gain
        )


def find_on_disk(spec: str) -> Path | None:
    """The file that `spec` names, here or in a data folder. For WFDB that is the header."""
    if not spec or "\0" in spec:
        return None
    if found := _complete(Path(spec)):
        return found
    folders = data_folders() if is_record_name(spec) else []
    return next(filter(None, (_complete(folder / spec) for folder in folders)), None)


def record_name(spec: str) -> str:
    """What outputs are named after: the file's name without its extension."""
    if spec == STDIN:
        return "stdin"
    path = find_on_disk(spec)
    return path.stem if path else Path(_without_wfdb_suffix(spec)).name


def _complete(path: Path) -> Path | None:
    candidates = [Path(f"{_without_wfdb_suffix(str(path))}.hea"), path]
    if path.suffix.lower() in SUFFIXES:
        candidates.reverse()
    candidates += [Path(f"{path}{case(end)}") for end in SUFFIXES for case in (str, str.upper)]
    return next((file for file in candidates if file.exists() and not file.is_dir()), None)


def _without_wfdb_suffix(spec: str) -> str:
    return spec[:-4] if spec.endswith((".hea", *_WFDB_PARTS)) else spec


def _locate(spec: str) -> Path:
    if found := find_on_disk(spec):
        return found
    if spec and Path(spec).is_dir():
        raise InputError("this is a folder; name one recording in it")
    name = _without_wfdb_suffix(spec)
    # A mistyped path is not worth a download: it has an extension, or its folder is here.
    if is_record_name(name) and not Path(name).suffix and not Path(name).parent.is_dir():
        return find_record(name)
    raise InputError("no such recording; give the path of a file, or a name such as mitdb/208")


def _open_source(path: Path) -> Source:
    return WfdbRecord(path)
