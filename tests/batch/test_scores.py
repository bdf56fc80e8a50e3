import json
from pathlib import Path

from stream.io.annotations import write_annotations
from tests.needs import skip_or_fail


def test_score_prints_bxbs_matrices_and_their_sum(run, data):
    folder = data.parent / "ec57"
    if not folder.is_dir():
        skip_or_fail("needs bxb's results in ec57/, beside the recordings")
    status, out, _ = run(
        "score mitdb/101 mitdb/207 --annotator osea --json --test", folder / "osea"
    )
    result, expected = json.loads(out), json.loads((folder / "bxb.json").read_text())["osea"]
    assert status == 0
    assert result["records"] == {name: expected[name] for name in ("101", "207")}
    rows = (expected[name]["matrix"]["V"] for name in ("101", "207"))
    assert result["gross"]["matrix"]["V"] == [sum(pair) for pair in zip(*rows, strict=True)]


def test_score_needs_only_a_header_and_survives_empty_annotations(run):
    Path("r.hea").write_text("r 1 360 200000\nr.dat 16\n")
    write_annotations("r.atr", [(150_000, "V")])
    write_annotations("r.qrs", [])
    status, out, _ = run("score r --test . --annotator qrs")
    assert status == 0
    assert out.splitlines()[1].split() == ["r", "1", *["0.00", "undefined"] * 2, *["undefined"] * 2]


def test_evaluate_is_classify_then_score(run, record):
    beats = len(record("set/a")) + len(record("set/b", seed=1))
    evaluated = json.loads(run("evaluate set --start 0 --json")[1])
    run("classify set --out out")
    scored = json.loads(run("score set --test out --start 0 --json")[1])
    assert evaluated["records"] == scored["records"]
    assert evaluated["method"] == "template-lda"
    found, real = evaluated["gross"]["statistics"]["QRS sensitivity"]
    assert real == beats >= found > 0.95 * beats


def test_evaluate_prints_tables_and_lists_a_record_without_a_reference(run, record):
    record("set/a")
    record("set/b")
    Path("set/b.atr").unlink()
    status, out, err = run("evaluate set --start 10")
    assert status == 2
    assert [line.split()[0] for line in out.splitlines()[2:5]] == ["record", "a", "gross"]
    assert "no reference annotations in b.atr" in err[-2]


def test_a_record_too_short_to_score_gets_a_hint(run, record):
    record("r")
    status, out, err = run("evaluate r")
    assert status == 0
    assert out.count("undefined") == 12
    assert "--start 0" in err[-1]


def test_a_reference_of_rhythms_alone_scores_episodes(run):
    Path("r.hea").write_text("r 1 250 100000\nr.dat 16\n")
    write_annotations("r.atr", [(0, "+", 0, "(N"), (80_000, "+", 0, "(VFL")])
    write_annotations("r.bst", [(76_000, "N"), (85_000, "[")])
    status, out, err = run("score r --test .")
    assert (status, err) == (0, [])
    assert ["gross", "1", "1", "100.00", "100.00", "75.00", "100.00"] in map(
        str.split, out.splitlines()
    )
    rhythms = json.loads(run("score r --test . --json")[1])["rhythms"]
    assert rhythms["records"]["r"]["VF duration sensitivity"] == [60_000, 80_000]
