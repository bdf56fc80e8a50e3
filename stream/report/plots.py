"""The report's plots, as SVG. Classes differ in marker or panel, to survive a grey printer."""

import io
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from stream.analysis.analysis import Analysis
from stream.analysis.summary import periods
from stream.report.timeline import Timeline
from stream.report.wording import TITLES, duration
from stream.scoring.ec57 import CLASSES

__all__ = ["GREY", "INK", "WIDTH_IN", "as_svg", "intervals", "legend_above", "time_axis", "trend"]

WIDTH_IN = 185 / 25.4
INK, GREY = "#1b2430", "#98a1ac"
_MARKERS = {
    "N": ("o", GREY),
    "S": ("^", "#0b62a4"),
    "V": ("x", "#9c1c15"),
    "F": ("s", "#7b3f98"),
    "Q": ("D", "#8a6100"),
}
_STYLE = {
    "font.size": 7,
    "axes.titlesize": 7.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e6ea",
    "grid.linewidth": 0.4,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "svg.hashsalt": "beatstream",  # the same page from the same input
}
_POINCARE_PANELS = {"N": "NN", "S": "S beats", "VF": "V and F beats"}
_SHORT_TITLES = {"vf": "VF"}
_LONGEST_RR_MS = 3000
_CROWD = 10_000
_TREND_BINS, _LEAST_BIN_S = 300, 5

_Arguments = ParamSpec("_Arguments")


def as_svg(draw: Callable[_Arguments, Figure]) -> Callable[_Arguments, bytes]:
    @wraps(draw)
    def drawn(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> bytes:
        with rc_context(_STYLE):  # type: ignore[arg-type]
            file = io.BytesIO()
            metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
            draw(*arguments, **keywords).savefig(file, format="svg", dpi=250, metadata=metadata)
        return file.getvalue()

    return drawn


@as_svg
def trend(analysis: Analysis, timeline: Timeline) -> Figure:
    """Heart rate, ectopic beats and rhythm events against one time axis."""
    step = max(timeline.step_for(_TREND_BINS), _LEAST_BIN_S)
    edges = np.append(np.arange(0, analysis.seconds, step), analysis.seconds)
    rows = periods(analysis, np.rint(edges * analysis.fs).tolist(), with_af=True)
    kinds = [kind for kind in TITLES if analysis.of_kind(kind)]
    heights = [1.8, 0.55, 0.55] + [0.05 + 0.14 * len(kinds)] * bool(kinds)
    figure = Figure((WIDTH_IN, sum(heights) + 0.7))
    axes = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    lowest, mean, highest = np.array([row.rates for row in [*rows, rows[-1]]]).T
    band = {"step": "post", "color": "#c9d3de", "linewidth": 0, "label": "range of 8-beat means"}
    axes[0].fill_between(edges, lowest, highest, **band)
    axes[0].step(
        edges,
        mean,
        where="post",
        color=INK,
        lw=0.8,
        label=f"mean of {duration(step).replace('.0', '')}",
    )
    axes[0].set_ylabel("Heart rate, /min")
    legend_above(axes[0])
    for counts, label in zip(axes[1:3], "VS", strict=True):
        beats = [row.counts[label] for row in rows]
        counts.stairs(beats, edges, fill=True, color=_MARKERS[label][1])
        counts.set(ylabel=f"{label} beats", ylim=(0, max(*beats, 1) * 1.05))
        counts.yaxis.set_major_locator(MaxNLocator(2, integer=True))
    if kinds:
        _event_rows(axes[3], analysis, kinds)
    time_axis(axes[-1], timeline)
    return figure


@as_svg
def intervals(analysis: Analysis, nn: NDArray[np.float64], timeline: Timeline) -> Figure:
    """The tachogram, a Poincaré plot for each origin of beat, and a histogram of `nn` in ms."""
    figure = Figure((WIDTH_IN, 3.7))
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=(1, 1.08))[:, 0]
    tachogram, (*returns, spread) = top.subplots(), bottom.subplots(1, 4)
    rr = np.minimum(1000 * analysis.rr, _LONGEST_RR_MS)
    limits = (0.8 * np.fmin.reduce(rr, initial=500), 1.06 * np.fmax.reduce(rr, initial=1000))
    _scatter(tachogram, analysis, CLASSES, analysis.sample / analysis.fs, rr)
    tachogram.set(title="Tachogram", ylabel="RR, ms", ylim=limits)
    time_axis(tachogram, timeline)
    if len(rr):
        for handle in legend_above(tachogram).legend_handles:
            handle.set(markersize=4, markeredgewidth=0.8)
    for axes, (labels, name) in zip(returns, _POINCARE_PANELS.items(), strict=True):
        before = nn if labels == "N" else rr
        _scatter(axes, analysis, labels, before, np.roll(before, -1))
        axes.plot(limits, limits, color=GREY, linewidth=0.4, zorder=1)
        axes.set(title=f"Poincaré: {name}", xlim=limits, ylim=limits, box_aspect=1)
        axes.set_xlabel("RR before the beat, ms")
        axes.locator_params(nbins=4)
    returns[0].set_ylabel("RR after the beat, ms")
    _histogram(spread, nn, analysis.fs)
    return figure


def _event_rows(axes: Axes, analysis: Analysis, kinds: list[str]) -> None:
    for row, kind in enumerate(kinds):
        spans = np.array(
            [(event.start, event.end - event.start) for event in analysis.of_kind(kind)]
        )
        bars = (spans / analysis.fs).tolist()
        axes.broken_barh(bars, (row - 0.3, 0.6), color=INK, lw=0.4, rasterized=len(bars) > 500)
    axes.set_yticks(range(len(kinds)), [_SHORT_TITLES.get(kind, TITLES[kind]) for kind in kinds])
    axes.set_ylim(len(kinds) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)


def _scatter(axes: Axes, analysis: Analysis, labels: str, x: NDArray, y: NDArray) -> None:
    """A point for each beat with one of `labels`."""
    scale = 0.7 if len(x) > _CROWD else 1
    for label in labels:
        if (chosen := analysis.label == label).any():
            marker, colour = _MARKERS[label]
            size, fill = (1.3, colour) if label == "N" else (2.8, "none")
            style: dict[str, Any] = {"ms": size * scale, "mfc": fill, "mew": 0.4, "color": colour}
            axes.plot(x[chosen], y[chosen], marker, label=label, rasterized=True, **style)


def _histogram(axes: Axes, nn: NDArray, fs: float) -> None:
    frames = np.rint(nn[~np.isnan(nn)] * fs / 1000).astype(int)
    if len(frames):
        width = max(round(0.008 * fs), 1)  # whole samples, or the bars would beat
        edges = np.arange(frames.min(), frames.max() + width + 1, width) - 0.5
        axes.stairs(np.histogram(frames, edges)[0], edges * 1000 / fs, fill=True, color=GREY)
    axes.set(title="NN histogram", xlabel="NN, ms", box_aspect=1)
    axes.locator_params(axis="x", nbins=4)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def legend_above(axes: Axes) -> Any:
    spacing = {"borderpad": 0, "borderaxespad": 0.2, "handletextpad": 0.4, "columnspacing": 1.2}
    return axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, **spacing)


def time_axis(axes: Axes, timeline: Timeline) -> None:
    step = timeline.step_for(8)
    ticks = timeline.round_times(step)
    labels = [timeline.at(tick).removesuffix(":00" if step >= 1800 else "") for tick in ticks]
    axes.set_xticks(ticks, labels)
    axes.set(
        xlim=(0, timeline.seconds), xlabel="Time of day" if timeline.start else "Time from start"
    )
