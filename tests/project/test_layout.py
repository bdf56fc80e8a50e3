"""No folder grows past what a reader can take in, and no benchmark is left out."""

import os
from pathlib import Path

import pytest

from bench.__main__ import BENCHMARKS, TOOLS

ROOT = Path(__file__).parents[2]
MOST_MODULES = 15
SOURCES = (".py", ".c", ".h", ".cpp", ".js")


def modules_by_folder(top):
    """A C file and its header are one module."""
    for folder, _, files in os.walk(ROOT / top):
        if "node_modules" not in Path(folder).parts:
            stems = {Path(file).stem for file in files if file.endswith(SOURCES)}
            yield Path(folder).relative_to(ROOT).as_posix(), len(stems)


@pytest.mark.parametrize("top", ["stream", "firmware_sim", "bench", "tests"])
def test_no_folder_has_over_15_modules(top):
    counts = dict(modules_by_folder(top))
    assert sum(counts.values()) > MOST_MODULES
    assert {folder: count for folder, count in counts.items() if count > MOST_MODULES} == {}


def test_every_program_under_bench_is_listed():
    files = (ROOT / "bench").rglob("*.py")
    programs = [file for file in files if '__name__ == "__main__"' in file.read_text("utf-8")]
    names = {".".join(file.relative_to(ROOT / "bench").with_suffix("").parts) for file in programs}
    assert {name.removesuffix(".__main__") for name in names} == {*BENCHMARKS, *TOOLS, "__main__"}
