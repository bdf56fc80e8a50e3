"""EC57 scores as plain text and as JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

from stream.scoring.ec57 import CLASSES, COLUMNS, Ratio, Score

__all__ = ["format_matrix", "format_percent", "format_scores", "scores_as_json"]


def format_percent(ratio: Ratio) -> str:
    return "undefined" if ratio.percent is None else f"{ratio.percent:.2f}"


def format_scores(scores: Mapping[str, Score]) -> str:
    """Sensitivity and positive predictivity in percent: a row a record, then gross."""
    rows = [["record", "beats", "QRS Se", "QRS +P", "V Se", "V +P", "S Se", "S +P"]]
    for name, score in [*scores.items(), ("gross", sum(scores.values(), Score()))]:
        beats = score.sensitivity("QRS").denominator
        rows.append([name, str(beats), *map(format_percent, score.statistics.values())])
    return _columns(rows)


def format_matrix(score: Score) -> str:
    """Reference classes down, in capitals; test classes across."""
    rows = [["", *COLUMNS.lower()]]
    for label, counts in score.matrix.items():
        rows.append([label, *map(str, counts), *[""] * (0 if label in CLASSES else 2)])
    return _columns(rows)


def scores_as_json(scores: Mapping[str, Score]) -> dict[str, Any]:
    return {
        "version": 1,
        "records": {name: score.as_json() for name, score in scores.items()},
        "gross": sum(scores.values(), Score()).as_json(),
    }


def _columns(rows: Sequence[Sequence[str]]) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in rows
    )
