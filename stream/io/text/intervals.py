"""Lists of RR intervals, as chest straps and their apps export them."""

import math
import os
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stream.errors import InputError
from stream.io.channels.names import Kind, kinds_of, words
from stream.io.channels.units import COUNTS
from stream.io.readers import open_plainly
from stream.io.source import Source
from stream.io.text import cells
from stream.io.text.dialect import find_dialect
from stream.io.text.layout import SAMPLE_LINES, Layout, find_layout, require_text, spread_of
from stream.io.text.text_file import TextFile
from stream.io.warning import collecting_warnings

__all__ = ["REFUSAL", "intervals_in", "intervals_of", "read_intervals"]

REFUSAL = (
    "it is a list of intervals between beats, not an ECG; `beatstream measure` takes it "
    "(if these are samples, give --units)"
)

Values = NDArray[np.float64]

_NAME = re.compile(
    r"((raw|corrected) )?(r ?r|n ?n|p ?p|r to r|inter ?beat|ibi)[ i]?(intervals?|intervall?e?)?s?"
    r"( (data|raw|values?))?( ?(in )?(ms|msec|milliseconds|s|sec|seconds))?"
    r"|intervals?( (in )?(ms|s))?"
)
_MAY_NAME = re.compile(r"[rnpiRNPI]")
_SHORTEST_S, _LONGEST_S = 0.2, 3.0
_LEAST_NAMED, _LEAST_UNNAMED = 2, 20
_HEAD_LINES = 50_000
_MOST_INTERVALS = 1 << 20
_LOOKED_AT = 20_000
_QRS_SAMPLES = (2, 4, 8, 16)  # from its foot to its peak
_LEAST_CONTRAST, _LEAST_OVER_ODD = 7, 2


def read_intervals(path: str | os.PathLike[str]) -> Values | None:
    """In seconds, artefacts included. None if `path` is not a file with such a list."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on some names)
        return None
    try:
        with collecting_warnings():  # a recording is opened again, and warns then
            text = open_plainly(Path(path))
        if not isinstance(text, TextFile):
            return None if text is None else intervals_of(text)
        require_text(text.decode(text.read(0, 1 << 14)))
        if intervals_in(list(islice(text.lines(), _HEAD_LINES))) is None:
            return None
    except InputError:
        return None
    return intervals_in(list(text.lines()), judged=True)


def intervals_of(source: Source) -> Values | None:
    """Of a binary file that is one array, with no rate."""
    name, unit, *_ = source.channels[0]
    length = source.length([0]) or 0
    if length > _MOST_INTERVALS or not _could_be(name, unit):
        return None
    values = source.read([0], 0, length)[:, 0].astype(float)
    named = _NAME.fullmatch(words(name.rpartition(".")[2]))
    return _seconds(values, 0.8) if named or _vary_as_intervals(values) else None


def _could_be(name: str, unit: str) -> bool:
    unknown = kinds_of([name]) == [Kind.UNKNOWN] or _NAME.fullmatch(words(name.rpartition(".")[2]))
    return bool(unknown) and unit in ("", "s", "ms", COUNTS)


def intervals_in(
    lines: Sequence[str], layout: Layout | None = None, judged: bool = False
) -> Values | None:
    """`layout` saves finding it again. If `judged`, the first lines are known to be intervals."""
    try:
        values = _named(lines)
        if values is None:
            values = _in_a_row(lines)
        if values is None:
            values = _unnamed(lines, layout or find_layout(lines[:_HEAD_LINES]), judged)
    except InputError:
        return None
    return None if values is None else _seconds(values, 0 if judged else 0.8)


def _seconds(values: Values, share: float) -> Values | None:
    """None unless that share could be a heart's intervals, in ms or in seconds."""
    values = values[np.isfinite(values) & (values > 0)]
    if len(values) < _LEAST_NAMED:
        return None
    seconds = values / 1000 if np.median(values) > 10 else values
    return seconds if np.mean((seconds >= _SHORTEST_S) & (seconds <= _LONGEST_S)) >= share else None


def _column(lines: Sequence[str], delimiter: str | None, decimal: str, index: int) -> Values:
    rows = (cells.split(line, delimiter) for line in lines if not cells.is_ignored(line))
    texts = (row[index] if index < len(row) else "" for row in rows)
    return np.array([cells.number_or_nan(text.rstrip("ms "), decimal) for text in texts])


def _have_decimal_commas(lines: Sequence[str]) -> bool:
    """Seconds such as 0,853 would pass for two columns."""
    return all(re.fullmatch(r"([012](,\d+)?)?", line.strip()) for line in lines[:20])


