"""From what the user names to a `Recording`: find the input, and pick its reader."""

import os
import re
from contextlib import ExitStack
from pathlib import Path

from stream.errors import InputError
from stream.io.channels.leads import LeadRequest
from stream.io.failures import blaming
from stream.io.formats.edf import EdfFile
from stream.io.formats.ishne import IshneFile
from stream.io.formats.matlab import MatlabFile, is_matlab
from stream.io.formats.matrix import RawFile
from stream.io.formats.npy import NpyFile
from stream.io.formats.unread import refuse_unread
from stream.io.formats.wfdb_record import WfdbRecord
from stream.io.live.ports import is_serial_port, open_pipe, open_serial
from stream.io.live.samples import LiveRaw, LiveText
from stream.io.physionet import data_folders, find_record, is_record_name
from stream.io.recording import Recording
from stream.io.source import Source
from stream.io.text.table_file import TableFile

__all__ = ["STDIN", "SUFFIXES", "find_on_disk", "locate", "open_recording", "record_name"]

STDIN = "-"
SUFFIXES = (
    ".hea",
    ".edf",
    ".bdf",
    ".ecg",
    ".ishne",
    ".npy",
    ".csv",
    ".tsv",
    ".txt",
    ".lvm",
    ".mat",
)
"""Of the files that are taken for recordings in a folder, or for a name with no extension."""

_WFDB_PARTS = (".dat", ".mat", ".atr", ".xyz")

_exists = os.path.exists  # a tenth of the cost of making a Path of each candidate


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
    with blaming("stdin" if spec == STDIN else spec), ExitStack() as on_failure:
        path = None if spec == STDIN else locate(spec, exact=raw is not None)
        if path is not None and path.is_file():
            source = _open_file(path, raw)
        else:
            port = open_serial(path, baud) if path and is_serial_port(path) else open_pipe(path)
            on_failure.callback(port.close)
            source = LiveText(port) if raw is None else LiveRaw(port, raw)
        name = record_name(spec)
        recording = Recording(source, name, path, fs=fs, leads=leads, units=units, gain=gain)
        on_failure.pop_all()
        return recording


def find_on_disk(spec: str) -> Path | None:
    """The file that `spec` names, here or in a data folder. For WFDB that is the header."""
    if not spec or "\0" in spec:
        return None
    if found := _complete(Path(spec)):
        return found
    folders = data_folders() if is_record_name(spec) else []
    return next(filter(None, (_complete(folder / spec) for folder in folders)), None)


def locate(spec: str, exact: bool = False) -> Path:
    """As `find_on_disk`, but downloads a named record. `exact` ignores a header beside the file."""
    if is_serial_port(Path(spec)) or (exact and Path(spec).is_file()):
        return Path(spec)
    if found := find_on_disk(spec):
        return found
    if spec and Path(spec).is_dir():
        raise InputError("this is a folder; name one recording in it")
    name = _without_wfdb_suffix(spec)
    if spec in (name, f"{name}.hea") and Path(f"{name}.dat").is_file():
        raise InputError(f"{Path(name).name}.hea is missing; put it beside the .dat file")
    # A mistyped path is not worth a download: it has an extension, or its folder is here.
    if is_record_name(name) and not Path(name).suffix and not Path(name).parent.is_dir():
        return find_record(name)
    raise InputError("no such recording; give the path of a file, or a name such as mitdb/208")


def record_name(spec: str) -> str:
    """What outputs are named after: the file's name without its extension."""
    if spec == STDIN:
        return "stdin"
    if port := re.fullmatch(r"\\\\[.?]\\(COM\d+)", spec, re.IGNORECASE):
        return port[1]
    path = find_on_disk(spec)
    return path.stem if path else Path(_without_wfdb_suffix(spec)).name


def _complete(path: Path) -> Path | None:
    candidates = [f"{_without_wfdb_suffix(str(path))}.hea", str(path)]
    if path.suffix.lower() in SUFFIXES and path.suffix not in _WFDB_PARTS:
        candidates.reverse()
    candidates += [f"{path}{case(end)}" for end in SUFFIXES for case in (str, str.upper)]
    # A failure to look is met again, and told, when the record is opened.
    for file in map(Path, filter(_exists, candidates)):
        if not file.is_dir():
            return file
    return None


def _without_wfdb_suffix(spec: str) -> str:
    return spec[:-4] if spec.endswith((".hea", *_WFDB_PARTS)) else spec


def _open_file(path: Path, raw: int | None) -> Source:
    """Binary formats are told by their first bytes, whatever the file is called."""
    if raw is not None:
        return RawFile(path, raw)
    if path.suffix.lower() == ".hea":
        return WfdbRecord(path)
    with path.open("rb") as file:
        head = file.read(256)
    if not head:
        raise InputError("it is empty; record or export it again")
    if head.startswith((b"0       ", b"\xffBIOSEMI")) and b"\n" not in head:
        return EdfFile(path)
    if head.startswith(b"ISHNE1.0"):
        return IshneFile(path)
    if head.startswith(b"\x93NUMPY"):
        return NpyFile(path)
    if is_matlab(path, head):
        return MatlabFile(path)
    refuse_unread(path, head)
    if path.suffix.lower() in (".edf", ".bdf", ".ishne", ".npy", ".mat"):
        raise InputError(f"it does not begin as {path.suffix} files do; export it again")
    if path.suffix in _WFDB_PARTS and not head.isascii():
        raise InputError(f"{path.stem}.hea is missing; put it beside it, or give --raw CHANNELS")
    return TableFile(path)
