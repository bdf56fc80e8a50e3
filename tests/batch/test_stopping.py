"""However a run is stopped, it leaves no workers and, in the end, no unfinished files."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from stream.io.results.atomic import atomic_path
from stream.io.results.partials import sweep_partials
from tests.batch.test_failures import COMMAND

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def partials():
    return sorted(Path("out").glob(".*.part"))


@pytest.fixture
def busy():
    """Starts classifying days of signal; gives the process once each job is writing."""
    started = []

    def start(jobs):
        for name in "abc":
            with Path(f"{name}.raw").open("wb") as file:
                file.truncate(1 << 28)  # sparse, so it takes no room
        line = f"classify a.raw b.raw c.raw --raw 1 --fs 360 --out out --jobs {jobs}"
        options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
        started.append(process := subprocess.Popen([*COMMAND, *line.split()], **options))
        while len(partials()) < 2 * jobs:  # a table and its annotations
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.02)
        return process

    yield start
    for process in started:
        with suppress(ProcessLookupError), process:
            os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("name", "status"), [("SIGTERM", 143), ("SIGINT", 130), ("SIGKILL", -9)], ids=str
)
def test_workers_end_with_the_command_and_leave_nothing(busy, name, status):
    process = busy(jobs=2)
    process.send_signal(getattr(signal, name))
    _, said = process.communicate(timeout=60)  # the pipe stays open while any worker lives
    assert process.returncode == status and "Traceback" not in said
    assert list(Path("out").iterdir()) == []


def test_the_next_run_clears_up_after_a_killed_one_but_not_a_living_one(busy, run):
    process = busy(jobs=1)
    sweep_partials(Path("out"))
    assert len(partials()) == 2
    process.kill()
    process.wait()
    np.save("flat.npy", np.zeros(3600))
    assert run("classify flat.npy --fs 360 --out out")[0] == 0
    assert partials() == []


def test_only_our_own_kind_of_file_is_swept_and_another_hosts_only_when_old():
    Path("out").mkdir()
    old, recent, users = (Path("out", f".{name}.part") for name in ("0" * 16, "1" * 16, "notes"))
    for file in (old, recent, users):
        file.touch()
    for file in (old, users):
        os.utime(file, (0, 0))
    with atomic_path("out/new") as writing:
        sweep_partials(Path("out"))
        assert set(partials()) == {recent, users, writing}
