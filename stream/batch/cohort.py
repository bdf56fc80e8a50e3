"""Many records, one after another or on any `concurrent.futures` executor."""

import errno
import os
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from stream.batch.naming import name_records
from stream.batch.outcome import Outcome
from stream.batch.results import Results
from stream.batch.settings import Settings
from stream.errors import InputError
from stream.io.failures import blaming, describe_os_error
from stream.io.plausibility import recordings_judge_units
from stream.io.results.partials import sweep_partials
from stream.io.sources import STDIN, find_on_disk
from stream.io.warning import collecting_warnings

__all__ = ["classify_records", "run_cohort"]

Place = str | os.PathLike[str]

_ENDS_THE_BATCH = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)  # every later record would fail too


def classify_records(
    records: Place | Iterable[Place],
    out: Place,
    *,
    executor: Executor | None = None,
    resume: bool = False,
    **settings: Any,
) -> list[Outcome]:
    """Write `NAME.bst` and `NAME.csv` into `out` for each file, folder, named record or set.

    A bad record does not stop the others: its `Outcome` has the error. With `resume`, results made
    from the same input and settings are kept. `settings` are `method`, `model`, `reject_cost`,
    `teach`, `fs`, `leads`, `units`, `gain` and `raw`, as on the command line.
    """
    named = name_records([records] if isinstance(records, str | os.PathLike) else records)
    return run_cohort(named, Path(out), Settings(**settings), executor, resume)


def run_cohort(
    named: Mapping[str, str],
    out: Path,
    settings: Settings,
    executor: Executor | None = None,
    resume: bool = False,
    report: Callable[[Outcome], None] = lambda outcome: None,
) -> list[Outcome]:
    """`report` hears of each record as it ends. The result is in the order of `named`."""
    settings.check()
    out.mkdir(parents=True, exist_ok=True)
    sweep_partials(out)
    if executor is None:
        ending = (_attempt(name, record, out, settings, resume) for name, record in named.items())
    else:
        ending = _in_parallel(executor, named, out, settings, resume)
    outcomes = {}
    with closing(ending):
        for outcome in ending:
            outcome.record = named[outcome.name]
            outcomes[outcome.name] = outcome
            report(outcome)
    return [outcomes[name] for name in named]


def _in_parallel(
    executor: Executor, named: Mapping[str, str], out: Path, settings: Settings, resume: bool
) -> Generator[Outcome, None, None]:
    if STDIN in named.values():
        raise InputError("workers cannot read standard input; leave out --jobs")
    # Workers may have another working directory and environment.
    settings = replace(settings, model=settings.model and Path(settings.model).absolute())
    futures = {}
    try:
        for name, record in named.items():
            path = Path(record) if settings.raw else find_on_disk(record)
            place = str(path.absolute()) if path else record
            futures[executor.submit(_attempt, name, place, out.absolute(), settings, resume)] = name
        for future in as_completed(futures):
            try:
                yield future.result()
            except BrokenExecutor:
                name = futures[future]
                error = f"{named[name]}: a worker died; run again with --resume and fewer --jobs"
                yield Outcome(name=name, record=named[name], status="failed", error=error)
    finally:
        for future in futures:
            future.cancel()


def _attempt(name: str, record: str, out: Path, settings: Settings, resume: bool) -> Outcome:
    outcome = Outcome(name=name, record=record, status="failed")
    try:
        with (
            collecting_warnings() as outcome.warnings,
            recordings_judge_units(),
            blaming(record),
            settings.open(record) as recording,
        ):
            outcome.description = recording.describe()
            results = Results(recording, settings, out, name)
            keep = resume and results.are_current()
            outcome.beats = results.count() if keep else results.write()
            outcome.files = [results.annotations, results.table]
            outcome.status = "kept" if keep else "done"
    except InputError as error:
        outcome.error = str(error)
    except OSError as error:
        if error.errno in _ENDS_THE_BATCH:
            raise
        outcome.error = describe_os_error(error)
    return outcome
