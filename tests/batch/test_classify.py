import csv
import json
from pathlib import Path

import numpy as np
import pytest

from stream import BeatStream
from stream.io.annotations import read_annotations
from stream.scoring.ec57 import pair_beats
from tests.io.files import csv_text, ecg, ishne_bytes, write_wfdb
from tests.io.oracle import uses_wfdb, wfdb

SIGNAL = ecg(60)


def table(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def samples(path):
    return np.array([int(row["sample"]) for row in table(path)])


@uses_wfdb
def test_both_files_hold_the_streams_final_beats(run, tmp_path):
    write_wfdb(tmp_path / "é 1.b", SIGNAL)
    status, out, err = run("classify --out new/out", "é 1.b")
    stream = BeatStream(360, 2)
    beats = [beat for beat in stream.push(SIGNAL) + stream.flush() if beat.final]
    assert (status, err) == (0, ["é 1.b: leads MLII, V1 at 360 Hz in mV"])
    assert out.startswith(f"é 1.b: {len(beats)} beats (N ")
    rows = table("new/out/é 1.b.csv")
    assert [(int(r["sample"]), r["label"]) for r in rows] == [(b.sample, b.label) for b in beats]
    marks = wfdb.rdann("new/out/é 1.b", "bst")
    written = [mark for mark in zip(marks.sample, marks.symbol, strict=True) if mark[1] != "+"]
    assert written == [(beat.sample, beat.symbol) for beat in beats]
    assert marks.fs == 360
    assert {"(VCOUP", "(N"} <= set(marks.aux_note)


@uses_wfdb
@pytest.mark.parametrize("signal", [np.zeros((3600, 2)), SIGNAL[:1], SIGNAL * np.nan])
def test_no_beats_still_give_valid_files(run, tmp_path, signal):
    write_wfdb(tmp_path / "r", signal)
    assert run("classify r --out .")[0] == 0
    assert table("r.csv") == []
    assert set(wfdb.rdann("r", "bst").symbol) <= {"+", "~"}


def test_every_format_gives_the_same_beats(run, tmp_path):
    write_wfdb(tmp_path / "in/r", SIGNAL)
    np.save("in/r.npy", SIGNAL)
    Path("in/r.ecg").write_bytes(ishne_bytes(SIGNAL, leads=(6, 11)))
    text = csv_text(SIGNAL * 1000, "Zeit (ms);II (µV);V1 (µV)", "{ms:.1f};{a:.1f};{b:.1f}")
    Path("in/r.csv").write_text(text.replace(".", ","), encoding="utf-16")
    assert run("classify in --out out --fs 360")[0] == 0
    for kind in ("npy", "ecg", "csv"):
        assert table(f"out/r-{kind}.csv") == table("out/r-hea.csv") != []


def test_gaps_keep_positions_true_and_are_marked(run, tmp_path):
    write_wfdb(tmp_path / "whole", SIGNAL)
    run("classify whole --out out")
    whole = samples("out/whole.csv")
    lost = [whole[10], *range(9000, 12600)]
    heading, *rows = csv_text(SIGNAL, "t,II,V1", "{t:.5f},{a},{b}").splitlines()
    Path("gaps.csv").write_text("\n".join([heading, *np.delete(rows, lost)]))
    assert run("classify gaps.csv --out out")[0] == 0
    found, outside = samples("out/gaps.csv"), whole[(whole < 8900) | (whole > 13000)]
    assert len(pair_beats(outside, found, 3)) == len(outside)
    assert 9000 in whole  # a true beat peaks on the first lost sample, and its rise is seen
    assert not any((found > 9000) & (found < 12600))
    assert table("out/gaps.csv")[np.searchsorted(found, 12600)]["rr_s"] == ""
    quality = [mark for mark in read_annotations("out/gaps.bst") if mark.symbol == "~"]
    assert [mark.subtype for mark in quality] == [-1, 0]
    assert [mark.sample for mark in quality] == pytest.approx([9000, 12600], abs=720)


def test_an_electrode_offset_beyond_the_cores_range_costs_no_beat(run):
    np.save("level.npy", SIGNAL)
    np.save("offset.npy", SIGNAL + np.array([250, -300]))
    run("classify level offset --fs 360 --out out")
    level = samples("out/level.csv")
    assert len(pair_beats(level, samples("out/offset.csv"), 2)) == len(level) > 60


def test_standard_input_is_classified_and_its_torn_lines_are_told(run, monkeypatch):
    lines = csv_text(SIGNAL).splitlines()
    Path("whole.txt").write_text("\n".join(lines))
    Path("torn.txt").write_text("\n".join([*lines[:5000], "0.1", *lines[5001:]]))
    with Path("torn.txt").open() as piped:
        monkeypatch.setattr("sys.stdin", piped)
        status, _, err = run("classify whole.txt - --fs 360 --out out")
    assert status == 0
    assert err[-1].startswith("warning: stdin: torn lines 1")
    assert samples("out/stdin.csv").tolist() == samples("out/whole.csv").tolist() != []


def test_a_wrong_rate_is_suspected(run):
    np.save("r.npy", SIGNAL)
    status, _, err = run("classify r.npy --out out --fs 150")
    assert status == 0
    assert "--fs 150 is too low" in err[-1]


def test_leads_and_reject_cost_reach_the_stream(run, record):
    record("r")
    out = run("classify r --out out --leads v1 --reject-cost 0.0001 --json")[1]
    result = json.loads(out)["records"]["r"]
    assert result["description"] == "lead V1 at 360 Hz in mV"
    assert result["beats"]["Q"] == sum(row["label"] == "Q" for row in table("out/r.csv")) > 0


@pytest.mark.parametrize("given", ["a.csv", "a.npy", "link.csv"])
def test_no_recording_is_overwritten(run, given):
    Path("a.csv").write_text(text := csv_text(SIGNAL))
    Path("link.csv").symlink_to("a.csv")
    np.save("a.npy", SIGNAL)
    status, _, err = run("classify --out . --fs 360", given)
    assert (status, len(err)) == (2, 1)
    assert "would be overwritten" in err[0]
    assert Path("a.csv").read_text() == text
    assert len(list(Path().iterdir())) == 3


def test_a_fault_late_in_a_file_leaves_nothing_behind(run):
    Path("r.csv").write_text(csv_text(ecg(200), "t,II,V1", "{t:.6f},{a},{b}") + "0,0,0\n")
    status, _, err = run("classify r.csv --out out")
    assert (status, len(err)) == (2, 1)
    assert "line 72,002 the time goes backwards" in err[0]
    assert list(Path("out").iterdir()) == []
