"""costs.json: what each method took on each emulated Cortex-M, as `bench.firmware` wrote it."""

import base64
import json
import zlib
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from stream.errors import InputError

VERSION = 2


def read_entry(board: str, method: str) -> dict[str, Any]:
    document: dict[str, Any] = json.loads((files("firmware_sim") / "costs.json").read_bytes())
    if document["version"] != VERSION:
        raise InputError("firmware_sim/costs.json is of another version; reinstall beatstream")
    methods = document["boards"].get(board, {})
    if method not in methods:
        raise InputError(f"--device: there are no instruction counts for {method} on {board}")
    entry: dict[str, Any] = methods[method]
    return entry


def pack_calls(calls: Sequence[int]) -> str:
    """Little-endian uint32, compressed by zlib, in base 64."""
    return base64.b64encode(zlib.compress(np.array(calls, "<u4").tobytes(), 9)).decode()


def unpack_calls(text: str) -> list[int]:
    calls: list[int] = np.frombuffer(zlib.decompress(base64.b64decode(text)), "<u4").tolist()
    return calls
