"""Whether the records here are those that the shipped model was trained on."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from stream.io.annotations import read_annotations
from stream.io.failures import blaming
from stream.io.formats.wfdb_header import read_header
from stream.io.formats.wfdb_record import WfdbRecord
from stream.io.manifest.listings import diagnoses_of, verdict_on
from stream.io.sources import locate

from . import Manifest
from .subsets import Report, Subset


def digest_of(subset: Subset) -> str:
    """Of the samples in mV and the labels, so a cut copy's way of storing them does not count."""
    digest = hashlib.sha256()
    for spec in subset.specs():
        with blaming(spec):
            for part in _contents(subset, spec):
                digest.update(part if isinstance(part, bytes) else repr(part).encode())
    return digest.hexdigest()[:12]


def _contents(subset: Subset, spec: str) -> Iterator[object]:
    header = read_header(path := locate(spec))
    yield path.stem, header.fs, [] if subset.samples else header.comments  # ludb's diagnoses
    if subset.signal:
        record = WfdbRecord(path)
        picks = range(len(record.channels))
        yield [channel.name for channel in record.channels]
        yield record.read(picks, 0, record.length(picks)).astype("<f4").tobytes()
    for file in (path.with_suffix(f".{annotator}") for annotator in subset.annotators):
        yield list(map(tuple, read_annotations(file))) if subset.samples else file.read_bytes()
    if subset.diagnoses:
        yield sorted(diagnoses_of(spec))
    elif subset.listing:
        yield verdict_on(spec, Path(subset.listing).name)


def differences(manifest: Manifest, report: Report) -> list[str]:
    """The names of the subsets whose samples or labels are not the manifest's."""
    report(f"checking the records against the manifest {manifest.name}")
    names = list(dict.fromkeys(s.name for s in manifest.subsets if digest_of(s) != s.digest))
    for name in names:
        report(f"warning: {name} differs from the manifest, so the model may; replace your copy")
    return names
