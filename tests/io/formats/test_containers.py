"""Packed text, BIDS, Withings, spreadsheets and sound."""

import bz2
import gzip
import json
import lzma
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import edfio
import numpy as np
import pytest
import soundfile

from stream.errors import InputError, InputWarning
from stream.io.datasets import resolve_set
from stream.io.sources import open_recording
from stream.io.text import table_file, text_file
from tests.io.exports import BREATH, ECG, EXPORTS, FS, TIME, table
from tests.io.files import assert_same, counts, ecg, load, write_wfdb, write_workbook

TIMED = "time,ecg\n" + table(TIME, ECG, between=",")


@pytest.mark.parametrize(("suffix", "packer"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
@pytest.mark.parametrize("text", [TIMED, EXPORTS["apple"][0]], ids=["table", "export"])
def test_packed_text(tmp_path, monkeypatch, suffix, packer, text):
    monkeypatch.setattr(table_file, "_CHUNK_BYTES", 5000)
    path = tmp_path / f"r.csv.{suffix}"
    path.write_bytes(packer.compress(text.encode("utf-16")))
    recording, signal = load(path)
    assert (recording.name, recording.fs) == ("r", FS)
    assert_same(signal[:, 0], ECG, 0.001)


def test_packed_text_that_is_cut_damaged_or_endless(tmp_path, monkeypatch):
    path, packed = tmp_path / "r.csv.gz", gzip.compress(TIMED.encode())
    path.write_bytes(packed[:-2000])
    with pytest.warns(InputWarning, match="cut short"):
        signal = load(path)[1][:, 0]
    assert len(signal) > 1000
    assert_same(signal, ECG[: len(signal)])
    path.write_bytes(packed[:-8] + bytes(8))
    with pytest.raises(InputError, match="damaged"):
        load(path)
    monkeypatch.setattr(text_file, "_ANY_RATIO_BYTES", 0)
    path.write_bytes(gzip.compress(b"0\n" * 500_000))
    with pytest.raises(InputError, match="bytes unpacked is over the limit"):
        load(path, fs=FS)


def write_physio(path, *columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(table(*columns).encode()))
    return path


@pytest.mark.parametrize(
    ("stated", "scale"),
    [
        ({"Columns": ["trigger", "respiratory", "cardiac"]}, 1),
        ({"Columns": ["time", "cardiac", "ecg"], "ecg": {"Units": "uV"}}, 1000),
        ({"Columns": ["time", "resp", "ECG"], "Units": ["s", "a.u.", "V"]}, 0.001),
        ({"Columns": ["time", "resp", "ECG"], "ECG": {"Units": "arbitrary"}}, 200),
    ],
)
def test_bids_physio(tmp_path, stated, scale):
    values = [*(f"{value:.6g}" for value in scale * ECG[:-1]), "n/a"]
    path = write_physio(tmp_path / "sub-01_physio.tsv.gz", TIME.round(2), BREATH, values)
    sidecar = tmp_path / "sub-01_physio.json"
    sidecar.write_text(json.dumps({"SamplingFrequency": FS, "StartTime": -1} | stated))
    recording, signal = load(tmp_path / "sub-01_physio")
    assert (recording.name, recording.fs) == ("sub-01_physio", FS)
    assert recording.files == (path, sidecar)
    assert_same(signal[:, 0], [*ECG[:-1], np.nan])


def test_a_bids_data_set_with_inherited_sidecars(tmp_path):
    folder = tmp_path / "sub-01/ses-1/func"
    path = write_physio(folder / "sub-01_ses-1_task-rest_physio.tsv.gz", BREATH, ECG)
    write_physio(folder / "sub-01_ses-1_task-rest_stim.tsv.gz", BREATH)
    for name, stated in {
        "dataset_description.json": {},
        "participants.tsv": 1,
        "task-rest_physio.json": {"SamplingFrequency": 99, "Columns": ["respiratory", "cardiac"]},
        "task-other_physio.json": {"Columns": ["a", "b", "c"]},
        "sub-01/sub-01_physio.json": {"SamplingFrequency": FS},
    }.items():
        (tmp_path / name).write_text(json.dumps(stated))
    assert resolve_set(tmp_path) == resolve_set(folder) == [str(path)]
    assert open_recording(path).describe() == "lead cardiac at 250 Hz in mV (assumed)"
    for content, message in [('{"Columns": [1, 2, 3]}', "names 3"), ("{", "not a JSON object")]:
        (folder / "sub-01_ses-1_physio.json").write_text(content)
        with pytest.raises(InputError, match=message):
            open_recording(path)


NOTE = '","Seen on\n2 May, ""fine""",'


def withings(*rows, between=",", quote='"'):
    lines = ["date,type,frequency,duration,wearposition,signal,doctor_assessment,doctor_name"]
    lines += [
        f"2024-01-0{day}T10:00:00Z,{kind},{FS},8,1,{{}},,".replace(",", between).format(
            quote + ",".join(f"{value:g}" for value in values) + quote
        )
        for day, (kind, values) in enumerate(rows, 1)
    ]
    return "\r\n".join([lines[0].replace(",", between), *lines[1:], ""])


@pytest.mark.parametrize("options", [{}, {"between": ";"}, {"quote": ""}])
def test_a_withings_export_of_one_recording(tmp_path, options):
    long = np.tile(ECG, 25)  # past the limits on a line and on the csv module's cell
    (tmp_path / "signal.csv").write_text(withings(("Electrocardiogram", 1000 * long), **options))
    assert resolve_set(tmp_path) == [str(tmp_path / "signal.csv")]
    recording, signal = load(tmp_path / "signal.csv")
    assert (recording.name, recording.describe()) == ("signal", "lead ECG at 250 Hz in µV")
    assert_same(signal[:, 0], long)


def test_a_withings_export_has_a_recording_a_row(tmp_path):
    path = tmp_path / "signal.csv"
    path.write_text(
        withings(("ECG", 1000 * ECG), ("Stethoscope", BREATH), ("ECG", -ECG)).replace(
            '",,', NOTE, 1
        )
    )
    assert resolve_set(path) == resolve_set(tmp_path) == [f"{path}#1", f"{path}#3"]
    recording, signal = load(f"{path}#3")
    assert (recording.name, recording.start) == ("signal-3", datetime(2024, 1, 3, 10, tzinfo=UTC))
    assert_same(signal[:, 0], -ECG)
    for part, message in [("", "2 recordings.*'signal.csv#1'"), ("#2", "row 2"), ("#9", "row 9")]:
        with pytest.raises(InputError, match=message):
            open_recording(f"{path}{part}")


def test_only_some_files_have_parts(tmp_path):
    for name in ("r.csv", "take#2.csv", "take.csv"):
        (tmp_path / name).write_text(TIMED)
    assert open_recording(tmp_path / "take#2").name == "take#2"
    with pytest.raises(InputError, match="leave out '#2'"):
        open_recording(tmp_path / "r.csv#2")


@pytest.mark.parametrize(
    "stamp",
    [float, lambda t: datetime(2024, 1, 1) + timedelta(seconds=t), lambda t: timedelta(seconds=t)],
    ids=["seconds", "dates", "durations"],
)
def test_a_spreadsheet_is_read_as_a_table(tmp_path, stamp):
    rows = [[stamp(t), round(1000 * value)] for t, value in zip(TIME[:600], ECG, strict=False)]
    rows[9][1], rows[20] = None, [*rows[20], "stood up"]
    data = [["Holter export"], [], ["time", "ECG\n(µV)", "note"], *rows]
    recording, signal = load(write_workbook(tmp_path / "r.xlsx", about=[["Age", 40]], data=data))
    assert recording.fs == FS
    assert_same(signal[:, 0], np.where(np.arange(600) == 9, np.nan, ECG[:600]))


def test_a_workbook_of_several_tables(tmp_path, monkeypatch):
    rest, run = ECG[:300, None], ECG[300:600, None]
    path = write_workbook(tmp_path / "r.xlsx", rest=rest.tolist(), run=run.tolist())
    with pytest.warns(InputWarning, match="'r.xlsx#2'"):
        assert_same(load(path, fs=FS)[1], rest)
    assert_same(load(f"{path}#2", fs=FS)[1], run)
    with pytest.raises(InputError, match="no sheet 3"):
        load(f"{path}#3")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"beatstream\[xlsx\]"):
        load(path)


@pytest.mark.parametrize(
    ("name", "stored", "subtype"),
    [
        ("r.wav", counts(ecg()), "PCM_16"),
        ("r.wav", counts(ecg()).astype(np.int32) << 8, "PCM_24"),
        ("r.wav", ecg(), "FLOAT"),
        ("r.flac", counts(ecg()), "PCM_16"),
    ],
)
def test_sound_files(tmp_path, name, stored, subtype):
    soundfile.write(tmp_path / name, stored, 360, subtype)
    recording, signal = load(tmp_path / name)
    assert recording.fs == 360
    assert_same(signal, ecg())


def test_a_sound_cards_rate_and_level(tmp_path):
    soundfile.write(tmp_path / "r.wav", np.repeat(ecg(6, 2100)[:, 0], 21) / 3, 44_100)
    recording, signal = load(tmp_path / "r.wav")
    assert (recording.fs, recording.describe().endswith("(assumed)")) == (2100, True)
    assert np.corrcoef(signal.T, ecg(6, 2100)[:, 0])[0, 1] > 0.9999
    assert 1.4 < np.ptp(signal) < 2.2


@pytest.mark.parametrize("size", [slice(40, 44), None], ids=["cut", "never closed"])
def test_an_unfinished_wav(tmp_path, size):
    path = tmp_path / "r.wav"
    soundfile.write(path, counts(ecg()), 360)
    content = path.read_bytes()
    sizes = (content[4:8], content[size]) if size else (bytes(4), bytes(4))
    path.write_bytes(b"RIFF" + sizes[0] + content[8:40] + sizes[1] + content[44:-9])
    with pytest.warns(InputWarning, match="unfinished"):
        assert_same(load(path)[1], ecg()[:-3])


def test_short_records_need_no_heavy_library(tmp_path):
    write_wfdb(tmp_path / "r", ecg())
    edfio.Edf([edfio.EdfSignal(ECG, FS, label="ECG")]).write(tmp_path / "r.edf")
    (tmp_path / "r.csv").write_text(TIMED)
    program = (
        "import sys, stream, stream.io.datasets\n"
        "records = map(stream.open_recording, stream.io.datasets.resolve_set(sys.argv[1]))\n"
        "print(sum(len(list(record.blocks())) for record in records))\n"
        "print(*{'scipy', 'wfdb', 'pandas', 'numba', 'openpyxl', 'soundfile'} & {*sys.modules})"
    )
    printed = subprocess.check_output([sys.executable, "-c", program, tmp_path], text=True)
    assert printed.split() == ["3"]
