"""What release 0.1.0 said and stored, as `record.py` wrote it down. These files never change."""

import json
from pathlib import Path

RELEASE = Path(__file__).with_name("0.1.0")


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text())
