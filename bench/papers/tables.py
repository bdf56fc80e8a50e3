"""Markdown tables of figures."""

import math
from collections.abc import Mapping

from bench.publish import table

Rows = Mapping[str, Mapping[str, float]]


def cell(measure: str, value: float, digits: int) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    return "" if math.isnan(value) else f"{value:.{2 if measure == 'Kappa' else digits}f}"


def figures(corner: str, rows: Rows, digits: int = 1) -> str:
    """One line for each row; a figure that a row lacks is left blank."""
    measures = list(dict.fromkeys(measure for row in rows.values() for measure in row))
    lines = [
        [name, *(cell(measure, row.get(measure, math.nan), digits) for measure in measures)]
        for name, row in rows.items()
    ]
    return table([corner, *measures], lines)


def side_by_side(columns: Rows, digits: int = 1) -> str:
    """One line for each measure."""
    measures = dict.fromkeys(measure for column in columns.values() for measure in column)
    lines = [
        [measure, *(cell(measure, c.get(measure, math.nan), digits) for c in columns.values())]
        for measure in measures
    ]
    return table(["Measure", *columns], lines)
