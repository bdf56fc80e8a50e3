"""From what the user names to a `Recording`."""

import os
import re
from contextlib import ExitStack
from itertools import chain, filterfalse
from pathlib import Path

from stream.errors import InputError
from stream.io.channels.leads import LeadRequest
from stream.io.failures import blaming
from stream.io.live.ports import is_serial_port, open_pipe, open_serial
from stream.io.physionet import each_data_folder, find_record, is_record_name
from stream.io.readers import WFDB_PARTS, open_file, parts_in
from stream.io.recording import Recording
from stream.io.text.text_file import unpacked_name

__all__ = [
    "STDIN",
    "SUFFIXES",
    "find_on_disk",
    "locate",
    "open_recording",
    "parts_of",
    "record_name",
    "split_part",
]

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
    ".xlsx",
    ".wav",
    ".csv.gz",
    ".tsv.gz",
    ".txt.gz",
)
"""Of the files that are taken for recordings in a folder, or for a name with no extension."""


_exists, _is_folder = os.path.exists, os.path.isdir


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

    `signal.csv#2` is the second row of a Withings export, and `book.xlsx#2` the second sheet.
    `fs` and `units` (V, mV, uV or counts) supply or overrule what the input says, and `gain` is
    counts per mV. `raw` says that the input is bare little-endian int16 with that many channels.
    """
    spec = os.fspath(spec)
    with blaming("stdin" if spec == STDIN else spec), ExitStack() as on_failure:
        file, part = split_part(spec)
        path = None if spec == STDIN else locate(file, exact=raw is not None)
        if path is not None and path.is_file():
            source = open_file(path, part, raw, fs, surely_samples=bool(units or gain))
        else:
            from stream.io.live.samples import LiveRaw, LiveText

            port = open_serial(path, baud) if path and is_serial_port(path) else open_pipe(path)
            on_failure.callback(port.close)
            source = LiveText(port, fs) if raw is None else LiveRaw(port, raw)
        name = record_name(spec)
        recording = Recording(source, name, path, fs=fs, leads=leads, units=units, gain=gain)
        on_failure.pop_all()
        return recording


def find_on_disk(spec: str) -> Path | None:
    """The file that `spec` names, here or in a data folder. For WFDB that is the header."""
    if not spec or "\0" in spec:
        return None
    if found := _complete(spec):
        return found
    folders = each_data_folder() if is_record_name(spec) else ()
    return next(filter(None, (_complete(f"{folder}{os.sep}{spec}") for folder in folders)), None)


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
    file, part = split_part(spec)
    path = find_on_disk(file)
    name = Path(unpacked_name(path)).stem if path else Path(_without_wfdb_suffix(spec)).name
    return name if part is None else f"{name}-{part}"


def split_part(spec: str) -> tuple[str, int | None]:
    """The file and the number of `signal.csv#2`; for any other `spec`, itself and None."""
    parts = re.fullmatch(r"(.+)#([1-9][0-9]{0,8})", spec, re.DOTALL)
    if parts and not find_on_disk(spec) and find_on_disk(parts[1]):
        return parts[1], int(parts[2])
    return spec, None


def parts_of(spec: str, path: Path) -> list[str]:
    """Each recording in the file at `path`: `spec` itself, unless that holds several."""
    numbers = parts_in(path)
    return [f"{spec}#{number}" for number in numbers] if len(numbers) > 1 else [spec]


def _complete(path: str) -> Path | None:
    """In strings, as a Path for each candidate costs ten times as much."""
    folder, name = os.path.split(path := path.rstrip(os.sep) or path)
    if folder and not _is_folder(folder):
        return None
    candidates = [f"{_without_wfdb_suffix(path)}.hea", path]
    if name.lower().endswith(SUFFIXES) and not name.endswith(WFDB_PARTS):
        candidates.reverse()
    completed = (f"{path}{case(end)}" for end in SUFFIXES for case in (str, str.upper))
    # A failure to look is met again, and told, when the record is opened.
    files = filterfalse(_is_folder, filter(_exists, chain(candidates, completed)))
    return next(map(Path, files), None)


def _without_wfdb_suffix(spec: str) -> str:
    return spec[:-4] if spec.endswith((".hea", *WFDB_PARTS)) else spec
