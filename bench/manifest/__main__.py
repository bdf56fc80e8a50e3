"""List SHIPPED_SETS as they lie under BEATSTREAM_DATA, with where PhysioNet has each."""

import itertools
import json
from pathlib import Path
from typing import Any

from stream.io.datasets import resolve_set
from stream.io.manifest import FILE
from stream.io.manifest.digests import digest_of
from stream.io.manifest.listings import diagnoses_of
from stream.io.manifest.subsets import NOISE, Subset
from stream.io.sources import locate
from stream.training.corpus import SHIPPED_SETS

_BEATS = {"annotators": ["atr"]}
_I_II_V1 = {"channels": [0, 1, 6], "listing": "LABELS"}
_LEADS = ["i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6"]

# The fields of a Subset. The size of a record that is cut is worked out from its full length.
SOURCES: dict[str, dict[str, Any]] = {
    "mitdb": _BEATS,
    "svdb": _BEATS,
    "nsrdb": {**_BEATS, "channels": [0, 1], "samples": [0, 3600 * 128], "download_kb": 34_000},
    "ludb": {"release": "ludb/1.0.1", "path": "data/{}", "annotators": _LEADS},
    "cudb": _BEATS,
    "vfdb": _BEATS,
    "challenge-2015": {
        "path": "training/{}",
        "signal": "mat",
        "channels": [0, 1],
        "samples": [210 * 250, 300 * 250],
        "listing": "training/ALARMS",
        "download_kb": 560,
    },
    "challenge-2017": {
        "path": "training/{0:.3}/{0}",
        "signal": "mat",
        "listing": "REFERENCE-v3.csv",
    },
    "aftdb": {},
    "labels-only/ltafdb": {"signal": "", **_BEATS},
    "labels-only/nsr2db": {"signal": "", "annotators": ["ecg"]},
    "labels-only/chf2db": {"signal": "", "annotators": ["ecg"]},
    "labels-only/incartdb": {"signal": "", **_BEATS},
    "chapman": {
        "release": "ecg-arrhythmia/1.0.0",
        "path": "WFDBRecords/*/*/{}",
        "signal": "mat",
        **_I_II_V1,
        "samples": [0, 5000],
        "download_kb": 121,
    },
    "ptb-xl": {
        "release": "ptb-xl/1.0.3",
        "path": "records100/{0:.2}000/{0}",
        **_I_II_V1,
        "samples": [0, 1000],
        "download_kb": 25,
    },
    NOISE: {},
}


def describe(name: str, specs: list[str]) -> dict[str, Any]:
    entry = {"name": name, "release": f"{Path(name).name}/1.0.0", **SOURCES[name]}
    if "download_kb" not in entry:
        headers = [locate(spec) for spec in specs]
        ends = ["hea", entry.get("signal", "dat"), *entry.get("annotators", ())]
        size = sum(h.with_suffix(f".{end}").stat().st_size for h in headers for end in ends if end)
        entry["download_kb"] = round(size / len(specs) / 1000)
    groups: dict[str, list[str]] = {}
    for spec in specs:
        words = " ".join(sorted(diagnoses_of(spec)))
        groups.setdefault(words, []).append(spec.removeprefix(f"{name}/"))
    joined = {words: " ".join(records) for words, records in sorted(groups.items())}
    records = joined if entry.get("listing") == "LABELS" else joined[""]
    subset = Subset.of({**entry, "records": records})
    if subset.specs() != specs:
        raise SystemExit(f"the data folder's {name} is not cut or ordered as SOURCES says")
    return {**entry, "digest": digest_of(subset), "records": records}


def manifest_text(sets: tuple[str, ...] = SHIPPED_SETS) -> str:
    """A line a subset."""
    specs = [spec for name in sets for spec in resolve_set(name)]
    specs += [f"{NOISE}/{name}" for name in ("bw", "em", "ma")]
    runs = itertools.groupby(specs, lambda s: next(n for n in SOURCES if s.startswith(f"{n}/")))
    lines = ",\n".join(json.dumps(describe(name, list(run))) for name, run in runs)
    return f'{{"format": 1, "subsets": [\n{lines}\n]}}\n'


if __name__ == "__main__":
    FILE.write_text(manifest_text(), "utf-8")
