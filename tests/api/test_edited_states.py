"""No value in a saved state crashes or hangs the process: it is refused, or it runs."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from stream import BeatStream, InputError
from stream.methods import NAMES
from tests.api.states import closed, opened
from tests.release.fixtures import recorded


@pytest.mark.parametrize("method", NAMES)
def test_extreme_values_are_refused_or_run_cleanly(method):
    command = [sys.executable, "-m", "tests.api.edited_states", method]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-600:]
    outcomes = json.loads(done.stdout)
    assert {edit: end for edit, end in outcomes.items() if end not in ("refused", "ran")} == {}
    assert "ran" in outcomes.values()


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("lead_count", 3, "lead_count"),
        ("lead_count", 1, "lead_count"),
        ("phase", -1, "phase should be from 0"),
        ("tracing", 1, "tracing"),
        ("ending", 9, "ending"),
        ("accepted", 9, "counters"),
        ("announced", 1, "counters"),
    ],
)
def test_an_impossible_value_is_named(field, value, cause, version):
    document = opened(BeatStream(250, 2).save())
    if release := {1: "0.1.0", 2: "0.2.0"}.get(version):
        saved = recorded(release, "states")["template-lda, 250 Hz x 2, new"]
        document = json.loads(saved["document"])
    document["memories"]["core"][0][field] = value
    with pytest.raises(InputError, match=cause):
        BeatStream.restore(closed(document, version))


@pytest.mark.parametrize("fs", [360, 250])
@pytest.mark.parametrize("lost", [0, 1, 5000])
def test_a_stream_that_saw_no_signal_is_a_valid_state(fs, lost):
    stream = BeatStream(fs)
    stream.skip(lost)
    stream.flush()
    assert BeatStream.restore(stream.save()).notices() == stream.notices()
