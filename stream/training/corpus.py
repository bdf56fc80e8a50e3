"""The records to train on, told apart by the database that each is from."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePath

from stream.io.sources import locate

from .manifest import SHIPPED, Report, records_of

SHIPPED_SETS = (
    *("ds1", "svdb", "mitdb/102", "mitdb/107", "nsrdb", "ludb", "cudb", "vfdb"),
    *("challenge-2015", "challenge-2017", "aftdb"),
    *(f"labels-only/{name}" for name in ("ltafdb", "nsr2db", "chf2db", "incartdb")),
    *("chapman", "ptb-xl"),
)
"""What `bench.manifest` lists the records of. The folds follow this order."""
_WITHOUT_BEAT_CLASSES = (
    *("ludb", "cudb", "vfdb", "challenge-2015", "challenge-2017", "aftdb"),
    *("chapman", "ptb-xl"),
)


def database(spec: str) -> str:
    """The name of a record's folder, or of the database that this folder is a part of."""
    folders = PurePath(spec).parts[-2::-1]
    known = (name for name in folders if name in _WITHOUT_BEAT_CLASSES)
    return next(known, folders[0] if folders else "")


@functools.cache
def _rows(listing: Path) -> dict[str, list[str]]:
    lines = listing.read_text().splitlines() if listing.is_file() else []
    rows = (line.strip().split(",") for line in lines)
    return {row[0].rpartition("/")[2]: row[1:] for row in rows}


def _row_of(spec: str, listing: str) -> list[str]:
    path = locate(spec)
    return _rows(path.with_name(listing)).get(path.stem, [])


def verdict_on(spec: str, listing: str) -> str | None:
    """The last column of a record's line in a challenge's list, which lies beside it."""
    row = _row_of(spec, listing)
    return row[-1] if row else None


def diagnoses_of(spec: str) -> frozenset[str]:
    """A resting ECG's class words, such as `af` and `rbbb`, from the LABELS file beside it."""
    return frozenset(word for labels in _row_of(spec, "LABELS")[:1] for word in labels.split())


@dataclass(frozen=True)
class Corpus:
    specs: tuple[str, ...]

    @classmethod
    def of_sets(
        cls, names: Iterable[str] = (SHIPPED,), report: Report = lambda _: None
    ) -> "Corpus":
        return cls(tuple(dict.fromkeys(records_of(names, report))))

    def of(self, *databases: str) -> list[str]:
        return [spec for spec in self.specs if database(spec) in databases]

    @property
    def labels_only(self) -> list[str]:
        """Records of which only the annotations are there."""
        return [spec for spec in self.specs if "labels-only" in PurePath(spec).parts[:-1]]

    @property
    def labelled(self) -> list[str]:
        """Records with a signal and a class for each beat. Any unknown folder's count as such."""
        others = {*self.of(*_WITHOUT_BEAT_CLASSES), *self.labels_only}
        return [spec for spec in self.specs if spec not in others]
