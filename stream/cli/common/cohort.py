"""What the commands that take many records share: workers, progress, tables and failures."""

import json
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeVar

from stream.batch.cohort import classifying
from stream.batch.jobs import Job, run_cohort
from stream.batch.outcome import Outcome
from stream.batch.settings import Settings
from stream.cli.common.messages import printable, say
from stream.cli.common.termination import deferred_stop
from stream.errors import InputError
from stream.scoring.ec57 import Score
from stream.scoring.tables import format_matrix, format_scores, scores_as_json

__all__ = ["classify_with_progress", "end_with_failures", "print_scores", "run_with_progress"]

T = TypeVar("T")


def run_with_progress(
    named: Mapping[str, str], out: Path, job: Job[T], jobs: int
) -> list[tuple[Outcome, T | None]]:
    """`run_cohort` on `jobs` processes, telling of each record. In the order of `named`."""
    ended = {}
    with (
        _workers(min(jobs, len(named))) as executor,
        _progress(len(named)) as advance,
        closing(run_cohort(named, out, job, executor)) as ending,
    ):
        for outcome, result in ending:
            ended[outcome.name] = outcome, result
            if outcome.status != "failed":
                say(f"{advance()}{outcome.name}: {outcome.description}")
            elif len(named) > 1:
                say(f"{advance()}{outcome.name}: failed")
            for warning in outcome.warnings:
                say(f"warning: {warning}")
            if deferred_stop():
                break
    return [ended[name] for name in named if name in ended]


def classify_with_progress(
    named: Mapping[str, str], out: Path, settings: Settings, jobs: int, resume: bool = False
) -> list[Outcome]:
    ended = run_with_progress(named, out, classifying(settings, resume), jobs)
    return [outcome for outcome, _ in ended]


def print_scores(
    scores: Mapping[str, Score], errors: Mapping[str, str], as_json: bool, **labels: object
) -> None:
    """`labels` say in the JSON how the scores were come by."""
    gross = sum(scores.values(), Score())
    if as_json:
        print(json.dumps(scores_as_json(scores) | labels | {"failed": errors}))
    elif scores:
        print(format_scores({printable(name): score for name, score in scores.items()}))
        print(f"\nGross matrix: reference down, test across\n{format_matrix(gross)}")
    if scores and gross.is_empty:
        say("warning: there are no beats to score; for a short record give --start 0")


def end_with_failures(errors: Collection[str], total: int) -> None:
    """List what failed and raise InputError, unless nothing did."""
    if errors and total == 1:
        raise InputError(*errors)
    for error in errors:
        say(f"failed: {error}")
    if errors:
        raise InputError(f"{len(errors)} of {total} records failed, as listed above")


@contextmanager
def _workers(jobs: int) -> Iterator[Executor | None]:
    if jobs < 2:
        yield None
        return
    from stream.cli.common.workers import worker_pool

    with worker_pool(jobs) as pool:
        yield pool


@contextmanager
def _progress(total: int) -> Iterator[Callable[[], str]]:
    """Yields a function that counts a record, and gives the count as text if there is no bar."""
    if total == 1 or not sys.stderr.isatty():
        counts = (f"[{done + 1}/{total}] " if total > 1 else "" for done in range(total))
        yield lambda: next(counts)
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)

        def advance() -> str:
            bar.advance(task)
            return ""

        yield advance
