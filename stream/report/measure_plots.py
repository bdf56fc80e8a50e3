"""The report's plots of the measures: trends, the spectrum, and the averaged beat."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from stream.analysis.measures import Measures, Row
from stream.report.plots import GREY, INK, WIDTH_IN, as_svg, legend_above, time_axis
from stream.report.timeline import Timeline

__all__ = ["evidence", "trends"]

_LINES = (INK, "-"), ("#0b62a4", "--"), ("#9c1c15", ":")  # they differ in grey too
_TRENDS = (
    ("Variability, ms", {"sdnn_ms": "SDNN", "rmssd_ms": "RMSSD"}),
    ("Power, ms²", {"lf_ms2": "LF", "hf_ms2": "HF"}),
    ("QT, ms", {"qt_ms": "QT", "qtc_ms": "QTc"}),
    ("PR, QRS, ms", {"pr_ms": "PR", "qrs_ms": "QRS"}),
)
_BAND_COLOURS = {"vlf": "#e3e6ea", "lf": "#98a1ac", "hf": "#c9d3de"}
_BRACKETS = (
    ("PR", "p_onset", "qrs_onset"),
    ("QRS", "qrs_onset", "qrs_offset"),
    ("QT", "qrs_onset", "t_offset"),
)
_LEAST_RANGE_MS = 40  # so that a steady interval looks steady
_FEW_WINDOWS = 60


@as_svg
def trends(rows: Sequence[Row], timeline: Timeline) -> Figure:
    """A line breaks at each window with no figure."""
    figure = Figure((WIDTH_IN, 3.7))
    panels = figure.subplots(len(_TRENDS), sharex=True)
    middles = [(row.start_s + row.end_s) / 2 for row in rows]
    size = 2.5 if len(rows) <= _FEW_WINDOWS else 0.9
    for axes, (title, names) in zip(panels, _TRENDS, strict=True):
        values = np.array([[row[name] for row in rows] for name in names], float)
        for series, label, (colour, dashes) in zip(values, names.values(), _LINES, strict=False):
            style = {"color": colour, "linestyle": dashes, "label": label}
            axes.plot(middles, series, marker="o", ms=size, mew=0, lw=0.7, **style)
        axes.set_ylabel(title)
        legend_above(axes)
        if np.isnan(values).all():
            _say(axes, "Not measurable")
        elif "qt_ms" in names or "pr_ms" in names:
            low, high = np.nanmin(values), np.nanmax(values)
            margin = max(_LEAST_RANGE_MS - (high - low), 0.2 * (high - low)) / 2
            axes.set_ylim(low - margin, high + margin)
        else:
            axes.set_ylim(0, 1.1 * np.nanmax(values) + 1)
    time_axis(panels[-1], timeline)
    figure.align_ylabels()
    return figure


@as_svg
def evidence(measures: Measures, timeline: Timeline) -> Figure:
    """The whole recording's spectrum, beside its most typical averaged beat."""
    figure = Figure((WIDTH_IN, 2.7))
    left, right = figure.subplots(1, 2, width_ratios=(2, 3))
    detail = measures.detail()
    left.set_title("Spectrum of NN intervals")
    right.set_title("Averaged beat")
    if detail["spectrum"]:
        _spectrum(left, detail["spectrum"], measures.whole)
    else:
        _say(left, "Too few NN intervals in a row")
    if detail["beat"]:
        _beat(right, detail["beat"], timeline)
    else:
        _say(right, "Too few like beats to average")
    return figure


def _spectrum(axes: Axes, spectrum: dict[str, Any], row: Row) -> None:
    hertz, density = np.array(spectrum["hz"]), np.array(spectrum["ms2_per_hz"])
    for band, (low, high) in spectrum["bands"].items():
        if row[f"{band}_ms2"] is not None:
            edges = np.concatenate([[low], hertz[(low < hertz) & (hertz < high)], [high]])
            style = {"color": _BAND_COLOURS[band], "linewidth": 0, "label": band.upper()}
            axes.fill_between(edges, np.interp(edges, hertz, density), **style)
    axes.plot(hertz, density, color=INK, lw=0.6)
    # The slowest waves are often a hundred times the rest, and may leave the top.
    top = 1.5 * density[hertz > spectrum["bands"]["lf"][0]].max() + 1
    axes.set(xlim=(0, 0.5), ylim=(0, top), xlabel="Hz", ylabel="ms²/Hz")
    axes.legend(loc="upper right")


def _beat(axes: Axes, beat: dict[str, Any], timeline: Timeline) -> None:
    """The leads one above the other, each from its level where the QRS begins."""
    marks = {name: ms for name, ms in beat["boundaries"].items() if ms is not None}
    zero = marks.get("qrs_onset", 0)
    times, floor = np.array(beat["ms"]) - zero, 0.0
    height = max(sum(np.ptp(lead["mv"]) for lead in beat["leads"]), 0.1)
    for number, lead in enumerate(beat["leads"]):
        trace = lead["mv"] - np.interp(0, times, lead["mv"])
        trace += floor - trace.max() - 0.04 * height if number else 0
        floor = trace.min()
        axes.plot(times, trace, color=INK, lw=0.8)
        name, place = lead["name"][:20], (times[0], trace[0])
        axes.annotate(name, place, (2, 3), textcoords="offset points", parse_math=False)
    for ms in marks.values():
        axes.axvline(ms - zero, color=_LINES[1][0], lw=0.5)
    for name, first, last in _BRACKETS:
        if first in marks and last in marks:
            ends = marks[first] - zero, marks[last] - zero
            level = floor - height * (0.25 if name == "QT" else 0.14)
            axes.plot(ends, (level, level), color=GREY, lw=1.2, solid_capstyle="butt")
            text = f"{name} {ends[1] - ends[0]:.0f}"
            axes.text(sum(ends) / 2, level + 0.015 * height, text, ha="center", va="bottom")
    when = f"{timeline.at(beat['start_s'])} to {timeline.at(beat['end_s'])}"
    axes.set_title(f"{beat['beats']} beats, {when}", loc="right", weight="normal")
    axes.set(xlim=times[[0, -1]], xlabel="ms from the QRS onset", ylabel="mV")
    axes.xaxis.set_major_locator(MultipleLocator(100))


def _say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.tick_params(left=False, labelleft=False, bottom=False, labelbottom=False)
    axes.grid(False)
