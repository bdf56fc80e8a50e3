"""Classifying many records."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from stream.batch.jobs import Job, run_cohort
from stream.batch.naming import name_records
from stream.batch.outcome import Outcome
from stream.batch.results import Results
from stream.batch.settings import Settings

__all__ = ["classify_records", "classifying"]

Place = str | os.PathLike[str]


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
    `teach`, `hindsight`, `fs`, `leads`, `units`, `gain`, `raw` and `baud`, as on the command line.
    """
    named = name_records([records] if isinstance(records, str | os.PathLike) else records)
    job = classifying(Settings(**settings), resume)
    outcomes = {each.name: each for each, _ in run_cohort(named, Path(out), job, executor)}
    return [outcomes[name] for name in named]


def classifying(settings: Settings, resume: bool = False) -> Job[None]:
    return partial(_classify, settings.prepared(), resume)


def _classify(settings: Settings, resume: bool, outcome: Outcome, out: Path) -> None:
    with settings.open(outcome.record) as recording:
        outcome.description = recording.describe()
        results = Results(recording, settings, out, outcome.name)
        kept = results.count_if_current() if resume else None
        outcome.beats = kept or results.write()
        outcome.files = [results.annotations, results.table]
        outcome.status = "kept" if kept else "done"
