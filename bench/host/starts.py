"""A whole `beatstream replay` of one second, with an empty kernel cache and with a full one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from bench.publish import fill, table
from stream.methods import NAMES


def seconds_to_replay(method: str, cache: str) -> float:
    command = Path(sys.executable).with_name("beatstream")
    arguments = ["replay", "--speed", "max", "--duration", "1", "--method", method]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    start = time.perf_counter()
    subprocess.run([command, *arguments], env=environment, check=True, capture_output=True)
    return round(time.perf_counter() - start, 2)


def measure_starts() -> dict[str, Any]:
    results = {}
    for method in NAMES:
        with tempfile.TemporaryDirectory() as cache:
            results[method] = {kind: seconds_to_replay(method, cache) for kind in ("cold", "warm")}
    rows = [[f"`{method}`", *times.values()] for method, times in results.items()]
    fill("performance", "starts", table(["method", "first start, s", "later starts, s"], rows))
    return results
