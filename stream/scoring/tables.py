"""EC57 scores as plain text and as JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

from stream.scoring.ec57 import CLASSES, COLUMNS, Ratio, Score
from stream.scoring.rhythms import EPISODE_RHYTHMS
from stream.scoring.runs import RUNS

__all__ = ["format_matrix", "format_percent", "format_scores", "scores_as_json"]


def format_percent(ratio: Ratio) -> str:
    return "undefined" if ratio.percent is None else f"{ratio.percent:.2f}"


def format_scores(scores: Mapping[str, Score]) -> str:
    """Sensitivity and positive predictivity in percent: a row a record, then gross.

    Tables of episodes and of runs follow, if either side has any.
    """
    rows = [["record", "beats", "QRS Se", "QRS +P", "V Se", "V +P", "S Se", "S +P"]]
    gross = sum(scores.values(), Score())
    named = [*scores.items(), ("gross", gross)]
    for name, score in named:
        beats = score.sensitivity("QRS").denominator
        rows.append([name, str(beats), *map(format_percent, score.statistics.values())])
    tables = [rows, *(_episode_rows(named, rhythm) for rhythm in EPISODE_RHYTHMS), _run_rows(gross)]
    return "\n\n".join(_columns(table) for table in tables if len(table) > 1)


def format_matrix(score: Score) -> str:
    """Reference classes down, in capitals; test classes across."""
    rows = [["", *COLUMNS.lower()]]
    for label, counts in score.matrix.items():
        rows.append([label, *map(str, counts), *[""] * (0 if label in CLASSES else 2)])
    return _columns(rows)


def scores_as_json(scores: Mapping[str, Score]) -> dict[str, Any]:
    gross = sum(scores.values(), Score())
    return {
        "version": 1,
        "records": {name: score.as_json() for name, score in scores.items()},
        "gross": gross.as_json(),
        "rhythms": {
            "records": {name: score.rhythms for name, score in scores.items()},
            "gross": gross.rhythms,
        },
    }


def _episode_rows(named: Sequence[tuple[str, Score]], rhythm: str) -> list[list[str]]:
    rows = [[f"{rhythm} episodes", "reference", "test", "Se", "+P", "duration Se", "duration +P"]]
    for name, score in named:
        if counted := _counted(score, f"{rhythm} episode"):
            durations = _both(score, f"{rhythm} duration")
            rows.append([name, *counted, *map(format_percent, durations)])
    return rows


def _run_rows(gross: Score) -> list[list[str]]:
    rows = [[kind, *counted] for kind in RUNS if (counted := _counted(gross, kind))]
    return [["runs, gross", "reference", "test", "Se", "+P"], *rows]


def _both(score: Score, what: str) -> list[Ratio]:
    names = f"{what} sensitivity", f"{what} positive predictivity"
    return [score.rhythms.get(name, Ratio(0, 0)) for name in names]


def _counted(score: Score, what: str) -> list[str]:
    """How many each side has, then Se and +P; nothing if neither has any."""
    ratios = _both(score, what)
    totals = [ratio.denominator for ratio in ratios]
    return [*map(str, totals), *map(format_percent, ratios)] if any(totals) else []


def _columns(rows: Sequence[Sequence[str]]) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in rows
    )
