"""The records and stretches that the shipped model is trained on, and how to come by them."""

import functools
import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from stream.io.datasets import DATABASES, local_set, resolve_set

from .subsets import NOISE, Report, Subset, fetch_missing

__all__ = ["FILE", "SHIPPED", "Manifest", "Report", "load_manifest", "records_of"]

SHIPPED = "shipped"
FILE = Path(__file__).with_name("shipped.json")


@dataclass(frozen=True)
class Manifest:
    name: str
    """With a digest of the file, which tells one release's from another's."""
    subsets: tuple[Subset, ...]

    def lists(self, specs: Iterable[str]) -> bool:
        """Whether these are its records and no others, in whatever data folder."""
        own = (Path(s.name, r) for s in self.subsets if s.name != NOISE for r in s.records)
        return [path.parts[-2:] for path in own] == [Path(spec).parts[-2:] for spec in specs]


@functools.cache
def load_manifest() -> Manifest:
    text = FILE.read_text("utf-8")
    subsets = tuple(Subset.of(entry) for entry in json.loads(text)["subsets"])
    return Manifest(f"{SHIPPED}-{hashlib.sha256(text.encode()).hexdigest()[:12]}", subsets)


def records_of(names: Iterable[str], report: Report) -> Iterator[str]:
    """As `resolve_set`, with `shipped`, and the manifest's part of a database that is not here."""
    local = {name: local_set(name) for name in names}
    subsets = {name: [] if here else _subsets_called(name) for name, here in local.items()}
    fetch_missing(list(dict.fromkeys(each for some in subsets.values() for each in some)), report)
    for name, some in subsets.items():
        listed = [spec for each in some if each.name != NOISE for spec in each.specs()]
        yield from local[name] or listed or resolve_set(name)


def _subsets_called(name: str) -> list[Subset]:
    if name in DATABASES and name != "ludb":  # a plain download lacks ludb's annotations
        return []
    return [each for each in load_manifest().subsets if name in (SHIPPED, each.name)]
