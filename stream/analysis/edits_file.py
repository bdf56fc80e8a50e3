"""NAME.edits.json: a person's edits by time, with the identity of their recording."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from stream.analysis.edits import MARKS, Edit
from stream.core.arithmetic.decision import LABELS
from stream.errors import InputError
from stream.io.results.atomic import atomic_path

__all__ = ["SUFFIX", "VERSION", "EditsFile"]

SUFFIX = ".edits.json"
VERSION = 1
_FORMAT = "beatstream edits"
_MICROSECONDS = 1e6
_LABELS_OF = {"relabel": tuple(LABELS), "add": tuple(LABELS), "mark": MARKS}
_LABELS_OF |= {"remove": ("",), "split": ("",)}
_TIMES_OF = {"add": 1, "mark": 2}


class EditsFile:
    """Reads and writes the edits of one recording, and replaces no file that it has not seen."""

    def __init__(self, name: str, fs: float, length: int, leads: list[str]) -> None:
        self._recording: dict[str, Any] = {"name": name, "fs": fs, "length": length, "leads": leads}
        self._seen: dict[Path, bytes] = {}
        self._lines: WeakKeyDictionary[Edit, bytes] = WeakKeyDictionary()

    def read(self, path: Path) -> tuple[list[Edit], list[Edit]]:
        """Those in force, and those undone: the next to redo is the last."""
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}; name an edits file") from None
        try:
            content = json.loads(data)
            self._check_heading(path, content)
            fs = content["recording"]["fs"]
            done, undone = (self._parse(content[key], fs) for key in ("edits", "undone"))
        except InputError:
            raise
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
            raise InputError(
                f"{path} is damaged or is not an edits file; restore it from a copy"
            ) from None
        self._seen[path.resolve()] = _digest(data)
        return done, undone

    def check_replaceable(self, path: Path) -> None:
        if not path.is_file() or _digest(data := path.read_bytes()) == self._seen.get(
            path.resolve()
        ):
            return
        with suppress(ValueError, TypeError, LookupError, RecursionError):
            content = json.loads(data)
            if content["format"] == _FORMAT and not content["edits"] and not content["undone"]:
                return
        raise InputError(
            f"{path} holds other edits, which would be lost; start from them, or write elsewhere"
        )

    def write(self, path: Path, done: Sequence[Edit], undone: Sequence[Edit]) -> None:
        """Once this returns, the file outlives a crash or a power cut."""
        self.check_replaceable(path)
        heading = {"format": _FORMAT, "version": VERSION, "recording": self._recording}
        lists = (b",\n".join(map(self._line, edits)) for edits in (done, undone))
        data = b'%b,\n"edits": [\n%b\n],\n"undone": [\n%b\n]}\n' % (
            json.dumps(heading)[:-1].encode(),
            *lists,
        )
        with atomic_path(path, durable=True) as partial:
            partial.write_bytes(data)
        self._seen[path.resolve()] = _digest(data)

    def _line(self, edit: Edit) -> bytes:
        if edit not in self._lines:
            times = np.rint(edit.samples * (_MICROSECONDS / self._recording["fs"])).astype(np.int64)
            entry = {"action": edit.action, "label": edit.label, "times_us": times.tolist()}
            self._lines[edit] = json.dumps(entry, separators=(",", ":")).encode()
        return self._lines[edit]

    def _check_heading(self, path: Path, content: Any) -> None:
        if content["format"] != _FORMAT or type(content["version"]) is not int:
            raise ValueError
        if content["version"] > VERSION:
            raise InputError(f"{path} was written by a later release; upgrade beatstream")
        ours, theirs = self._recording, content["recording"]
        if not set(ours["leads"]) & set(theirs["leads"]):
            raise InputError(
                f"{path} holds the edits of another recording ({theirs['name']!r:.60}), or of "
                "other leads; give that recording, with a lead that was reviewed"
            )

    def _parse(self, entries: Any, fs: float) -> list[Edit]:
        """`fs` is the rate that the times were written at, which a later --fs may correct."""
        if not isinstance(entries, list) or not fs > 0:
            raise ValueError
        edits = []
        for entry in entries:
            action, label, times = entry["action"], entry["label"], np.array(entry["times_us"])
            if label not in _LABELS_OF[action] or times.ndim != 1 or times.dtype.kind not in "if":
                raise ValueError
            samples = np.rint(times * (fs / _MICROSECONDS))
            within = (samples >= 0) & (samples < self._recording["length"])
            if not within.all() or len(samples) != _TIMES_OF.get(action, len(samples) or 1):
                raise ValueError
            if action == "mark" and samples[0] >= samples[1]:
                raise ValueError
            edits.append(Edit(action, samples.astype(np.int64), label))
        return edits


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()