def _named(lines: Sequence[str]) -> Values | None:
    """The column under a heading such as `RR-interval [ms]`, which in Kubios's reports is far down.

    Some tables of samples have such a column too: beside the ECG, mostly empty, or held.
    """
    top = lines[:SAMPLE_LINES]
    for at in reversed([at for at, line in enumerate(top) if _MAY_NAME.search(line)]):
        parts = [part for part in re.split(r"[\t;,|]|  +", lines[at]) if part]
        below = lines[at + 1 :]
        if re.match(r"\W*\d", parts[-1]):  # a setting, as in `Interval,0.004 s`
            continue
        if not below or not any(_NAME.fullmatch(words(part)) for part in parts):
            continue
        delimiter, decimal, width = find_dialect(spread_of(below[:SAMPLE_LINES]))
        if _have_decimal_commas(below):
            delimiter, decimal, width = ";", ",", 1
        names = cells.split(lines[at].lstrip("#/ "), delimiter) if len(parts) > 1 else parts
        if delimiter is None:
            names = parts
        named = [i for i, name in enumerate(names) if _NAME.fullmatch(words(name))]
        if not named or Kind.ECG in kinds_of(names) or (len(names) == 1 and width > 2):
            return None
        values = _column(below, delimiter, decimal, named[0] if len(names) > 1 else width - 1)
        fresh = np.isfinite(values[1:]) & (values[1:] > 0) & (values[1:] != values[:-1])
        return values if width == 1 or fresh.sum() >= 0.1 * len(values) else None
    return None


def _in_a_row(lines: Sequence[str]) -> Values | None:
    filled = [line for line in lines[:5] if line.strip()]
    if len(filled) != 1:
        return None
    texts = re.split(r"[\s,;]+", filled[0].strip(" []"))
    values = np.array([cells.number_or_nan(text) for text in texts])
    return values if np.isfinite(values).mean() > 0.9 and _vary_as_intervals(values) else None


def _unnamed(lines: Sequence[str], layout: Layout, judged: bool) -> Values | None:
    """One column, perhaps beside the times of the beats."""
    delimiter, decimal, width = layout.dialect
    index, heading = max(layout.signals.items(), default=(0, None))
    if heading is None or width > 3 or layout.stated_fs or layout.tidy:
        return None
    if not _could_be(heading.name, heading.unit):
        return None
    body = lines[len(layout.above) :]
    if _have_decimal_commas(body):
        delimiter, decimal, index = ";", ",", 0
    if _seconds(_column(body[:100], delimiter, decimal, index), 0.5) is None:
        return None
    values = _column(body, delimiter, decimal, index)
    if len(layout.signals) == 1 and layout.time and layout.time.counts_rows and index == 1:
        return values if judged or _vary_as_intervals(values) else None
    if index == 0:
        return values if not layout.time and (judged or _vary_as_intervals(values)) else None
    steps = np.diff(_column(body, delimiter, decimal, index - 1))
    adds_up = (
        np.mean(np.abs(steps * unit - each) < 0.01 * each) > 0.8
        for unit in (1, 1000, 0.001)
        for each in (values[1:], values[:-1])
    )
    return values if len(steps) >= _LEAST_UNNAMED and any(adds_up) else None


def _vary_as_intervals(values: Values) -> bool:
    """An ADC's counts lie in the same range as milliseconds, and its volts as seconds."""
    values = values[np.isfinite(values)]
    seconds = _seconds(values, 0.95)
    if seconds is None or len(seconds) < max(_LEAST_UNNAMED, 0.95 * len(values)):
        return False
    steps, level = np.diff(seconds), seconds - seconds.mean()
    if np.mean(steps == 0) > 0.5 or _likeness(steps) > 0.92:  # flat, or a smooth wave
        return False
    if abs(_likeness(level)) < 0.15 and np.std(seconds) < 0.015 * seconds.mean():  # only noise
        return False
    return not (_is_a_tone(level) or _shows_heartbeats(level))


def _likeness(values: Values) -> float:
    """Of each value to the next, from -1 to 1."""
    return float(values[1:] @ values[:-1] / (values @ values or math.inf))


def _is_a_tone(level: Values) -> bool:
    """Mains hum keeps its frequency, as breathing does not."""
    power = np.abs(np.fft.rfft(np.diff(level[:1025]) * np.hanning(len(level[:1025]) - 1))) ** 2
    peak = int(power.argmax())
    steady = power[max(0, peak - 2) : peak + 3].sum() > 0.6 * power.sum()
    return len(level) > 1024 and peak < len(power) - 3 and bool(steady)  # the last: bigeminy


def _shows_heartbeats(level: Values) -> bool:
    """At any likely rate: peaks of one shape, most of the time, that stand out of the rest."""
    # An ectopic or missed beat is one odd value, where a QRS complex is several.
    trios = sliding_window_view(level[:_LOOKED_AT], 3)
    level = trios.sum(axis=1) - trios.max(axis=1) - trios.min(axis=1)
    odd = float(np.ptp(np.quantile(np.abs(trios[:, 1] - level), [0.5, 0.995])))
    for width in _QRS_SAMPLES:
        beat = 16 * width  # holds one at most heart rates
        if len(level) < 4 * beat:
            break
        window = np.hanning(width + 2)
        smooth = np.convolve(level, window / window.sum(), "valid")
        bends = smooth[: -2 * width] - 2 * smooth[width:-width] + smooth[2 * width :]
        for size in (beat, 4 * beat):
            inner = np.abs(bends[2 * width : -2 * width])
            parts = inner[: len(inner) // size * size].reshape(-1, size)
            if len(parts) >= 3 and _stand_out(parts, _LEAST_OVER_ODD * odd):
                return True
    return False


def _stand_out(parts: Values, least: float) -> bool:
    low, high = np.quantile(parts.max(axis=1), [0.35, 0.8])
    return bool(low > max(least, _LEAST_CONTRAST * float(np.median(parts)), 0.6 * high))
