"""The Holter report: one self-contained HTML page."""

import base64
import math
import os
from collections.abc import Iterable
from datetime import date, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from stream.analysis import summary
from stream.analysis.analysis import Analysis
from stream.analysis.templates import find_templates
from stream.io.annotations import find_annotations
from stream.io.recording import Recording
from stream.io.results.atomic import atomic_path, refuse_overwrite
from stream.report import examples, measure_plots, plots, wording
from stream.report.strips import Strip, draw_cards, draw_strip
from stream.report.timeline import Timeline
from stream.scoring.comparison import RunningComparison
from stream.scoring.ec57 import COLUMNS

__all__ = ["refuse_inputs", "render_page", "write_report"]

_HOUR_S = 3600
_SHORT_S, _SHORT_ROW_S = _HOUR_S, 300
_UNDEFINED = "\N{EN DASH}"


def write_report(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    refuse_inputs(Path(path), analysis.recording, analysis.inputs)
    page = render_page(analysis)
    with atomic_path(path) as partial:
        partial.write_text(page, encoding="utf-8", errors="replace")


def refuse_inputs(path: Path, recording: Recording, others: Iterable[Path]) -> None:
    """Raise InputError if the page would replace a file that it is made from."""
    reference = recording.path and find_annotations(recording.path, "atr", recording.name)
    refuse_overwrite(path, [*recording.files, *others, *filter(None, [reference])])


def render_page(analysis: Analysis) -> str:
    recording, measured = analysis.recording, analysis.measures()
    reference = None if analysis.annotator == "atr" else recording.reference()
    comparison = RunningComparison.of(reference, analysis.fs)
    reference_beats = reference.beats() if reference and comparison else None
    start = recording.start
    if start is None and recording.start_time is not None:
        start = datetime.combine(date.min, recording.start_time)
    timeline = Timeline(analysis.seconds, start)

    def strips(chosen: Iterable[examples.Example]) -> list[Strip]:
        return [draw_strip(each, analysis, reference_beats) for each in chosen]

    scored = None
    if comparison:
        found = examples.find_mistakes(analysis, comparison)
        score, start_s = comparison.score(analysis.episodes, analysis.length)
        errors = strips(examples.mistakes(found, start_s * analysis.fs))
        scored = {"score": score, "start_s": start_s, "columns": COLUMNS, "strips": errors}
    row_s = _SHORT_ROW_S if analysis.seconds < _SHORT_S else _HOUR_S
    edges = {0, analysis.length, *(round(s * analysis.fs) for s in timeline.round_times(row_s))}
    return (
        _environment()
        .get_template("page.html")
        .render(
            recording=recording,
            analysis=analysis,
            timeline=timeline,
            whole=summary.periods(analysis, (0, analysis.length))[0],
            rows=summary.periods(analysis, sorted(edges)),
            hourly=row_s == _HOUR_S,
            variability=measured.whole,
            left_out=summary.left_out(analysis, measured.kinds),
            af=summary.atrial_fibrillation(analysis),
            af_strips=strips(examples.fibrillation(analysis, "afib")),
            vf_strips=strips(examples.fibrillation(analysis, "vf")),
            irregular_s=summary.irregular_outside_af(analysis),
            events=_event_rows(analysis),
            trend_plot=plots.trend(analysis, timeline),
            interval_plot=plots.intervals(analysis, measured.nn_ms, timeline),
            evidence_plot=measure_plots.evidence(measured, timeline),
            trends_plot=measured.windows[1:] and measure_plots.trends(measured.windows, timeline),
            cards=draw_cards(find_templates(analysis), analysis.fs),
            rhythm_strips=strips([*examples.extremes(analysis), *examples.rhythms(analysis)]),
            doubt_strips=strips(examples.doubts(analysis)),
            comparison=scored,
        )
    )


def _event_rows(analysis: Analysis) -> list[dict[str, Any]]:
    return [
        {
            "kind": kind,
            "title": title,
            "count": len(events := analysis.of_kind(kind)),
            "seconds": analysis.seconds_in(kind),
            "longest_s": max((e.end - e.start for e in events), default=0) / analysis.fs,
            "most_beats": max((event.beats for event in events), default=0),
            "rates": [event.rate for event in events if event.rate],
        }
        for kind, title in sorted(wording.TITLES.items(), key=lambda item: item[0] == "unusable")
    ]


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("stream.report", "layout"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"version": version("beatstream"), "class_names": wording.CLASS_NAMES}
    environment.filters |= {
        "number": _number,
        "percent_of": lambda part, whole: _number(100 * part / whole if whole else None, 2),
        "duration": wording.duration,
        "svg_uri": lambda svg: f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}",
    }
    return environment


def _number(value: float | None, decimals: int = 0) -> str:
    return _UNDEFINED if value is None or math.isnan(value) else f"{value:,.{decimals}f}"
