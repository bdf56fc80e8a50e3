"""Where results go: JSON in bench/results, and tables between markers in docs."""

import json
import os
import platform
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
RESULTS = ROOT / "bench" / "results"


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    name = re.search(r"model name\s*: (.*)", text)
    clock = re.search(r"cpu MHz\s*: ([\d.]+)", text)
    processor = name[1] if name else platform.processor()
    speed = f" at {float(clock[1]) / 1000:.1f} GHz" if clock else ""
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}{speed}, {os.cpu_count()} cores, {system}"


def save(name: str, results: Any) -> None:
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.json").write_text(json.dumps(results, indent=1) + "\n")


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


@contextmanager
def figure(name: str) -> Iterator[Any]:
    """Axes to draw on, which become docs/img/NAME.png."""
    from matplotlib.figure import Figure

    canvas = Figure(figsize=(6.4, 3.2), layout="constrained")
    axes = canvas.subplots()
    axes.grid(alpha=0.3)
    yield axes
    canvas.savefig(ROOT / "docs" / "img" / f"{name}.png", dpi=110)


def fill(page: str, name: str, markdown: str) -> None:
    """Replace what stands between <!-- name --> and <!-- /name --> in docs/PAGE, or the README."""
    stem = page.removeprefix("docs/").removesuffix(".md")
    path = ROOT / "README.md" if stem == "README" else ROOT / "docs" / f"{stem}.md"
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    before, _, rest = path.read_text(encoding="utf-8").partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise ValueError(f"{path} has no markers for {name}")
    path.write_text(f"{before}{opening}\n{markdown}\n{closing}{after}", encoding="utf-8")
    print(f"{markdown}\n")
