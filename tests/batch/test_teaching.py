import json
from pathlib import Path

from stream.io.annotations import read_annotations, write_annotations


def relabel(path, old, new):
    """Labels that no shipped library would give, so that learning them shows."""
    rows = [(at, new if symbol == old else symbol) for at, symbol, *_ in read_annotations(path)]
    write_annotations(path, rows)


def share_called(path, symbol):
    symbols = read_annotations(path).beats().symbol
    return symbols.count(symbol) / len(symbols)


def test_a_taught_library_is_saved_used_and_grown(run, record):
    record("a")
    relabel("a.atr", "N", "/")
    assert run("classify a --out plain --method similarity")[0] == 0
    assert run("classify a --out taught --teach atr --save-library l.json")[0] == 0
    assert run("classify a --out reused --model l.json")[0] == 0
    assert share_called("plain/a.bst", "/") < 0.1 < 0.5 < share_called("taught/a.bst", "/")
    assert Path("reused/a.csv").read_text() == Path("taught/a.csv").read_text()

    before = Path("l.json").read_text()
    record("b", seed=3)
    relabel("b.atr", "V", "L")
    assert run("classify b --out grown --model l.json --teach atr --save-library l.json")[0] == 0
    assert Path("l.json").read_text() != before


def test_evaluate_says_that_it_was_taught(run, record):
    record("a")
    assert json.loads(run("evaluate a --teach atr --start 0 --json")[1])["taught"] is True
    assert "own labels" in run("evaluate a --teach atr --start 0")[1]


def test_teaching_needs_labels_and_spares_them(run, record):
    record("a")
    labels = Path("a.atr").read_bytes()
    assert "no a.ecg to learn from" in run("classify a --out o --teach ecg")[2][-1]
    assert "overwritten" in run("classify a --out o --teach atr --save-library a.atr")[2][-1]
    assert Path("a.atr").read_bytes() == labels
