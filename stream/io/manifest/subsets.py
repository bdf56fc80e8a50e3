"""Part of a PhysioNet database: found in the data folder, or else fetched and cut to shape."""

import functools
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from stream.errors import InputError
from stream.io.annotations import read_annotations, write_annotations
from stream.io.channels.units import COUNTS
from stream.io.failures import blaming
from stream.io.formats.wfdb_header import read_header
from stream.io.formats.wfdb_record import WfdbRecord
from stream.io.physionet import Release, data_folders, training_folder
from stream.io.results.atomic import atomic_path

Report = Callable[[str], None]
NOISE = "nstdb"
"""Training opens its records by name, so they go where any named record is looked for."""
_CONNECTIONS = 4
_USUAL_GAIN = 200  # counts a mV, which WFDB assumes where a header gives none


@dataclass(frozen=True, eq=False)
class Subset:
    name: str
    """Its folder here."""
    release: str
    """PhysioNet's database and version."""
    records: Sequence[str]
    path: str = "{}"
    """Of a record in the release, as a format of its name. `*` is any folder."""
    signal: str = "dat"
    """The extension in the release; empty if only the labels are used."""
    annotators: Sequence[str] = ()
    channels: Sequence[int] = ()
    samples: Sequence[int] = ()
    """With `channels`, the start and end of what is kept. Without them, all is."""
    listing: str = ""
    """The file of labels that lies beside the records: a path in the release, or LABELS."""
    diagnoses: dict[str, str] = field(default_factory=dict)
    """Each record's class words, for LABELS."""
    download_kb: int = 0
    """Of one record, roughly."""
    digest: str = ""

    @classmethod
    def of(cls, entry: dict[str, Any]) -> "Subset":
        """The file has the records as one string, or as a string for each set of class words."""
        if isinstance(records := entry["records"], str):
            return cls(**{**entry, "records": records.split()})
        diagnoses = {name: words for words, names in records.items() for name in names.split()}
        return cls(**{**entry, "records": sorted(diagnoses), "diagnoses": diagnoses})

    @property
    def folder(self) -> Path:
        return (data_folders()[-1] if self.name == NOISE else training_folder()) / self.name

    def specs(self) -> list[str]:
        """Names for the records that the data folder has as listed, and paths for the others."""
        own = [folder / self.name for folder in data_folders()[:-1]]
        return [
            f"{self.name}/{record}"
            if any(self.is_in(folder, record) for folder in own)
            else str(self.folder / record)
            for record in self.records
        ]

    def missing(self) -> list[str]:
        folders = [*(folder / self.name for folder in data_folders()[:-1]), self.folder]
        return [r for r in self.records if not any(self.is_in(folder, r) for folder in folders)]

    def is_in(self, folder: Path, record: str) -> bool:
        files = self._files(record, "dat" if self.samples else self.signal)
        if not all((folder / file).is_file() for file in files + self._listings):
            return False
        if not self.samples:
            return True
        header, (start, stop) = read_header(folder / f"{record}.hea"), self.samples
        return (len(header.signals), header.length) == (len(self.channels), stop - start)

    @property
    def _listings(self) -> list[str]:
        return [Path(self.listing).name] if self.listing else []

    def _files(self, record: str, signal: str) -> list[str]:
        """The header is last: a record that has one is complete."""
        return [f"{record}.{end}" for end in (signal, *self.annotators, "hea") if end]

    def fetch(self, records: Sequence[str], report: Report) -> None:
        @functools.cache
        def release() -> Release:
            if not (opened := Release(self.release)).has_checksums:
                report(f"{self.release} lists no checksums")
            return opened

        def gather(files: list[str], scratch: Path) -> None:
            originals = self._on_disk(files)
            for place, file in enumerate(files):
                if originals:
                    shutil.copyfile(originals[place], scratch / Path(file).name)
                else:
                    release().copy(file, scratch / Path(file).name)

        def fetch_record(record: str) -> None:
            with TemporaryDirectory() as scratch, blaming(f"{self.name}/{record}"):
                gather(self._files(self.path.format(record), self.signal), Path(scratch))
                if self.samples:
                    self._cut(Path(scratch, record))
                for file in self._files(record, "dat" if self.samples else self.signal):
                    _keep(Path(scratch, Path(file).name), self.folder / file)

        with TemporaryDirectory() as scratch:
            if self.diagnoses:
                rows = "".join(f"{name},{self.diagnoses[name]}\n" for name in self.records)
                Path(scratch, self.listing).write_text(f"record,labels\n{rows}")
            elif self.listing:
                gather([self.listing], Path(scratch))
            for file in self._listings:
                _keep(Path(scratch, file), self.folder / file)
        fetch_record(records[0])  # alone, so that the sums are read once
        pool = ThreadPoolExecutor(_CONNECTIONS)
        try:
            for done, _ in enumerate(pool.map(fetch_record, records[1:]), 2):
                if done * 10 // len(records) > (done - 1) * 10 // len(records):
                    report(f"{self.name}: {done} of {len(records)} records")
        finally:
            pool.shutdown(cancel_futures=True)

    def _on_disk(self, files: list[str]) -> list[Path]:
        """The originals, if a data folder has them all in PhysioNet's layout."""
        for folder in data_folders():
            for root in (folder / self.release, (folder / self.release).parent):
                found = [path for file in files for path in sorted(root.glob(file))[:1]]
                if len(found) == len(files):
                    return found
        return []

    def _cut(self, record: Path) -> None:
        """In place, to format 16 with the same counts."""
        header, (start, stop) = read_header(record.with_suffix(".hea")), self.samples
        source = WfdbRecord(header.path)
        if len(header.signals) <= max(self.channels) or source.length(self.channels) < stop:
            raise InputError("a data folder has a part of this record; move that away")
        signals = [header.signals[channel] for channel in self.channels]
        values = source.read(self.channels, start, stop)
        counts = np.rint(values * [s.gain for s in signals]) + [s.baseline for s in signals]
        np.nan_to_num(counts, nan=-32768).astype("<i2").tofile(record.with_suffix(".dat"))
        lines = [f"{record.name} {len(signals)} {header.fs:g} {stop - start}"]
        for signal in signals:
            gain = _USUAL_GAIN if signal.unit == COUNTS else signal.gain
            lines.append(f"{record.name}.dat 16 {gain}({signal.baseline}) 16 0 0 0 0 {signal.name}")
        header.path.write_text("\n".join([*lines, *(f"# {text}" for text in header.comments), ""]))
        for file in (record.with_suffix(f".{annotator}") for annotator in self.annotators):
            marks = (mark for mark in read_annotations(file) if start <= mark.sample < stop)
            write_annotations(file, [(at - start, *rest) for at, *rest in marks], header.fs)


def _keep(file: Path, place: Path) -> None:
    with atomic_path(place, expendable=True) as partial:
        shutil.copyfile(file, partial)


def fetch_missing(subsets: Sequence[Subset], report: Report) -> None:
    missing = {subset: records for subset in subsets if (records := subset.missing())}
    if missing:
        kb = sum(each.download_kb * len(records) for each, records in missing.items())
        count = sum(map(len, missing.values()))
        report(
            f"fetching {count} records, about {max(1, kb / 1000):.0f} MB, into {data_folders()[-1]}"
        )
    for subset, records in missing.items():
        report(f"{subset.name}: {len(records)} records of {subset.release}")
        subset.fetch(records, report)
