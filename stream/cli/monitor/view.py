"""Lays a snapshot out for a terminal of a given size. Nothing is told by colour alone."""

import math

import numpy as np
from numpy.typing import NDArray
from rich.text import Text

from stream.cli.monitor import braille
from stream.cli.monitor.snapshot import TRACE_S, Snapshot
from stream.report.wording import elapsed

__all__ = ["render"]

_CLASS_STYLES = {"N": "green", "S": "cyan", "V": "red", "F": "magenta", "Q": "yellow"}
_GUTTER = 8
_DOTS_PER_S = 26
_SCALE_STEP_MV = 0.25  # coarse, so that the scale seldom moves
_QRS_HALF_S = 0.1
_LOG_ROWS = 3
_ROOMY_HEIGHT = 20
_BAR_CELLS = 8


def render(snapshot: Snapshot, width: int, height: int) -> Text:
    """At most `height` lines of at most `width` cells."""
    rule = Text("─" * width, "dim")
    top = [_heading(snapshot, width), rule]
    bottom = [rule, *_status(snapshot)]
    if height >= _ROOMY_HEIGHT:
        log = ([""] * _LOG_ROWS + snapshot.log)[-_LOG_ROWS:]
        hint = "n: early label   N: final label   Ctrl-C: stop   Not a medical device"
        bottom += [rule, *map(Text, log), Text(hint, "dim")]
    plot = _Plot(snapshot, max(width - _GUTTER, 1)).lines(height - len(top) - len(bottom))
    lines = [*top, *plot, *bottom][:height]
    for line in lines:
        line.truncate(width, overflow="crop")
    return Text("\n", no_wrap=True, end="").join(lines)


class _Plot:
    """The scrolling part. Each cell covers a fixed run of samples, so shapes hold as they move."""

    def __init__(self, snapshot: Snapshot, width: int) -> None:
        self._snapshot = snapshot
        self._width = width
        per_dot = min(snapshot.fs / _DOTS_PER_S, snapshot.fs * TRACE_S / (2 * width))
        self._per_cell = 2 * max(int(per_dot), 1)
        self._first = (snapshot.position // self._per_cell + 1 - width) * self._per_cell

    def lines(self, height: int) -> list[Text]:
        snapshot = self._snapshot
        labels = [
            (mark.sample, mark.label if mark.final else mark.label.lower(), mark.label)
            for mark in snapshot.marks
            if mark.label
        ]
        lines = [self._letters("label", labels)]
        if snapshot.disagreements is not None:
            differing = [(m.sample, m.reference, m.reference) for m in snapshot.marks]
            lines.append(self._letters("ref", [each for each in differing if each[1]]))
        rows, leads = max(height - len(lines), 2), len(snapshot.lead_names)
        for lead in range(leads):
            lines += self._lead(lead, (rows + leads - 1 - lead) // leads)
        return lines

    def _cell(self, sample: float) -> int:
        return int((sample - self._first) // self._per_cell)

    def _letters(self, name: str, letters: list[tuple[int, str, str]]) -> Text:
        cells: list[str | tuple[str, str]] = [" "] * self._width
        for sample, letter, label in letters:
            if 0 <= self._cell(sample) < self._width:
                emphasis = "bold" if letter.islower() or label == "N" else "bold reverse"
                cells[self._cell(sample)] = (letter, f"{emphasis} {_CLASS_STYLES.get(label, '')}")
        return Text.assemble((name.ljust(_GUTTER), "dim"), *cells)

    def _lead(self, lead: int, rows: int) -> list[Text]:
        snapshot = self._snapshot
        signal = snapshot.trace[:, lead]
        low, high = _scale(signal)
        shown = np.full(self._width * self._per_cell, np.nan)
        filled = snapshot.position - self._first
        count = min(filled, len(signal))
        shown[filled - count : filled] = signal[len(signal) - count :]
        drawn = braille.draw(shown.reshape(self._width, 2, -1), rows, low, high)
        gutter = [(_short(snapshot.lead_names[lead]), "bold"), (f"{high - low:.3g} mV", "dim")]
        lines = []
        for row, dots in enumerate(drawn):
            name, style = gutter[row] if row < len(gutter) else ("", "")
            line = Text.assemble((name, style))
            line.truncate(_GUTTER - 1, overflow="crop", pad=True)
            lines.append(line + Text(" ") + self._tinted(dots))
        return lines

    def _tinted(self, dots: str) -> Text:
        text, half = Text(dots), _QRS_HALF_S * self._snapshot.fs
        for mark in self._snapshot.marks:
            first, last = self._cell(mark.sample - half), self._cell(mark.sample + half)
            if mark.label not in ("N", "") and last >= 0:
                text.stylize(_CLASS_STYLES[mark.label], max(first, 0), last + 1)
        return text


def _scale(signal: NDArray[np.float32]) -> tuple[float, float]:
    steps = signal[np.isfinite(signal)].astype(float) / _SCALE_STEP_MV
    if not len(steps):
        return -1.0, 1.0
    low = math.floor(steps.min())
    return low * _SCALE_STEP_MV, max(math.ceil(steps.max()), low + 1) * _SCALE_STEP_MV


def _heading(snapshot: Snapshot, width: int) -> Text:
    clock = " " + elapsed(snapshot.position / snapshot.fs)
    if snapshot.length is not None:
        clock += f" / {elapsed(snapshot.length / snapshot.fs)}"
    title = Text.assemble((snapshot.title, "bold"))
    title.truncate(max(width - len(clock), 1), overflow="ellipsis", pad=True)
    return title + Text(clock)


def _status(snapshot: Snapshot) -> list[Text]:
    rate = "--" if snapshot.heart_rate is None else f"{snapshot.heart_rate:.0f}"
    counts = [
        part
        for label, count in snapshot.counts.items()
        for part in ((label, f"bold {_CLASS_STYLES[label]}"), f" {count}  ")
    ]
    quality = "   ".join(
        f"{_short(name)} {_bar(value)} {value:4.0%}"
        for name, value in zip(snapshot.lead_names, snapshot.quality, strict=True)
    )
    latency = "--"
    if snapshot.latency_ms:
        latency = "early {:.0f} ms, final {:.0f} ms".format(*snapshot.latency_ms)
    faults = ""
    if snapshot.input_faults:
        faults = "   torn lines {}   stalls {}".format(*snapshot.input_faults)
    fill, peak, capacity = snapshot.buffer
    differing: list[str | tuple[str, str]] = []
    if snapshot.disagreements is not None:
        differing = [("   differ from ref ", "dim"), str(snapshot.disagreements)]
    return [
        _row(
            "rate", (f"{rate:>3} /min", "bold"), "   ", (", ".join(snapshot.rhythm), "bold yellow")
        ),
        _row("beats", *counts, *differing),
        _row("quality", quality),
        _row(
            "buffer",
            f"{_bar(fill / capacity)} {fill}/{capacity}, peak {peak}   ",
            (f"lost {snapshot.lost_frames}", "bold red" if snapshot.lost_frames else ""),
            f"   late {snapshot.missed_deadlines}",
        ),
        _row("latency", latency, faults),
    ]


def _row(name: str, *parts: str | tuple[str, str]) -> Text:
    return Text.assemble((name.ljust(_GUTTER), "dim"), *parts)


def _short(name: str) -> str:
    """Leads with long names tend to differ at the end: "channel 0", "ECG lead II"."""
    return name if len(name) < _GUTTER else f"{name[:3]}…{name[-3:]}"


def _bar(share: float) -> str:
    return ("■" * round(share * _BAR_CELLS)).ljust(_BAR_CELLS, "·")
