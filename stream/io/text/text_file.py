"""A file of text as whole lines from any offset, whatever it is packed or encoded in."""

import codecs
import importlib
import re
import threading
import weakref
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from tempfile import SpooledTemporaryFile

from stream.errors import InputError
from stream.io.limits import MAX_LINE_CHARS, MAX_PACKING_RATIO, require_at_most
from stream.io.text.decoding import guess_encoding
from stream.io.warning import warn

__all__ = ["PACKED_SUFFIXES", "TextFile", "is_packed", "require_short_lines", "unpacked_name"]

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")

_PACKERS = {rb"\x1f\x8b\x08": "gzip", rb"BZh\d1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_PIECE_BYTES = 1 << 16
_IN_MEMORY_BYTES = 16 << 20
_ANY_RATIO_BYTES = 64 << 20
_LINE_BYTES = 4 * MAX_LINE_CHARS
_LINE_END = re.compile(rb"\r\n?|\n")


def is_packed(head: bytes) -> bool:
    return _packer(head) is not None


def unpacked_name(path: Path) -> str:
    """`ecg.csv` for `ecg.csv.gz`."""
    return path.stem if path.suffix.lower() in PACKED_SUFFIXES else path.name


class TextFile:
    """What cannot be read in place is copied, as far as it is asked for, to a nameless file.

    `content` stands in for the file's own bytes.
    """

    def __init__(self, path: Path, content: Iterator[bytes] | None = None) -> None:
        self.path = path
        self._rest: Iterator[bytes] | None = None
        if content is None:
            head = self.read(0, _PIECE_BYTES)
            if packer := _packer(head):
                content = _unpacked(path, packer)
        if content is not None:
            head = next(content, b"")
            content = chain([head], content)
        self._encoding = guess_encoding(head)
        if self._encoding.startswith(("utf-16", "utf-32")):
            text = codecs.iterdecode(content or _pieces(path), self._encoding, "replace")
            content, self._encoding = map(str.encode, text), "utf-8"
        if content is not None:
            self._rest, self._lock = content, threading.Lock()
            self._failure: InputError | None = None
            self._copy = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
            weakref.finalize(self, self._copy.close)

    def read(self, offset: int, size: int) -> bytes:
        if self._rest is None:
            with self.path.open("rb") as file:
                file.seek(offset)
                return file.read(size)
        with self._lock:
            if self._failure:
                raise self._failure
            held = self._copy.seek(0, 2)
            try:
                while held < offset + size and (piece := next(self._rest, None)) is not None:
                    held += self._copy.write(piece)
            except InputError as error:  # a later read must not take this for the end
                self._failure = error
                raise
            self._copy.seek(offset)
            return self._copy.read(size)

    def chunk(self, offset: int, size: int) -> tuple[bytes, int]:
        """The lines that begin in the next `size` bytes, and the offset after them.

        Each ends in a line feed, unless the file ends first or the line is far too long.
        """
        data = self.read(offset, size + _LINE_BYTES)
        if end := _LINE_END.search(data, size):
            data = data[: end.end()]
        after = offset + len(data)
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return data, after

    def decode(self, data: bytes) -> str:
        return data.decode(self._encoding, errors="replace")

    def lines(self, size: int = 1 << 20) -> Iterator[str]:
        offset = 0
        while True:
            data, offset = self.chunk(offset, size)
            if not data:
                return
            yield from self.decode(data).removesuffix("\n").split("\n")


def require_short_lines(text: str) -> None:
    half = MAX_LINE_CHARS // 2  # an overlong line leaves one such stretch without a line end
    if any(text.find("\n", at, at + half) < 0 for at in range(0, len(text) - half, half)):
        require_at_most(max(map(len, text.split("\n"))), MAX_LINE_CHARS, "characters in a line")


def _packer(head: bytes) -> str | None:
    return next((module for mark, module in _PACKERS.items() if re.match(mark, head)), None)


def _pieces(path: Path) -> Iterator[bytes]:
    """The file is closed between pieces, as nobody may come for the next."""
    for offset in range(0, path.stat().st_size, _PIECE_BYTES):
        with path.open("rb") as file:
            file.seek(offset)
            piece = file.read(_PIECE_BYTES)
        yield piece


def _unpacked(path: Path, packer: str) -> Iterator[bytes]:
    """Of a file that is cut short, the whole lines."""
    module = importlib.import_module(packer)
    most = max(_ANY_RATIO_BYTES, MAX_PACKING_RATIO * path.stat().st_size)
    held, total = b"", 0
    with module.open(path, "rb") as file:
        try:
            while piece := file.read1(_PIECE_BYTES):
                total += len(piece)
                require_at_most(total, most, "bytes unpacked")
                held += piece
                if len(held) >= _PIECE_BYTES + _LINE_BYTES:
                    yield held[:_PIECE_BYTES]
                    held = held[_PIECE_BYTES:]
        except EOFError:
            warn(f"{path} is cut short; the lines that are whole are read")
            held = held[: max(held.rfind(b"\n"), held.rfind(b"\r")) + 1]
        except (OSError, zlib.error, getattr(module, "LZMAError", OSError)):
            raise InputError("its compressed data is damaged; copy it again") from None
    yield held
