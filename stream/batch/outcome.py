"""What became of one record of a batch."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

__all__ = ["Outcome"]


@dataclass(kw_only=True)
class Outcome:
    name: str
    record: str
    status: Literal["done", "kept", "failed"]
    """`kept` is a result of an earlier run, on resuming."""
    files: list[Path] = field(default_factory=list)
    """The annotation file and the CSV."""
    beats: dict[str, int] = field(default_factory=dict)
    """By class."""
    description: str = ""
    """The leads, rate and units that were used."""
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
