"""BIDS's `_physio.tsv.gz`: bare columns, whose names, units and rate are in a JSON sidecar."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from stream.errors import InputError
from stream.io.limits import MAX_HEADER_BYTES, require_at_most
from stream.io.text.decoding import decode
from stream.io.text.exports.parts import leading_number
from stream.io.text.headings import Heading, name_and_unit
from stream.io.text.layout import Layout, find_layout
from stream.io.text.text_file import unpacked_name

__all__ = ["Description", "describe"]

_ROOT_FILE = "dataset_description.json"
_DEEPEST = 3  # sub-01/ses-01/func


class Description(NamedTuple):
    sidecars: list[Path]
    headings: list[Heading]
    fs: float | None

    def layout(self, lines: Sequence[str]) -> Layout:
        found = find_layout(lines, self.headings)
        if self.headings and found.dialect.width < len(self.headings):
            raise InputError(
                f"it has {found.dialect.width} columns and {self.sidecars[-1].name} names "
                f"{len(self.headings)}; correct one of them"
            )
        # Rows are evenly spaced by definition, and a column of times may be rounded.
        return replace(found, stated_fs=self.fs, time=None, other_clocks=()) if self.fs else found


def describe(path: Path) -> Description | None:
    """None unless a sidecar describes `path`."""
    stem = Path(unpacked_name(path)).stem
    physio, own = stem.endswith("_physio"), path.parent / f"{stem}.json"
    sidecars = [*_inherited(path, stem)] if physio else [own] * os.path.isfile(own)  # noqa: PTH113
    stated: dict[str, Any] = {}
    for sidecar in sidecars:
        try:
            require_at_most(sidecar.stat().st_size, MAX_HEADER_BYTES, "bytes of header")
            stated |= json.loads(decode(sidecar.read_bytes()))
        except (ValueError, TypeError, RecursionError):
            if physio:
                raise InputError(f"{sidecar.name} is not a JSON object; correct it") from None
    if "SamplingFrequency" not in stated and not (physio and "Columns" in stated):
        return None
    names = stated.get("Columns")
    names = [str(name) for name in names] if isinstance(names, list) else []
    headings = [_heading(name, index, stated) for index, name in enumerate(names)]
    return Description(sidecars, headings, leading_number(str(stated.get("SamplingFrequency"))))


def _inherited(path: Path, stem: str) -> Iterator[Path]:
    """From the data set's root down, those whose every `key-value` is in the file's name too."""
    folders = list(path.absolute().parents[: _DEEPEST + 1])
    root = next((i for i, folder in enumerate(folders) if (folder / _ROOT_FILE).is_file()), None)
    if root is None:  # a part of a data set, or one file
        root = next((i + 1 for i, f in enumerate(folders) if f.name == stem.partition("_")[0]), 0)
    for folder in reversed(folders[: root + 1]):
        for sidecar in sorted(folder.glob("*physio.json"), key=lambda file: len(file.name)):
            if set(sidecar.stem.split("_")) <= set(stem.split("_")):
                yield sidecar


def _heading(name: str, index: int, stated: dict[str, Any]) -> Heading:
    """Some converters list the units in one array."""
    own = stated[name] if isinstance(stated.get(name), dict) else {}
    listed = stated["Units"][index : index + 1] if isinstance(stated.get("Units"), list) else []
    unit = own.get("Units") or next(iter(listed), None)
    heading = name_and_unit(f"{name} ({unit})" if unit else name)
    heading = heading if heading.unit or not unit else Heading(name, "")
    return heading._replace(sensor=str(own.get("MeasurementType", "")))
