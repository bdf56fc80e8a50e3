"""`beatstream measure`, as a user runs it."""

import csv
import json

import numpy as np
import pytest

import stream
from stream.cli.app import main
from stream.io.annotations import write_annotations
from tests.measures.hearts import drawn, swaying

TIMES = 1 + np.cumsum(swaying(70)[0]) / 1000


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def ecg(folder):
    np.rint(1000 * drawn(TIMES, 250)).astype("<i2").tofile("ecg.dat")
    (folder / "ecg.hea").write_text("ecg 1 250\necg.dat 16 1000/mV\n")
    return "ecg"


def measure(capsys, *arguments, status=0):
    assert main(["measure", *arguments, "--out", "out", "--json"]) == status
    printed = capsys.readouterr()
    return (json.loads(printed.out)["records"] if printed.out else None), printed.err


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_list(path, scale=1, form="%.0f"):
    np.savetxt(path, swaying(330)[0].round() * scale, form)


def test_csv_json_and_python_agree(ecg, capsys, folder):
    records, told = measure(capsys, ecg, "--window", "30")
    result = records["ecg"]
    assert {key: result[key] for key in ("whole", "windows")} == (
        stream.analyse(ecg).measures(window=30).as_json()
    )
    rows = table(folder / "out" / "ecg.measures.csv")
    assert [row.pop("scope") for row in rows] == ["window"] * 3 + ["whole"]
    written = [{name: float(cell) if cell else None for name, cell in r.items()} for r in rows]
    assert written == [*result["windows"], result["whole"]]
    true_rmssd = 1000 * np.sqrt(np.mean(np.diff(TIMES, 2) ** 2))
    assert result["whole"]["rmssd_ms"] == pytest.approx(true_rmssd, abs=1)
    assert result["whole"]["qt_ms"] == pytest.approx(400, abs=15)
    assert result["hindsight"] and "with hindsight" in told
    assert not measure(capsys, ecg, "--no-hindsight")[0]["ecg"]["hindsight"]
    assert not (folder / "out" / "measures.csv").exists()


def test_edits_are_honoured_from_a_file_or_a_folder(ecg, capsys):
    analysis = stream.analyse(ecg)
    before = analysis.measures().whole
    analysis.relabel(analysis.sample[[20, 40]], "V")
    analysis.write("out")
    for edits in ("out/ecg.edits.json", "out"):
        row = measure(capsys, ecg, "--edits", edits)[0]["ecg"]["whole"]
        assert (row["v_beats"], row["nn_intervals"]) == (2, before.nn_intervals - 4)
        assert row == dict(analysis.measures().whole)
    assert "is not applied" in measure(capsys, ecg)[1]


def test_annotations_serve_with_the_signal_or_without(ecg, capsys, folder):
    symbols = ["A" if index == 30 else "N" for index in range(len(TIMES))]
    write_annotations("ecg.ann", zip(np.rint(TIMES * 250), symbols, strict=True))
    with_signal = measure(capsys, ecg, "--annotator", "ann")[0]["ecg"]["whole"]
    (folder / "ecg.dat").unlink()
    without = measure(capsys, ecg, "--annotator", "ann")[0]["ecg"]["whole"]
    for row in (with_signal, without):
        assert (row["s_beats"], row["nn_intervals"]) == (1, len(TIMES) - 3)
    assert with_signal["qt_ms"] and without["qt_ms"] is None


def test_a_list_reads_alike_in_ms_and_in_seconds(capsys):
    write_list("ms.txt")
    write_list("s.csv", 0.001, "%.3f")
    records, _ = measure(capsys, "ms.txt", "s.csv")
    assert records["ms"]["whole"] == pytest.approx(records["s"]["whole"])
    assert records["ms"]["whole"]["lf_ms2"] == pytest.approx(800, rel=0.03)
    assert [row["start_s"] for row in records["ms"]["windows"]] == [0, 300]


def test_a_folder_gets_a_row_a_record_whose_name_stays_text(capsys, folder):
    (folder / "study").mkdir()
    names = ["=1+1", "@SUM(1)", "a,b", "x;=2"]
    for name in names:
        write_list(f"study/{name}.txt")
    (folder / "study" / "torn.edf").write_bytes(b"0")
    records, told = measure(capsys, "study", "--jobs", "2", status=2)
    rows = table(folder / "out" / "measures.csv")
    assert [row["record"] for row in rows] == ["'=1+1", "'@SUM(1)", "a,b", "x;'=2"]
    assert {float(row["rmssd_ms"]) for row in rows} == {records["a,b"]["whole"]["rmssd_ms"]}
    assert records["torn"]["status"] == "failed" and "[5/5]" in told


def test_its_own_tables_are_no_input_and_no_input_is_overwritten(capsys, folder):
    (folder / "out").mkdir()
    write_list("out/a.txt")
    assert list(measure(capsys, "out")[0]) == list(measure(capsys, "out")[0]) == ["a"]
    for name in ("measures.csv", "a.measures.csv"):
        write_list(f"out/{name}")
        kept = (folder / "out" / name).read_bytes()
        assert "overwritten" in measure(capsys, "out/a.txt", f"out/{name}", status=2)[1]
        assert (folder / "out" / name).read_bytes() == kept


@pytest.mark.filterwarnings("ignore::stream.errors.InputWarning")
def test_a_recording_with_no_beats_has_rows_and_no_figures(capsys):
    np.save("flat.npy", np.zeros(5000, np.float32))
    row = measure(capsys, "flat.npy", "--fs", "250", "--units", "mV")[0]["flat"]["whole"]
    assert (row["end_s"], row["beats"], row["heart_rate"], row["qrs_ms"]) == (20, 0, None, None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("list.txt --window 0", "window"),
        ("list.txt --edits none.json", "no such edits file"),
        ("list.txt --edits list.txt", "need the signal"),
        ("list.txt ecg --edits list.txt", "of one recording"),
        ("list.txt --annotator atr", "no annotations"),
        ("ecg --annotator atr", "ecg.atr"),
        ("absent.csv", "no such recording"),
    ],
)
def test_bad_input_is_told(arguments, cause, ecg, capsys, folder):
    write_list("list.txt")
    assert cause in measure(capsys, *arguments.split(), status=2)[1]
    assert not list(folder.glob("out/*"))
