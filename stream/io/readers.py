"""Which reader a file needs. Each is imported only then, as a short record is read in less time."""

from contextlib import suppress
from pathlib import Path

from stream.errors import InputError
from stream.io.source import Source
from stream.io.text.text_file import TextFile, is_packed, unpacked_name
from stream.io.warning import collecting_warnings

__all__ = ["WFDB_PARTS", "open_file", "open_plainly", "parts_in"]

WFDB_PARTS = (".dat", ".mat", ".atr", ".xyz")

_BINARY_SUFFIXES = (".edf", ".bdf", ".ishne", ".npy", ".mat", ".wav")
_ARRAY_SUFFIXES = (".npy", ".mat")
_HEAD_BYTES = 256


def open_file(
    path: Path, part: int | None, raw: int | None, fs: float | None, surely_samples: bool
) -> Source:
    """`raw` and `fs` are the user's. Unless `surely_samples`, a list of intervals is refused."""
    head = _head(path)
    source = _open_binary(path, head, raw, fs)
    if source is None:
        from stream.io.text.exports.withings import WithingsRow, is_withings
        from stream.io.text.table_file import TableFile

        if sheet := _as_sheet(path, head, part):
            return TableFile(sheet, fs, surely_samples)
        text = _as_text(path, head)
        if is_withings(text):
            return WithingsRow(text, part)
        source = TableFile(text, fs, surely_samples)
    elif not surely_samples and _may_be_a_list(path, source):
        from stream.io.text.intervals import REFUSAL, intervals_of

        if intervals_of(source) is not None:
            raise InputError(REFUSAL)
    if part is not None:
        raise InputError(f"it holds only one recording; leave out '#{part}'")
    return source


def open_plainly(path: Path) -> TextFile | Source | None:
    """The text, or the one array, that may be a list of numbers other than samples."""
    head = _head(path)
    if path.suffix.lower() in _ARRAY_SUFFIXES:
        source = _open_binary(path, head, None, None)
        return source if source and _may_be_a_list(path, source) else None
    return _as_sheet(path, head, None) or TextFile(path)


def parts_in(path: Path) -> list[int]:
    """The numbers of its recordings, if it is of a kind that holds several."""
    if unpacked_name(path).lower().endswith((".csv", ".tsv", ".txt")) and path.is_file():
        from stream.io.text.exports.withings import is_withings, rows_with_ecg

        with suppress(InputError, OSError), collecting_warnings():  # told when it is opened
            text = TextFile(path)
            return rows_with_ecg(text) if is_withings(text) else []
    return []


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _may_be_a_list(path: Path, source: Source) -> bool:
    alone = len(source.channels) == 1 and not source.channels[0].fs
    return alone and path.suffix.lower() in _ARRAY_SUFFIXES


def _open_binary(path: Path, head: bytes, raw: int | None, fs: float | None) -> Source | None:
    """Told by the first bytes, whatever the file is called."""
    if raw is not None:
        from stream.io.formats.matrix import RawFile

        return RawFile(path, raw)
    if path.suffix.lower() == ".hea":
        from stream.io.formats.wfdb_record import WfdbRecord

        return WfdbRecord(path)
    if head.startswith((b"0       ", b"\xffBIOSEMI")) and b"\n" not in head:
        from stream.io.formats.edf import EdfFile

        return EdfFile(path)
    if head.startswith(b"ISHNE1.0"):
        from stream.io.formats.ishne import IshneFile

        return IshneFile(path)
    if head.startswith(b"\x93NUMPY"):
        from stream.io.formats.npy import NpyFile

        return NpyFile(path)
    if head.startswith(b"fLaC") or (head.startswith((b"RIF", b"RF64")) and head[8:12] == b"WAVE"):
        from stream.io.formats.sound import SoundFile

        return SoundFile(path, fs)
    if _is_matlab(path, head):
        from stream.io.formats.matlab import MatlabFile

        return MatlabFile(path, fs)
    return None


def _is_matlab(path: Path, head: bytes) -> bool:
    """Version 4 has no mark but a small number for the type of its first matrix."""
    first_type = min(int.from_bytes(head[:4], order) for order in ("little", "big"))
    version_4 = path.suffix.lower() == ".mat" and bool(head) and first_type < 2000
    return version_4 or head.startswith(b"MATLAB 5.0")


def _as_sheet(path: Path, head: bytes, number: int | None) -> TextFile | None:
    if not head.startswith(b"PK\x03\x04"):
        return None
    from stream.io.formats.xlsx import is_workbook, sheet_as_text

    return TextFile(path, sheet_as_text(path, number)) if is_workbook(path) else None


def _as_text(path: Path, head: bytes) -> TextFile:
    """Or say what else it is."""
    from stream.io.formats.unread import refuse_unread

    text = TextFile(path)
    inside = text.read(0, _HEAD_BYTES) if is_packed(head) else head
    if not inside:
        raise InputError("it is empty; record or export it again")
    binary = b"\0" in inside or Path(unpacked_name(path)).suffix.lower() in _BINARY_SUFFIXES
    refuse_unread(path, head if binary else inside)
    if path.suffix.lower() in _BINARY_SUFFIXES:
        raise InputError(f"it does not begin as {path.suffix} files do; export it again")
    if path.suffix in WFDB_PARTS and not head.isascii():
        raise InputError(f"{path.stem}.hea is missing; put it beside it, or give --raw CHANNELS")
    return text
