"""A trace drawn in Braille cells, each two dots wide and four high."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["BLANK", "DOT_BITS", "draw"]

BLANK = 0x2800
DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
"""Unicode's bit for each dot of a cell, by row and column."""


def draw(cells: NDArray[np.floating], rows: int, low: float, high: float) -> list[str]:
    """Draw samples shaped (width, 2, samples per dot); NaN leaves a gap.

    A column of dots spans all its samples, so no QRS peak falls between columns.
    """
    columns = cells.reshape(2 * len(cells), -1)
    top, bottom = np.fmax.reduce(columns, axis=1), np.fmin.reduce(columns, axis=1)
    present = ~np.isnan(top)
    top[1:] = np.fmax(top[1:], columns[:-1, -1])  # join up with the column before
    bottom[1:] = np.fmin(bottom[1:], columns[:-1, -1])
    height = 4 * rows
    first, last = (
        np.clip(np.floor((high - edge) / (high - low) * height), 0, height - 1)
        for edge in (top, bottom)
    )
    level = np.arange(height)[:, None]
    dots = present & (level >= first) & (level <= last)
    codes = np.einsum("rywx,yx->rw", dots.reshape(rows, 4, len(cells), 2), DOT_BITS)
    return ["".join(chr(BLANK + code) if code else " " for code in row) for row in codes.tolist()]
