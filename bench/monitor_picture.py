"""Draws docs/img/monitor.png: the monitor's own output at one moment of a real replay.

Cells are painted one by one, because few fonts hold Braille at the width of their letters.
"""

from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from rich.console import Console
from rich.style import Style
from rich.text import Text

from bench.publish import ROOT
from firmware_sim.ring import DEFAULT_CAPACITY
from stream import BeatStream
from stream.cli.monitor import braille
from stream.cli.monitor.recent import Recent
from stream.cli.monitor.view import render
from stream.cli.playback.player import Player
from stream.io.sources import open_recording

RECORD, AT_S = "mitdb/223", 1656.2
COLUMNS, ROWS = 100, 28
CELL_WIDTH, CELL_HEIGHT, FONT_SIZE, MARGIN = 16, 32, 26, 28
BACKGROUND, FOREGROUND, DIM = "#11161d", "#dfe5ec", "#7f8b99"
COLOURS = {
    "red": "#ff6b62",
    "green": "#5fd38d",
    "yellow": "#f0c75e",
    "magenta": "#d79bff",
    "cyan": "#5cc8f2",
}


def screen() -> Text:
    """Unpaced, and stopped with the stream still open, so that the newest label is early."""
    recording = open_recording(RECORD)
    player = Player(recording, BeatStream(recording.fs, 2), None, DEFAULT_CAPACITY, AT_S)
    player.length = recording.length
    recent = Recent(player)
    player.session.emit = recent.take
    player.loop.run(player.session)
    return render(recent.snapshot(), COLUMNS, ROWS)


def paint(text: Text) -> Image.Image:
    size = (COLUMNS * CELL_WIDTH + 2 * MARGIN, ROWS * CELL_HEIGHT + 2 * MARGIN)
    image = Image.new("RGB", size, BACKGROUND)
    pen, console = ImageDraw.Draw(image), Console()
    for row, line in enumerate(text.split("\n")):
        for column, character in enumerate(line.plain):
            corner = (MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT)
            _paint_cell(pen, *corner, character, line.get_style_at_offset(console, column))
    return image


def _paint_cell(pen: ImageDraw.ImageDraw, x: int, y: int, character: str, style: Style) -> None:
    ink = COLOURS[style.color.name] if style.color else DIM if style.dim else FOREGROUND
    if style.reverse:
        pen.rectangle((x - 2, y, x + CELL_WIDTH + 1, y + CELL_HEIGHT - 2), ink)
        ink = BACKGROUND
    if 0 < (dots := ord(character) - braille.BLANK) <= 0xFF:
        for down, across in np.argwhere(braille.DOT_BITS & dots):
            centre = (x + (across + 0.5) * CELL_WIDTH / 2, y + (down + 0.5) * CELL_HEIGHT / 4)
            pen.circle(centre, 3, ink)
    else:
        name = f"DejaVuSansMono{'-Bold' if style.bold else ''}.ttf"
        font = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", name), FONT_SIZE)
        pen.text((x, y), character, ink, font)


def main() -> None:
    path = ROOT / "docs" / "img" / "monitor.png"
    path.parent.mkdir(exist_ok=True)
    paint(screen()).save(path, optimize=True)
    print(f"wrote {path.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
