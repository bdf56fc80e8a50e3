"""Withings's `signal.csv`: a row for each recording, with all its samples in one cell."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from stream.errors import InputError
from stream.io.channels.units import unit_by_values
from stream.io.source import Channel, Frames, Source
from stream.io.text import cells
from stream.io.text.exports.parts import fields, leading_number
from stream.io.text.text_file import TextFile
from stream.io.warning import warn

__all__ = ["WithingsRow", "is_withings", "rows_with_ecg"]

_NEEDED = {"date", "frequency", "signal"}
_TOP_BYTES = 1024
_NOT_ECG = re.compile(r"st[eé]th|sound|phono|pcg", re.IGNORECASE)  # BPM Core also listens


def is_withings(text: TextFile) -> bool:
    return _heading(text) is not None


def rows_with_ecg(text: TextFile) -> list[int]:
    """Counted from 1, below the heading."""
    rows = enumerate(_rows(text), 1)
    return [number for number, line in rows if _is_ecg(_cells(line, text))]


class WithingsRow(Source):
    """Whole numbers are µV. Neither the doctor's name nor the assessment is read."""

    def __init__(self, text: TextFile, number: int | None) -> None:
        if number is None:
            numbers = rows_with_ecg(text)
            if not numbers:
                raise InputError("this Withings export holds no ECG; record one and export again")
            if len(numbers) > 1:
                raise InputError(
                    f"it holds {len(numbers)} recordings; name one by its row, from "
                    f"'{text.path.name}#{numbers[0]}' to '#{numbers[-1]}', or `classify` them all"
                )
            number = numbers[0]
        row = _cells(next(islice(_rows(text), number - 1, None), ""), text)
        if not _is_ecg(row):
            raise InputError(f"it has no ECG in row {number}; rows count from 1 below the heading")
        texts = re.split(r"\s*[,;]\s*|\s+", row["signal"].strip("[] ,"))
        try:
            self._signal = np.array([cells.number(each) for each in texts])[:, None]
        except ValueError:
            raise InputError(f"the signal in row {number} is damaged; export it again") from None
        unit = "µV" if unit_by_values(self._signal) else "mV"
        self.channels = [Channel("ECG", unit, leading_number(row["frequency"]) or None)]
        self.files, self.start = [text.path], cells.iso_moment(row["date"])

    def length(self, picks: Sequence[int]) -> int:
        return len(self._signal)

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        with np.errstate(over="ignore"):
            return self._signal[start:stop].astype(np.float32)


def _heading(text: TextFile) -> tuple[int, str] | None:
    """Its place among the lines, and the line."""
    top = re.split(r"\r\n?|\n", text.decode(text.read(0, _TOP_BYTES)).lower())
    named = (
        (at, line) for at, line in enumerate(top) if "wearposition" in re.sub(r"\W|_", "", line)
    )
    return next(((at, line) for at, line in named if set(fields(line)) >= _NEEDED), None)


def _rows(text: TextFile) -> Iterator[str]:
    at, _ = _heading(text) or (0, "")
    parts: list[str] = []
    quotes = 0
    for line in islice(text.lines(), at + 1, None):
        parts.append(line)
        quotes += line.count('"')
        if quotes % 2 == 0:  # a doctor's note may take several lines
            row, parts = " ".join(parts), []
            yield from [row] * bool(re.search(r"\d", row))
    if parts:
        warn(f"{text.path} ends in part of a row; it may have been cut short")
        yield " ".join(parts).rpartition(",")[0] + '"'


def _cells(line: str, text: TextFile) -> dict[str, str]:
    """Not by the csv module, which limits the length of a cell."""
    _, heading = _heading(text) or (0, "")
    mark = re.findall(r"[\t;,|]", heading)[0]
    names, separator = fields(heading), re.escape(mark)
    found = re.findall(rf' *(?:"((?:[^"]+|"")*+)" *|([^{separator}]*)){separator}', line + mark)
    values = [(quoted or bare).strip() for quoted, bare in found]
    at, surplus = names.index("signal"), len(values) - len(names)
    if surplus > 0:  # the quotes are lost
        values[at : at + surplus + 1] = [",".join(values[at : at + surplus + 1])]
    return dict(zip(names, values, strict=False))


def _is_ecg(row: dict[str, str]) -> bool:
    has_signal = row.keys() >= _NEEDED and re.search(r"\d", row["signal"]) is not None
    return has_signal and not _NOT_ECG.search(row.get("type", ""))
