"""The records to train on, told apart by the database that each is from."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath

from stream.io.manifest import SHIPPED, Report, records_of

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
