"""`--hindsight`, and what becomes of results that a person has corrected."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from stream import analyse, classify_records
from stream.io.annotations import find_annotations, preferring_annotations, read_annotations


def correct(record, folder, label="V", every=3):
    """Gives the samples that it relabelled."""
    analysis = analyse(record)
    samples = analysis.sample[analysis.label != label][::every]
    analysis.relabel(samples, label)
    analysis.write(folder)
    return samples.tolist()


@pytest.mark.parametrize("hindsight", [True, False])
def test_classify_writes_what_the_analysis_does(run, record, hindsight):
    record("r")
    assert run("classify r --out out --reject-cost 0.01" + " --hindsight" * hindsight)[0] == 0
    analyse("r", hindsight=hindsight, reject_cost=0.01).write("analysed")
    assert Path("out/r.csv").read_text() == Path("analysed/r.csv").read_text()
    assert list(read_annotations("out/r.bst")) == list(read_annotations("analysed/r.bst"))
    assert (b"with hindsight" in Path("out/r.bst").read_bytes()) == hindsight


def test_resuming_tells_hindsight_from_the_stream(record):
    record("r")
    asked = [False, True, True, False, False]
    ended = [classify_records("r", "out", resume=True, hindsight=each)[0] for each in asked]
    assert [each.status for each in ended] == ["done", "done", "kept", "done", "kept"]


def test_evaluate_says_that_it_used_hindsight(run, record):
    record("r")
    assert json.loads(run("evaluate r --start 0 --json")[1])["hindsight"] is False
    assert json.loads(run("evaluate r --start 0 --json --hindsight")[1])["hindsight"] is True
    assert "with hindsight" in run("evaluate r --start 0 --hindsight")[1]


def test_corrections_are_marked_and_classify_spares_them(run, record):
    record("r")
    edited = correct("r", "out")
    with Path("out/r.csv").open() as table:
        assert [int(r["sample"]) for r in csv.DictReader(table) if r["edited"] == "1"] == edited
    before = {file: file.read_bytes() for file in Path("out").iterdir()}
    for flag in ("", "--resume", "--hindsight"):
        status, _, err = run(f"classify r --out out {flag}")
        assert status == 2 and "a person's corrections" in err[-1]
    assert {file: file.read_bytes() for file in Path("out").iterdir()} == before


@pytest.mark.parametrize(("folder", "reference"), [("in", "bst"), ("x", "x"), ("x/y", "x/y/bst")])
def test_corrections_are_a_reference_for_score(run, record, folder, reference):
    record("in/r")
    edited = correct("in/r", folder)
    run("classify in --out out --hindsight")
    status, out, err = run(f"score in --test out --start 0 --json --reference {reference}")
    assert (status, err) == (0, [])
    found, real = json.loads(out)["gross"]["statistics"]["VEB sensitivity"]
    assert real - found == len(edited) > 10


def test_corrections_in_another_folder_teach_as_they_would_beside_the_recording(run, record):
    def library(teacher):
        assert run(f"classify in --out out --teach {teacher} --save-library l.json")[0] == 0
        return Path("l.json").read_text()

    record("in/r")
    correct("in/r", "reviewed", every=1)
    shutil.copy("reviewed/r.bst", "in/r.mine")
    assert library("reviewed") == library("mine") != library("atr")
    assert "absent/r.bst to learn from" in run("classify in --out o --teach absent/bst")[2][-1]


def test_corrections_in_another_folder_train_as_they_would_beside_the_recording(run, record):
    def parameters(more=""):
        assert run(f"train in --method similarity --out m.json {more}")[0] == 0
        return json.loads(Path("m.json").read_text())["parameters"]

    record("in/r")
    correct("in/r", "reviewed", every=2)
    original, corrected = parameters(), parameters("--reference reviewed")
    shutil.copy("reviewed/r.bst", "in/r.atr")
    assert corrected == parameters() != original
    assert "no record has annotations" in run("train in --out m.json --reference out")[2][-1]
    assert "overwritten" in run("train in --out reviewed/r.bst --reference reviewed")[2][-1]


def test_namesakes_find_their_own_results_and_a_strangers_is_doubted(run, record):
    for seed, name in enumerate(("a/r", "b/r", "c/r")):
        record(name, seed)
    classify_records(["a", "b"], "out")
    assert find_annotations(Path("b/r.hea"), "out") == Path("out/b-r.bst")
    assert find_annotations(Path("c/r.hea"), "out") is None
    classify_records("a", "out")
    assert find_annotations(Path("b/r.hea"), "out") == Path("out/b-r.bst")
    assert "another file of this name" in run("score c --test out --reference out --start 0")[2][0]


def test_each_recording_of_one_file_has_its_own_annotations():
    Path("out").mkdir()
    for name in ("signal.csv", "out/signal-1.bst", "out/signal-2.bst", "out/signal.bst"):
        Path(name).touch()
    found = [find_annotations(Path("signal.csv"), "out", f"signal-{n}") for n in (2, 3)]
    assert found == [Path("out/signal-2.bst"), None]


def test_a_preferred_annotator_stands_in_for_atr_where_it_can(record):
    record("a")
    record("b")
    classify_records("a", "out")
    with preferring_annotations("out"):
        found = [find_annotations(Path(f"{name}.hea"), "atr") for name in "ab"]
    assert found == [Path("out/a.bst"), Path("b.atr")]
