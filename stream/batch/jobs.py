"""One job done for many records, one after another or on any `concurrent.futures` executor."""

import errno
import os
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor, Executor, as_completed
from pathlib import Path
from typing import TypeVar

from stream.batch.outcome import Outcome
from stream.errors import InputError
from stream.io.failures import blaming, describe_os_error
from stream.io.plausibility import recordings_judge_units
from stream.io.results.partials import sweep_partials
from stream.io.sources import STDIN, find_on_disk, split_part
from stream.io.warning import collecting_warnings

__all__ = ["Job", "run_cohort"]

T = TypeVar("T")
Job = Callable[[Outcome, Path], T]
"""Works on `outcome.record`, writes files named after `outcome.name` into the folder, and notes
them and the recording's description in the outcome. An InputError or OSError fails that record
alone. Workers need it and its result to pickle, and may have another working directory."""

_ENDS_THE_BATCH = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)  # every later record would fail too
# Handing a task to a worker costs as much as a short record, so a large cohort goes in shares.
_FEWEST_TASKS, _MOST_A_TASK = 128, 16


def run_cohort(
    named: Mapping[str, str], out: Path, job: Job[T], executor: Executor | None = None
) -> Generator[tuple[Outcome, T | None], None, None]:
    """Each record's outcome as it ends, with what the job returned, or None if it failed."""
    out.mkdir(parents=True, exist_ok=True)
    sweep_partials(out)
    if executor is None:
        yield from (_attempt(job, name, record, out) for name, record in named.items())
        return
    if STDIN in named.values():
        raise InputError("workers cannot read standard input; leave out --jobs")
    names, futures = list(named), {}
    size = max(1, min(len(names) // _FEWEST_TASKS, _MOST_A_TASK))
    try:
        for share in (names[at : at + size] for at in range(0, len(names), size)):
            places = {name: _anchored(named[name]) for name in share}
            futures[executor.submit(_attempt_each, job, places, out.absolute())] = share
        for future in as_completed(futures):
            try:
                ended = future.result()
            except BrokenExecutor:
                ended = [(_lost(name, named[name]), None) for name in futures[future]]
            for outcome, result in ended:
                outcome.record = named[outcome.name]
                yield outcome, result
    finally:
        for future in futures:
            future.cancel()


def _anchored(record: str) -> str:
    """Workers may have another working directory and environment."""
    file, part = split_part(record)
    if part:
        return f"{_anchored(file)}#{part}"
    is_file = os.path.isfile(record)  # noqa: PTH113, as Path's raises on a name that is too long
    path = Path(record) if is_file else find_on_disk(record)
    return str(path.absolute()) if path else record


def _lost(name: str, record: str) -> Outcome:
    error = f"{record}: a worker died; run it again with fewer --jobs"
    return Outcome(name=name, record=record, status="failed", error=error)


def _attempt_each(
    job: Job[T], named: Mapping[str, str], out: Path
) -> list[tuple[Outcome, T | None]]:
    return [_attempt(job, name, record, out) for name, record in named.items()]


def _attempt(job: Job[T], name: str, record: str, out: Path) -> tuple[Outcome, T | None]:
    outcome = Outcome(name=name, record=record, status="done")
    try:
        with collecting_warnings() as outcome.warnings, recordings_judge_units(), blaming(record):
            return outcome, job(outcome, out)
    except InputError as error:
        outcome.error = str(error)
    except OSError as error:
        if error.errno in _ENDS_THE_BATCH:
            raise
        outcome.error = describe_os_error(error)
    outcome.status = "failed"
    return outcome, None
