"""What release 0.1.0 said and stored, as `record.py` wrote it down. These files never change."""

import functools
import json
import lzma
from pathlib import Path

RELEASE = Path(__file__).with_name("0.1.0")


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text())


@functools.cache
def saved_states():
    return json.loads(lzma.decompress((RELEASE / "states.json.xz").read_bytes()))
