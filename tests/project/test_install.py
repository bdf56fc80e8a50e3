"""The package works away from the checkout, and writes nothing into its installation."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.needs import need_tool, skip_or_fail

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "-q"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "-w", folder, ROOT], check=True)
    return next(folder.glob("beatstream-*.whl"))


def git_url(folder):
    need_tool("git")
    if not (ROOT / ".git").exists():
        skip_or_fail("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_a_read_only_installation_replays_reports_and_exports(tmp_path, source):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, source(tmp_path)], check=True)
    installed = sorted(site.rglob("*"))
    for path in installed:
        path.chmod(path.stat().st_mode & 0o555)
    environment = os.environ | {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def python(*arguments):
        options = {"capture_output": True, "text": True, "env": environment, "cwd": tmp_path}
        return subprocess.run([sys.executable, *arguments], check=True, **options)

    assert python("-c", "import stream; print(stream.__file__)").stdout.startswith(str(site))
    command = site / "bin" / "beatstream"
    first, second = (python(command, "replay", "--speed", "max", "--json") for _ in range(2))
    assert "compiling" in first.stderr and "compiling" not in second.stderr
    summary = json.loads(second.stdout.splitlines()[-1])
    assert summary["synthetic"] and all(summary["beats"][label] for label in "NSV")

    python("-c", "import numpy, stream.io.synthetic as s; numpy.save('e', s.synthetic_ecg(30)[0])")
    python(command, "report", "e.npy", "--fs", "360", "--out", "e.html")
    python(command, "firmware", "export", "port")
    assert "<svg" in (tmp_path / "e.html").read_text(encoding="utf-8")
    assert (tmp_path / "port" / "generated" / "model.h").exists()
    assert sorted(site.rglob("*")) == installed  # root could have written despite the modes
