"""What each release said and stored, as `record.py` wrote it down. These files never change."""

import functools
import json
import lzma
from pathlib import Path

FOLDER = Path(__file__).parent
RELEASES = ("0.1.0", "0.2.0")


@functools.cache
def recorded(release, name):
    if name == "states":
        return json.loads(lzma.decompress((FOLDER / release / "states.json.xz").read_bytes()))
    return json.loads((FOLDER / release / f"{name}.json").read_text())


def each_recorded(name):
    """(release, key) for every key of every release's file of that name."""
    return [(release, key) for release in RELEASES for key in recorded(release, name)]


def model_file(release, method):
    return FOLDER / release / "models" / f"{method}.json"
