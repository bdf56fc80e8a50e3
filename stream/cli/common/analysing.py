"""What the commands that work from an `Analysis` share: three options, and a progress bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

__all__ = ["Annotator", "Edits", "NoHindsight", "progress_bar"]

NoHindsight = Annotated[
    bool,
    typer.Option(
        "--no-hindsight",
        help="Keep the stream's labels, with no second look at the whole record.",
        rich_help_panel="Classifier",
    ),
]
Edits = Annotated[
    Path | None,
    typer.Option("--edits", metavar="FILE", help="Apply the corrections that `review` saved."),
]
Annotator = Annotated[
    str | None,
    typer.Option(
        "--annotator",
        metavar="EXT",
        help="Start from the labels in NAME.EXT, and run no classifier.",
        rich_help_panel="Classifier",
    ),
]


@contextmanager
def progress_bar(shown: bool = True) -> Iterator[Callable[[str, float], None]]:
    """Yields a function to tell of the stage and the share done. Only a terminal shows them."""
    if not (shown and sys.stderr.isatty()):
        yield lambda stage, share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda stage, share: bar.update(task, description=stage, completed=share)
