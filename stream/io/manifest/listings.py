"""Labels of whole records, from the lists that lie beside them."""

import functools
from pathlib import Path

from stream.io.sources import locate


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


def strip_class(spec: str) -> str | None:
    """N, A, O or ~, for a strip of the 2017 challenge."""
    return verdict_on(spec, "REFERENCE-v3.csv")


def diagnoses_of(spec: str) -> frozenset[str]:
    """A resting ECG's class words, such as `af` and `rbbb`, from the LABELS file beside it."""
    return frozenset(word for labels in _row_of(spec, "LABELS")[:1] for word in labels.split())
