"""Shared test set-up: seeded Hypothesis, and skips that turn into failures in CI."""

import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from tests.needs import skip_or_fail

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would every command that a test interrupts.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def offline(tmp_path_factory):
    """No test downloads from PhysioNet or touches the user's own recordings."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BEATSTREAM_MIRROR", "http://127.0.0.1:9")
        patch.setenv("BEATSTREAM_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder that holds mitdb, svdb, nstdb and formats."""
    folder = os.environ.get("BEATSTREAM_DATA", "")
    if not folder or not (Path(folder) / "mitdb" / "208.dat").exists():
        skip_or_fail("needs recordings: set BEATSTREAM_DATA to a folder that holds mitdb")
    return Path(folder)
