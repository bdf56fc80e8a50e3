"""OpenSignals, for BITalino and biosignalsplux: a line of JSON describes each device's columns."""

import csv
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from statistics import median
from typing import Any

from stream.errors import InputError
from stream.io.channels.units import COUNTS
from stream.io.text.exports.parts import Body, bare, below_comments, find_line, moment
from stream.io.text.headings import Heading
from stream.io.text.layout import Layout

__all__ = ["read"]

# The ADC's range in mV at the electrodes: the supply over the ECG sensor's gain.
_BITALINO_MV, _PLUX_MV = 3300 / 1100, 3000 / 1019
_UNSPECIFIED = ("RAW", "CUSTOM", "UNKNOWN")


def read(lines: Sequence[str]) -> Layout | None:
    title = find_line(lines, r"#\s*OpenSignals Text File")
    if title is None:
        return None
    body = Body(lines, below_comments(lines, title))
    signals, width = {}, 0
    try:
        described = _header(next(line for line in body.above if "{" in line)).values()
        devices = sorted(described, key=lambda device: device.get("position") or 0)
        for number, device in enumerate(devices):
            for column, heading in _analog_inputs(device):
                name = f"{heading.name} of device {number + 1}" if number else heading.name
                signals[width + column] = heading._replace(name=name)
            width += len(device["column"])
        fs = float(devices[0]["sampling rate"] or 0) or None
        start = moment(str(devices[0].get("date")), str(devices[0].get("time")))
    except (
        csv.Error,
        StopIteration,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
    ):
        raise InputError("its OpenSignals header is damaged; export it again") from None
    body.require(width if signals else 0, "OpenSignals")
    for column, heading in signals.items():
        signals[column] = _as_stored(heading, body.numbers(column))
    return Layout(body.dialect, body.above, signals, body.packet_counter(), start, fs, notes=[])


def _header(line: str) -> dict[str, Any]:
    """A spreadsheet may have cut it into cells at its commas, and quoted those."""
    texts = [line, bare(line), *(",".join(next(csv.reader([line], delimiter=d))) for d in ",;\t")]
    for text in texts:
        with suppress(ValueError):
            return dict(json.JSONDecoder(strict=False).raw_decode(text, text.index("{"))[0])
    raise ValueError(line)


def _as_stored(heading: Heading, values: list[float]) -> Heading:
    """The values tell, as programs that convert a channel often leave the header as it was."""
    if not any(value % 1 for value in values) or max(map(abs, values)) > heading.zero / 8:
        return heading
    gain, zero = heading.gain or 1, heading.zero
    if 2 * zero / gain < median(values) < 2 * zero / 1000:  # 31.754, with a mark at the thousands
        return heading._replace(gain=gain / 1000, zero=zero / 1000)
    return Heading(heading.name, "mV", heading.sensor)


def _analog_inputs(device: dict[str, Any]) -> Iterator[tuple[int, Heading]]:
    """They are the last columns. `resolution` lists either them or all columns."""
    columns = device["column"]
    labels = device.get("label") or columns[-len(device.get("sensor") or device["channels"]) :]
    sensors = device.get("sensor") or [""] * len(labels)
    bitalino = "bitalino" in str(device.get("device")).lower()
    resolutions = device.get("resolution") or 16
    if not isinstance(resolutions, list):
        resolutions = [resolutions] * len(labels)
    for back in range(-len(labels), 0):
        label, sensor = str(labels[back] or columns[back]), str(sensors[back] or "")
        column = columns.index(label) if label in columns else range(len(columns))[back]
        if sensor.upper().startswith(_UNSPECIFIED):
            sensor = ""
        levels = 1 << min(int(resolutions[back] or 16), 32)
        gain = levels / (_BITALINO_MV if bitalino else _PLUX_MV)
        yield column, Heading(label, COUNTS, sensor, gain, levels / 2)
