"""The resting ECGs of Chapman-Shaoxing and PTB-XL, with their diagnoses, in two halves."""

import csv
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from stream import Recording, open_recording
from stream.io.physionet import data_folders


class Resting(NamedTuple):
    spec: str
    diagnoses: set[str]

    @property
    def held_out(self) -> bool:
        """Hindsight was neither fitted nor tuned on these."""
        return bool(zlib.crc32(self.spec.partition("/")[2].encode()) >> 8 & 1)

    def open(self) -> Recording:
        return open_recording(self.spec, leads="II,V1")


def resting_ecgs() -> Iterator[Resting]:
    for database in ("chapman", "ptb-xl"):
        listings = (folder / database / "LABELS" for folder in data_folders())
        listing = next((file for file in listings if file.is_file()), None)
        if listing is None:
            raise SystemExit(f"{database}/LABELS is missing: set BEATSTREAM_DATA")
        for row in csv.DictReader(listing.read_text().splitlines()):
            yield Resting(f"{database}/{row['record']}", set(row["labels"].split()))
