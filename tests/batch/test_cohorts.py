import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from stream import InputError
from stream.batch.cohort import classify_records
from stream.batch.jobs import run_cohort
from stream.batch.naming import name_records
from stream.io.annotations import read_annotations
from tests.io.files import ecg
from tests.needs import need_module


@pytest.fixture
def cohort(record):
    """Two good records of one name, and a cut one."""
    record("a/100", seed=1)
    record("b/100", seed=2)
    record("a/cut")
    os.truncate("a/cut.dat", 0)
    return ["a", "b"]


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def test_namesakes_get_names_of_their_own_in_any_order():
    files = ["x/p/r.csv", "y/p/r.csv", "x/s.csv", "x/S.npy", "x/s-csv.txt", "x/t.csv"]
    for file in map(Path, files):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    named = name_records([*files, "x/../x/t"])
    assert list(named) == ["x-p-r", "y-p-r", "s-csv-2", "S-npy", "s-csv", "t"]
    assert name_records(files[::-1]) == named


def test_a_bad_record_is_listed_and_the_rest_are_done_alike_with_jobs(run, cohort):
    for out, jobs in (("one", 1), ("two", 2)):
        status, printed, err = run(f"classify a b --out {out} --jobs {jobs}")
        assert status == 2
        assert [line.split(":")[0] for line in printed.splitlines()] == ["a-100", "b-100"]
        assert err[-2].startswith("failed: ")
        assert "cut.dat is cut short" in err[-2]
        assert err[-1] == "error: 1 of 3 records failed, as listed above"
    assert sorted(contents("one")) == ["a-100.bst", "a-100.csv", "b-100.bst", "b-100.csv"]
    assert contents("one") == contents("two")
    assert contents("one")["a-100.csv"] != contents("one")["b-100.csv"]


def test_a_large_cohort_goes_to_workers_in_shares_and_each_record_ends_once():
    def job(outcome, out):
        if outcome.name == "7":
            raise InputError("bad")
        return outcome.record

    named = {str(number): f"r{number}" for number in range(401)}
    with ThreadPoolExecutor(2) as pool:
        ended = list(run_cohort(named, Path("out"), job, pool))
    assert len(ended) == 401
    assert {each.name: each.error or got for each, got in ended} == named | {"7": "r7: bad"}


def test_a_later_run_tells_when_it_replaces_a_namesake(cohort):
    first, again, other = (classify_records(r, "out")[0] for r in ("a/100", "a/100.dat", "b/100"))
    assert first.warnings == again.warnings == []
    assert "another file of this name" in other.warnings[0]


def test_a_path_that_the_system_refuses_fails_alone(cohort):
    refused, done = classify_records(["x" * 300, "a/100"], "out")
    assert "file name too long" in refused.error
    assert done.status == "done"


def test_resuming_redoes_only_what_is_missing_or_has_changed(run, record):
    def resume(options=""):
        results = json.loads(run(f"classify in --out in --resume --json {options}")[1])["records"]
        assert all(result["beats"]["N"] > 30 for result in results.values())
        return [result["status"] for result in results.values()]

    for name in "wxyz":
        record(f"in/{name}")
    assert resume() == ["done"] * 4
    Path("in/x.csv").unlink()
    record("in/y", seed=5)
    os.truncate("in/z.bst", 120)
    assert resume() == ["kept", "done", "done", "done"]
    assert resume("--leads V1") == ["done"] * 4


def test_threads_keep_each_warning_with_its_record():
    for name, scale in (("fine", 1), ("huge", 1000), ("tiny", 0.001)):
        np.save(name, ecg(20) * scale)
    with ThreadPoolExecutor(3) as pool:
        fine, huge, tiny = classify_records(["fine", "huge", "tiny"], "out", executor=pool, fs=360)
    assert fine.warnings == []
    assert ["microvolts" in warning for warning in huge.warnings] == [True]
    units, findings = tiny.warnings
    assert "--units V" in units
    assert "no beats found" in findings
    assert len(read_annotations(fine.files[0]).beats()) == sum(fine.beats.values()) > 20


def test_a_local_dask_cluster_gives_the_same_files(cohort):
    distributed = need_module("distributed")
    expected = classify_records(cohort, "here")
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        outcomes = classify_records(cohort, "there", executor=client.get_executor(pure=False))
    assert [each.status for each in outcomes] == ["done", "failed", "done"]
    assert [each.beats for each in outcomes] == [each.beats for each in expected]
    assert contents("there") == contents("here")
