"""A name of its own for each record of a cohort."""

import functools
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, takewhile
from pathlib import Path

from stream.io.datasets import resolve_set
from stream.io.sources import find_on_disk, record_name

__all__ = ["name_records"]


def name_records(inputs: Iterable[str | os.PathLike[str]]) -> dict[str, str]:
    """Each record of `inputs` once, by name, with folders and sets expanded.

    Records that share a name are told apart by folder or extension: `a/100` and `b/100` become
    `a-100` and `b-100`. Names differ by more than case, as some file systems need.
    """
    records: dict[Path, str] = {}
    resolved = functools.cache(Path.resolve)
    for record in (record for each in inputs for record in resolve_set(each)):
        path = find_on_disk(record) or Path(record.replace("\0", ""))
        records.setdefault(resolved(path.parent) / path.name, record)
    names = {path: record_name(record) for path, record in records.items()}
    namesakes = defaultdict(list)
    for path, name in names.items():
        namesakes[name.casefold()].append(path)
    taken = {name for name, paths in namesakes.items() if len(paths) == 1}
    for paths in (sorted(paths) for paths in namesakes.values() if len(paths) > 1):
        for path in paths:
            longer = _longer_name(names[path], path, paths)
            numbered = (f"{longer}-{n}" if n > 1 else longer for n in count(1))
            names[path] = next(name for name in numbered if name.casefold() not in taken)
            taken.add(names[path].casefold())
    return {names[path]: record for path, record in records.items()}


def _longer_name(name: str, path: Path, namesakes: Sequence[Path]) -> str:
    """The folders below those that all share, the name, and the extension if that is not enough."""
    levels = zip(*(other.parent.parts for other in namesakes), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    parts = [*path.parent.parts[max(1, shared) :], name]
    if sum(other.parent == path.parent for other in namesakes) > 1:
        parts.append(path.suffix.lstrip("."))
    return "-".join(filter(None, parts))
